"""The files that a command reads, and how."""

from argparse import ArgumentParser, BooleanOptionalAction


def add_files(command: ArgumentParser, count: str) -> None:
    command.add_argument(
        "files", nargs=count, metavar="FILE", help="prices or returns, or a folder"
    )
    add = command.add_argument_group("reading files", "Detected unless given.").add_argument
    add("--plan", metavar="FILE.json", help="follow a plan that `factorscope plan` saved")
    add(
        "--kind",
        choices=("prices", "returns", "values", "levels"),
        help="of other data, values are kept as they are and levels are differenced",
    )
    add("--dayfirst", action="store_const", const=True, help="01/02 is 1 February")
    add("--monthfirst", action="store_const", const=False, dest="dayfirst", help="it is 2 January")
    add("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")
    add("--table", metavar="NAME", help="a sheet or stacked table, by name or number from 1")
    add("--header", type=int, metavar="N", help="the line of names, counted up from the data")
    add("--missing", action="append", metavar="MARK", help="stands for no value; may be repeated")
    add("--layout", choices=("wide", "long", "transposed"))
    add("--time", metavar="NAME", help="the column with the dates or times, or none")
    add(
        "--key",
        action="append",
        metavar="NAME",
        help="a column that names the series of a long table; may be repeated",
    )
    add("--field", metavar="NAME", help="the column with the values, where a ticker has several")
    add("--percent", action=BooleanOptionalAction, help="whether 1.5 means 1.5%%")
    add("--gaps", choices=("use",), help="fill no gap, and keep the series that have gaps")
    add("--log-returns", action="store_const", const=True, help="use log(1 + r)")
    add("--winsorize", type=float, metavar="SHARE", help="clip this share of each tail")
    add("--frequency", choices=("weekly", "monthly"), help="compound the returns")
