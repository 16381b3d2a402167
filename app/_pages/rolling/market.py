"""The market series and the crises that a rolling run is set beside."""

import re

import pandas as pd

from factorscope.core._panels import Dataset

_CRISES = {
    "1987-10-19": "Black Monday",
    "1998-08-17": "Russia",
    "2000-03-10": "Dot-com peak",
    "2001-09-11": "9/11",
    "2008-09-15": "Lehman",
    "2010-05-06": "Flash crash",
    "2011-08-05": "US rating",
    "2015-08-24": "China",
    "2020-03-16": "Covid",
}


def crises(dataset: Dataset, span: pd.Index) -> dict[str, str]:
    """None on simulated data, where nothing happened on those days."""
    if dataset.simulated or not isinstance(span, pd.DatetimeIndex):
        return {}
    return {day: name for day, name in _CRISES.items() if span[0] <= pd.Timestamp(day) <= span[-1]}


def market_series(dataset: Dataset, span: pd.Index) -> dict[str, pd.Series]:
    """Those with values in the span, a volatility index first."""
    if dataset.market is None or not isinstance(span, pd.DatetimeIndex):
        return {}
    found = {str(k): v.dropna() for k, v in dataset.market.loc[span[0] : span[-1]].items()}
    names = sorted((name for name in found if len(found[name])), key=lambda n: not is_fear(n))
    return {name: found[name] for name in names}


def is_fear(name: str) -> bool:
    return bool(re.search("vix|volatility|vdax|vstoxx|vftse|vxn|vxo", name, re.IGNORECASE))


def correlations(b: pd.Series, level: pd.Series, dates: pd.Index, window: int) -> list[float]:
    """b̂ against the level on each window's last date, and against its mean over the window."""
    # A market closed on a panel's date lends its last close, for at most a week.
    level = level.dropna().reindex(dates, method="ffill", tolerance=pd.Timedelta(days=7))
    mean = level.rolling(window, min_periods=window // 2).mean()
    pairs = (pd.concat([b, other], axis=1, join="inner").dropna() for other in (level, mean))
    return [
        float(pair.corr().iloc[0, 1]) if (pair.nunique() > 2).all() else float("nan")
        for pair in pairs
    ]
