"""`factorscope plan`: each column's role and each series' transform, with the reasons."""

from argparse import Namespace

from factorscope.app._cli.files import reading_options, say_notes
from factorscope.app._cli.terminal import answer, check_outputs, write
from factorscope.core._base import InputError
from factorscope.core._panels import Plan
from factorscope.core._reading import read_panel


def run(arguments: Namespace) -> None:
    check_outputs([arguments.out], arguments.files)
    try:
        dataset = read_panel(arguments.files, **reading_options(arguments))
    except InputError as error:
        # What was settled before the refusal can be completed by hand. It replaces no good plan.
        _show(getattr(error, "plan", None), None if arguments.plan else arguments.out)
        raise
    say_notes(dataset.notes)
    _show(dataset.plan, arguments.out)


def _show(plan: Plan | None, out: str | None) -> None:
    if plan is not None:
        answer(repr(plan))
        if out:
            write(out, plan.to_json())
