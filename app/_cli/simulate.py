"""`factorscope simulate`."""

from argparse import Namespace

from factorscope.app._cli.batch import compute
from factorscope.app._cli.terminal import check_outputs, write
from factorscope.core._panels import csv_text
from factorscope.core._runs import PRESETS, ExperimentRun


def run(arguments: Namespace) -> None:
    check_outputs([arguments.out])
    preset = PRESETS[arguments.preset]
    designs = preset.designs(list(dict.fromkeys(arguments.structure or preset.structures)))
    job = ExperimentRun(designs, arguments.draws, arguments.seed, arguments.max_factors)
    table = job.table(compute(job, arguments, "draw"))
    if arguments.out:
        write(arguments.out, csv_text(table, index=False))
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
