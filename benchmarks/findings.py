"""The figures that docs/findings.md sets beside the paper's."""

import pandas as pd
from common import DATA, stocks

from factorscope.core import eigenvectors, explain_b, read_market, read_sectors, rolling

PERIODS = {"calm": slice("2005-01", "2007-06"), "crisis": slice("2008-10", "2010-03")}


def main() -> None:
    returns = stocks()
    table = rolling(returns, n_jobs=-1, cache=True).drop(columns="reason")
    print(len(table), "windows")
    summary = {name: table.loc[dates].mean() for name, dates in PERIODS.items()}
    print(pd.DataFrame({"lowest": table.min(), "highest": table.max(), **summary}).round(3))
    vix = read_market(DATA / "spx_vix.csv")["VIX"]
    for name in ("b", "b_without_volatility", "b_ind", "p"):
        pair = table[name].corr(vix), table[name].corr(vix.rolling(378).mean())
        print(name, "with VIX {:.2f}, with its window mean {:.2f}".format(*pair))
    print(f"b with b_ind {table['b'].corr(table['b_ind']):.2f}")

    sectors = read_sectors(DATA / "sectors.csv")
    for first, last in (("2004", "2005"), ("2008", "2009")):
        found = eigenvectors(returns.loc[first:last], 4, sectors)
        leading = [v.members["sector"].head(10).value_counts().head(1).to_dict() for v in found[1:]]
        print(first, last, f"top share {found[0].share:.4f}", leading)
    for end in ("2005", "2008", "2014"):
        found = explain_b(returns.loc[:end].iloc[-378:])
        print(end, {k: round(v, 2) for k, v in vars(found).items() if isinstance(v, int | float)})
        print(found.verdict)


if __name__ == "__main__":
    main()
