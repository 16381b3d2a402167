"""Print the public surface of the installed factorscope, for a release's file in this folder.

The keys "cache", "json" and "routes" are added to that file from a run of the release.
"""

import argparse
import dataclasses
import inspect
import json
import runpy
from pathlib import Path

from factorscope import core
from factorscope.app._cli.arguments import parser
from factorscope.app._server import create_app

ROOT = Path(__file__).resolve().parents[2]
STOCKS = ROOT.parent / "shared/data/sp500_2000_2015.csv.gz"
COUNTS = ["robust", "holdout", "edge", "bic3", "ed", "er", "gr", "ic1", "ic2", "ic3", "parallel"]
# Links on the built-in markets, and the settings by which to tell that each opens the same view.
LINKS = {
    "/?v=1&data=simulated&end=2012-06-29&rows=400": ["p", "b"],
    "/?v=1&data=realistic&end=2015-03-31&c=0.8&max_factors=12": ["p", "b", "max_factors"],
    "/?v=1&data=simulated&p=2&b=0.3&xscale=log&yscale=log": ["p", "b", "xscale", "yscale"],
    "/?v=1&data=draw_60_90_2_0.5_0.5_0.0_6_0_0.3_1_0.7_chain&rows=90": ["data", "p", "b"],
    "/rolling?v=1&data=simulated&window=400&step=250": ["window", "step"],
    "/factors?v=1&data=simulated&start=2011-01-03&end=2012-06-29&p=3&rotation=none": ["rotation"],
    "/risk?v=1&data=simulated&window=400&hold=63": ["window", "hold"],
    "/lab?v=1&n_series=60&beta=0.5&noise=tails&seed=5&preset=weak3&methods=sd.er&repeats=2": [
        *("n_series", "beta", "noise", "seed", "preset", "methods", "repeats")
    ],
    "/learn/noise?v=1&seed=3": ["seed"],
}


def arguments(function):
    """Name, kind and default of each. A default that is no plain value counts only as present."""

    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        return repr(value) if isinstance(value, int | float | str | None) else "given"

    found = inspect.signature(function).parameters.values()
    return [f"{p.name} {p.kind.name} {default(p.default)}" for p in found]


def attributes(value):
    names = (
        [field.name for field in dataclasses.fields(value)]
        if dataclasses.is_dataclass(value)
        else []
    )
    return sorted({*names, *(name for name in dir(value) if not name.startswith("_"))})


def flags():
    (commands,) = (a for a in parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: {
            flag: list(action.choices or ())
            for action in command._actions
            for flag in action.option_strings
        }
        for name, command in commands.choices.items()
    }


def results():
    returns = core.simulate_panel(60, 120, p=3, rho=0.4, seed=1)
    result, market = core.fit(returns), core.simulated_market()
    return {
        "fit": result,
        "assess": core.assess(returns),
        "edge_test": core.edge_test(returns),
        "explain_b": core.explain_b(returns),
        "bootstrap": core.bootstrap(result, 19),
        "eigenvectors": core.eigenvectors(returns, 2)[1],
        "simulated_market": market,
        "note": market.notes[0],
        "AR1Law": core.AR1Law(0.5, 1.0),
        "SeparableLaw": core.SeparableLaw([1.0], [1.0], 0.5),
    }


def numbers(found):
    fitted, vector = found["fit"], found["eigenvectors"]
    seen, hard = found["assess"], core.simulate_panel(70, 90, inverse_snr=2, beta=0.1, seed=4)
    return {
        "fit": [fitted.p, fitted.b, fitted.divergence, fitted.lag1, fitted.surface.iloc[5, 40]],
        "residuals": fitted.residuals.iloc[7, :3].tolist(),
        "edge_test": [found["edge_test"].p, found["edge_test"].lag1],
        "explain_b": [found["explain_b"].b_own_dynamics, found["explain_b"].b_volatility_only],
        "eigenvectors": [vector.share, vector.members["component"].iloc[0], vector.returns.iloc[0]],
        "assess": [seen.dominant, seen.useful, *seen.curve.iloc[1:4]],
        "count_factors": [core.count_factors(hard, method) for method in COUNTS],
        "simulate_panel": hard.iloc[-1, :3].tolist(),
        "varimax": core.varimax(fitted.loadings).iloc[0].tolist(),
        "simulated_market": found["simulated_market"].returns.iloc[-1, :3].tolist(),
    }


def tables():
    returns = core.simulate_panel(50, 70, p=2, seed=2)
    return {
        "rolling": core.rolling(returns, 60, 10),
        "rolling with edge": core.rolling(returns, 60, 10, edge=True),
        "compare_noise_models": core.compare_noise_models(returns, 1),
    }


def on_stocks():
    """p̂ and b̂ of the S&P file: all of it, and windows that end in three Decembers."""
    returns = core.read_panel(STOCKS).returns
    windows = {year: returns.loc[:year].iloc[-378:] for year in ("2005", "2008", "2014")}
    fits = {name: core.fit(rows) for name, rows in {"all": returns, **windows}.items()}
    table = core.rolling(returns, 378, 900)
    return {name: [fit.p, fit.b] for name, fit in fits.items()} | {
        "rolling": [*table["p"].tolist(), *table["b"].tolist()]
    }


def links():
    visitor = runpy.run_path(str(ROOT / "tests/visitor.py"))["Visitor"]
    client, found = create_app().server.test_client(), {}
    for link, settings in LINKS.items():
        tab = visitor("/", client).open(link)
        found[link] = {name: tab.state[name] for name in settings}
        found[link]["notice"] = "link was not used" in tab.text()
    return found


def surface():
    named = {name: getattr(core, name) for name in core.__all__}
    errors = {k: v for k, v in named.items() if isinstance(v, type) and issubclass(v, Exception)}
    found = results()
    return {
        "functions": {k: arguments(v) for k, v in named.items() if k not in errors},
        "errors": {k: [base.__name__ for base in v.__mro__] for k, v in errors.items()},
        "attributes": {name: attributes(value) for name, value in found.items()},
        "numbers": numbers(found),
        "columns": {name: list(table) for name, table in tables().items()},
        "flags": flags(),
    }


if __name__ == "__main__":
    print(json.dumps(surface() | {"stocks": on_stocks(), "links": links()}))
