"""A known panel, written in a random layout under random names, gives its returns or a question."""

import numpy as np
import pandas as pd
import pytest

from factorscope.core._reading.opening import Upload
from factorscope.core._reading.options import AmbiguousInput
from factorscope.core._reading.read import read_panel

LETTERS = ["bcdfghjkmnqvwxz", "бвгджзклмнпфц", "甲乙丙丁戊己庚辛壬癸", "αβγδεζηθκλμ"]
SPELLINGS = {
    "iso": lambda t: t.strftime("%Y-%m-%d"),
    "german": lambda t: t.strftime("%d.%m.%Y"),
    "american": lambda t: t.strftime("%m/%d/%Y"),
    "sas": lambda t: t.strftime("%d%b%Y").str.upper(),
    "compact": lambda t: t.strftime("%Y%m%d").astype(int),
    "seconds": lambda t: t.as_unit("s").astype("int64"),
    "milliseconds": lambda t: t.as_unit("ms").astype("int64"),
    "nanoseconds": lambda t: t.as_unit("ns").astype("int64"),
    "serial": lambda t: (t - pd.Timestamp("1899-12-30")).days,
    "zoned": lambda t: (t + pd.Timedelta(hours=16)).tz_localize("America/New_York").astype(str),
}


class Export:
    """Bars of a few stocks, and a vendor's habits in writing them down."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.letters = list(self.pick(LETTERS))
        rows, n = rng.integers(40, 90), rng.integers(3, 9)
        start = pd.Timestamp("2005-01-03") + pd.Timedelta(days=int(rng.integers(6000)))
        self.dates = pd.bdate_range(start, periods=rows)
        self.tickers = self.pick(
            [
                [f"{self.word().upper()}{j}" for j in range(n)],
                [str(code) for code in rng.choice(np.arange(10001, 93000), n, replace=False)],
                [f"{code:06}" for code in rng.choice(np.arange(1, 3000), n, replace=False)],
            ]
        )
        # A day is a night and then twelve steps of trading.
        moves = rng.normal(0, 0.004, (rows, 13, n)) + rng.normal(0, 0.003, (rows, 13, 1))
        level = self.pick([100, rng.uniform(5, 900, n)])
        path = (level * np.exp(moves.reshape(-1, n).cumsum(axis=0))).reshape(rows, 13, n).round(3)
        close = path[:, -1]
        bars = {"open": path[:, 0], "high": path.max(axis=1), "low": path.min(axis=1)}
        extras = {
            "volume": rng.lognormal(12, 0.6, close.shape).astype(int),
            "previous": np.vstack([path[:1, 0], close[:-1]]),
            "mean": path.mean(axis=1).round(3),
            "size": (close * rng.integers(10**6, 10**8, n)).round(),
        }
        fields = {"close": close} | (bars if rng.random() < 0.7 else {})
        fields |= {name: values for name, values in extras.items() if rng.random() < 0.35}
        self.has_bars = "high" in fields
        self.fields = {self.word(): fields[name] for name in rng.permutation(list(fields))}
        self.close = pd.DataFrame(close, self.dates, self.tickers)
        self.time, self.key = self.word(), self.word()
        self.spelled = np.asarray(self.pick(list(SPELLINGS.values()))(self.dates))
        self.direction = self.pick([1, -1])
        self.style = self.pick([{}, {"sep": "\t"}, {"sep": ";", "decimal": ","}])
        self.style |= {"float_format": "%.4f"}

    def pick(self, items):
        return items[self.rng.integers(len(items))]

    def word(self):
        return "".join(self.rng.choice(self.letters, 6))

    def rows(self, j):
        columns = {name: values[:, j] for name, values in self.fields.items()}
        return pd.DataFrame({self.time: self.spelled} | columns)[:: self.direction]

    def stacked(self):
        return pd.concat(self.rows(j).assign(**{self.key: t}) for j, t in enumerate(self.tickers))

    def across(self):
        parts = {t: self.rows(j).set_index(self.time) for j, t in enumerate(self.tickers)}
        return pd.concat(parts, axis=1)

    def file(self, frame, name="export", index=False, **style):
        return Upload(f"{name}.csv", frame.to_csv(index=index, **self.style, **style).encode())


def wide(e):
    frame = e.close.reset_index(drop=True)
    frame.insert(e.pick([0, 0, len(e.tickers)]), e.time, e.spelled)
    return e.file(frame[:: e.direction])


def long(e):
    frame = e.stacked()
    if e.rng.random() < 0.5:
        frame = frame.sort_index(kind="stable")
    return e.file(frame[e.rng.permutation(frame.columns)])


def a_file_a_series(e):
    order = e.rng.permutation(e.rows(0).columns)
    return [e.file(e.rows(j)[order], t) for j, t in enumerate(e.tickers)]


def two_header_rows(e):
    frame = e.across()
    return e.file(frame.swaplevel(axis=1) if e.rng.random() < 0.5 else frame, index=True)


def joined_names(e):
    if not e.has_bars:
        return wide(e)
    frame = e.across()
    return e.file(frame.set_axis(frame.columns.map(e.pick("_. ").join), axis=1), index=True)


def own_dates(e):
    late = e.rng.integers(len(e.tickers))
    e.close.iloc[:7, late] = np.nan
    pieces = []
    for j, ticker in enumerate(e.tickers):
        rows = e.rows(j).astype({e.time: str})
        rows = rows[rows.index >= 7 * (j == late)].reset_index(drop=True)
        pieces.append(pd.concat({ticker: rows}, axis=1))
    frame = pd.concat(pieces, axis=1)
    above = [ticker if name == e.time else "" for ticker, name in frame.columns]
    header = pd.DataFrame([above, frame.columns.get_level_values(1)])
    top, body = (e.file(part, header=False).content for part in (header, frame))
    return Upload("export.csv", top + body)


def melted(e):
    if not e.has_bars:
        return long(e)
    return e.file(e.stacked().melt([e.time, e.key], var_name=e.word(), value_name=e.word()))


def transposed(e):
    frame = e.close.set_axis(e.dates.strftime(e.pick(["%Y-%m-%d", "%d %b %Y", "%m/%d/%Y"])))
    return e.file(frame[:: e.direction].T.rename_axis(e.key), index=True)


LAYOUTS = [
    wide,
    long,
    a_file_a_series,
    two_header_rows,
    joined_names,
    own_dates,
    melted,
    transposed,
]


def questions_to_the_truth(files, truth, **options):
    """How many questions it takes. An answer that is not the truth fails."""
    try:
        returns = read_panel(files, **options).returns
    except AmbiguousInput as question:
        assert question.option not in options, question
        failures = []
        for choice in question.choices:
            try:
                return 1 + questions_to_the_truth(
                    files, truth, **options, **{question.option: choice}
                )
            except (AssertionError, ValueError) as failure:
                failures.append(failure)
        raise AssertionError(f"No answer helps: {question} {failures[0]}") from None
    assert sorted(returns) == sorted(truth), options
    assert list(returns.index) == list(truth.index)
    # A rounded market value gives the close's returns to nine places.
    np.testing.assert_allclose(returns[truth.columns], truth, atol=1e-8)
    return 0


def trial(layout, seed):
    export = Export([seed, LAYOUTS.index(layout)])
    files = layout(export)
    return questions_to_the_truth(files, export.close.pct_change().iloc[1:])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_right_returns_or_a_question_that_leads_to_them(layout):
    asked = [trial(layout, seed) for seed in range(8)]
    # Asking every time would pass the test above, and help nobody.
    assert np.mean(asked) < 0.4


@pytest.mark.parametrize("own", [0.01, 0.002])
def test_separate_series_are_not_taken_for_bars(own):
    rng = np.random.default_rng(0)
    for _ in range(20):
        rows, n = rng.integers(10, 60), rng.integers(3, 30)
        moves = rng.normal(0, own, (rows, n)) + rng.normal(0, 0.01, (rows, 1))
        prices = pd.DataFrame(100 * np.exp(moves.cumsum(axis=0))).add_prefix("S")
        prices.index = pd.bdate_range("2020-01-01", periods=rows)
        assert read_panel(prices, kind="prices").returns.shape == (rows - 1, n)


def test_measurements_around_their_own_levels_are_not_taken_for_bars():
    rng = np.random.default_rng(0)
    for _ in range(20):
        rows, n = rng.integers(25, 80), rng.integers(9, 60)
        moves = rng.normal(0, 0.3, (rows, n)) + rng.normal(0, 0.3, (rows, 1))
        genes = pd.DataFrame(rng.uniform(8, 12, n) + moves).add_prefix("G")
        assert read_panel(genes, kind="returns").returns.shape == (rows, n)
