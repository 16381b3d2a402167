"""`factorscope simulate`."""

from argparse import Namespace
from dataclasses import replace

import pandas as pd

from factorscope.app._cli.batch import compute
from factorscope.app._cli.terminal import check_outputs, say, write
from factorscope.core._base import InputError
from factorscope.core._panels import csv_text
from factorscope.core._runs import PRESETS, Design, ExperimentRun, exact_by_noise, noise_designs

_POOLING_NOTES = {
    "sum": "With β = 0.5 the generator as printed does not give the paper's table. "
    "--pooling mean comes close.",
    "mean": "β weighs the neighbours' mean: our inference of what the paper ran, not its formula.",
}


def run(arguments: Namespace) -> None:
    check_outputs([arguments.out])
    (_every_noise if arguments.preset == "counts" else _the_papers)(arguments)


def _every_noise(arguments: Namespace) -> None:
    if arguments.structure:
        raise InputError("The counts experiment runs every noise. Leave --structure out.")
    designs = [replace(one, pooling=arguments.pooling) for one in noise_designs()]
    shares = exact_by_noise(_results(designs, arguments))
    each = arguments.draws * len(designs) // len(shares)
    print(f"Exact counts in %: {each:,} simulated draws a row, over strong to no factors.")
    print((100 * shares).rename_axis(index=None, columns=None).to_string(float_format="%.0f"))


def _the_papers(arguments: Namespace) -> None:
    preset = PRESETS[arguments.preset]
    structures = list(dict.fromkeys(arguments.structure or preset.structures))
    designs = preset.designs(structures, arguments.pooling)
    table = _results(designs, arguments)
    cell = ["rho", "beta", preset.panels[0], preset.x[0]]
    if arguments.preset == "table":
        what = "The spectral distance's means beside the paper's"
        shown = table.loc[
            table["method"] == "sd", [*cell, "mean_p", "paper_p", "mean_b", "paper_b"]
        ]
    else:
        what = "RMSE of the number of factors"
        shown = table.pivot_table("rmse", cell, "method", sort=False).reset_index()
    print(f"{what}: simulated, 4 true factors, {arguments.draws:,} draws a cell.")
    print(shown.round(3).to_string(index=False))
    if table["beta"].any():
        say(_POOLING_NOTES[arguments.pooling])


def _results(designs: list[Design], arguments: Namespace) -> pd.DataFrame:
    job = ExperimentRun(designs, arguments.draws, arguments.seed, arguments.max_factors)
    table = job.table(compute(job, arguments, "draw"))
    if arguments.out:
        write(arguments.out, csv_text(table, index=False))
    return table
