"""`factorscope lessons`."""

from argparse import Namespace

from factorscope.app._cli.terminal import check_outputs, say, write
from factorscope.app._lessons import lessons_html
from factorscope.core._runs import blas


def run(arguments: Namespace) -> None:
    check_outputs([arguments.out])
    say("Simulating every slide of the lessons.")
    # One thread is fastest at these sizes.
    with blas().limit(limits=1):
        write(arguments.out, lessons_html())
