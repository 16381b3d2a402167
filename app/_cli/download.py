"""`factorscope download`."""

from argparse import Namespace

from factorscope.app._cli.files import say_notes
from factorscope.app._cli.terminal import check_outputs, progress_bar, say, write
from factorscope.app._services import PAPER, yahoo_request
from factorscope.core._panels import csv_text
from factorscope.core._store import LOCAL_OWNER, datasets
from factorscope.core._yahoo import download


def run(arguments: Namespace) -> None:
    check_outputs([arguments.out])
    given = {
        name: getattr(arguments, name) or (default if arguments.paper else None)
        for name, default in PAPER.items()
    }
    wanted = yahoo_request(" ".join(arguments.tickers), **given)
    with progress_bar("ticker") as bar:

        def progress(done: int, total: int, message: str) -> None:
            bar.total = total
            bar.set_postfix_str(message, refresh=not message.startswith("Getting"))
            bar.update(done - bar.n)

        got = download(
            wanted.tickers, wanted.start, wanted.end, refresh=arguments.refresh, progress=progress
        )
    if arguments.out:
        write(arguments.out, csv_text(got.prices))
    dataset = wanted.dataset(got)
    say_notes(dataset.notes)
    id = datasets.save(dataset, LOCAL_OWNER)
    say(
        f"Saved as “{dataset.name}”. The dashboard opens it at /data?data={id}\n"
        "The Data page lists it too, except on a shared server, where visitors need that link.\n"
        "load_dataset opens it by this id:"
    )
    print(id)
