"""Print the public surface of the installed factorscope, for a release's file in this folder."""

import argparse
import dataclasses
import inspect
import json

from factorscope import core
from factorscope.app._cli.arguments import parser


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
    return {
        "fit": [fitted.p, fitted.b, fitted.divergence, fitted.lag1, fitted.surface.iloc[5, 40]],
        "residuals": fitted.residuals.iloc[7, :3].tolist(),
        "edge_test": [found["edge_test"].p, found["edge_test"].lag1],
        "explain_b": [found["explain_b"].b_own_dynamics, found["explain_b"].b_volatility_only],
        "eigenvectors": [vector.share, vector.members["component"].iloc[0], vector.returns.iloc[0]],
        "simulated_market": found["simulated_market"].returns.iloc[-1, :3].tolist(),
    }


def tables():
    returns = core.simulate_panel(50, 70, p=2, seed=2)
    return {
        "rolling": core.rolling(returns, 60, 10),
        "rolling with edge": core.rolling(returns, 60, 10, edge=True),
        "compare_noise_models": core.compare_noise_models(returns, 1),
    }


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
    print(json.dumps(surface()))
