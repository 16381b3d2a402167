"""`factorscope flagged`: each move that may be an error, and whether it is masked."""

from argparse import Namespace

import pandas as pd

from factorscope.app._cli.files import read, selection_of
from factorscope.app._cli.terminal import answer, say
from factorscope.core._base import aligned
from factorscope.core._panels import moves_in, moves_of_dataset


def run(arguments: Namespace) -> None:
    dataset, selection = read(arguments)[0], selection_of(arguments)
    rows, notes = selection.table(dataset)
    say(*notes)
    masked = set(selection.masks(dataset)[0])
    lines = [
        (m.name, m.reason, f"{m.size:+.0%}", str(len(m.dates)), "masked" if m in masked else "kept")
        for m in moves_in(moves_of_dataset(dataset), rows)
    ]
    table = pd.DataFrame(lines, columns=["Move", "Looks like", "Size", "Rows", "State"])
    answer(aligned(table) if lines else "No move is flagged in these rows and series.")
