"""Raw prices beside a cumulative split factor, as CRSP and Compustat give them."""

import numpy as np

from factorscope.core._reading.parsing import Table
from factorscope.core._reading.terms import CRSP_CODES, MISSING_CODES, Report, means, value_meaning


def split_adjusted(table: Table, j: int, prices: np.ndarray, report: Report) -> np.ndarray:
    """Column j's values over the table's split factor, if they are raw prices and it has one."""
    at = next((i for i, name in enumerate(table.names) if means(name, "split divisor")), None)
    if at is None or value_meaning(table.names[j]) not in ("close", "quote", "price"):
        return prices
    factors, name = table.floats(at), table.label(at)
    priced = np.isfinite(prices) & ~np.isin(prices, (0, *CRSP_CODES, *MISSING_CODES))
    lacking = priced & ~(factors > 0)
    if lacking.sum() > 0.05 * priced.sum():
        text = f"{name!r} is often missing, so prices were not adjusted for splits. Give returns."
        report.say("flagged", text)
        return prices
    report.say("converted", f"Prices were divided by {name!r}, which adjusts them for splits.")
    rows = map(table.where, np.flatnonzero(lacking).tolist())
    report.count("converted", f"Took {{n}} price(s) with no {name!r} as missing.", rows)
    return prices / np.where(priced, np.where(lacking, np.nan, factors), 1)
