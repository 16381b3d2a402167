"""Files in the shapes of real exports, against their right returns."""

import numpy as np
import pandas as pd
import pytest

from factorscope.core._reading.options import AmbiguousInput
from factorscope.core._reading.read import read_panel

CASES = """
    akshare_long_gbk.csv arrow.feather binance_klines_header.zip binance_klines_no_header.zip
    bloomberg_pairs_no_labels.csv bloomberg_pairs_own_dates.csv chinese_file_a_ticker.zip
    crash_not_split.csv crsp_blank_ticker.csv crsp_negative_prc.csv crsp_new_format.csv
    crsp_numeric_codes.csv crsp_ticker_changes.csv crypto_unix_newest_first.csv csmar_daily.csv
    datastream_padded_dead.csv eeg_time_column.csv genes_by_sample.csv intraday_date_and_time.csv
    intraday_two_zones.zip investing_with_index.zip many_fields_a_ticker.zip matlab.mat
    missing_year.csv monthly_own_month_ends.csv nse_two_series.csv numpy.npy
    one_empty_ticker_file.zip rainfall_dry_days.csv series_ends.csv stata.dta stray_first_row.csv
    temperatures_seasonal.csv thin_trading.csv
""".split()  # noqa: SIM905
OPTIONS = {
    "genes_by_sample": {"layout": "transposed", "kind": "returns"},
    "rainfall_dry_days": {"kind": "returns"},
    "temperatures_seasonal": {"kind": "values"},
}
UNDATED = {"eeg_time_column", "genes_by_sample", "matlab", "numpy"}
UNNAMED = {"matlab", "numpy"}


@pytest.mark.parametrize("file", CASES)
def test_case(file, shared):
    case = file.split(".")[0]
    right = pd.read_csv(shared / f"cases/right/{case}.csv", index_col=0)
    returns = read_panel(shared / "cases" / file, **OPTIONS.get(case, {})).returns
    assert returns.shape == right.shape
    if case not in UNDATED:
        assert list(returns.index) == list(pd.to_datetime(right.index))
    if case not in UNNAMED:
        assert list(returns) == list(right)
    # A short gap inside a series may be filled, and is then a return of zero.
    inside = right.isna() & right.ffill().notna() & right.bfill().notna()
    expected = right.mask(inside.to_numpy() & (returns == 0).to_numpy(), 0)
    np.testing.assert_allclose(returns, expected, atol=1e-6)


@pytest.mark.parametrize("case", OPTIONS)
def test_data_that_is_no_price_is_asked_about(case, shared):
    layout = OPTIONS[case].get("layout")
    with pytest.raises(AmbiguousInput, match="first differences") as asked:
        read_panel(shared / f"cases/{case}.csv", layout=layout)
    assert asked.value.option == "kind"


MORE = """
    countries_under_a_dated_note.csv country_without_data.csv cover_sheets_first.xlsx
    daily_two_markets_in_utc.csv dates_inside_headings.csv decimal_years.csv
    folder_with_a_listing.zip fund_values_with_payouts.zip late_series_marked_by_dots.csv
    legend_under_years.xlsx long_with_two_keys.csv macro_whole_number_series.csv
    macro_with_spreads.csv pairs_one_with_three_decimals.zip pandas_columns.json
    panel_of_indices.csv quarters_with_a_colon.csv r_local_midnight.zip r_posixlt.rds
    returns_named_adjusted.csv sensors_with_own_code.csv status_letters.tsv yield_curve_tenors.csv
""".split()  # noqa: SIM905
KINDS = {
    "macro_whole_number_series": "levels",
    "macro_with_spreads": "levels",
    "sensors_with_own_code": "values",
}


@pytest.mark.parametrize("file", MORE)
def test_economic_case(file, shared):
    case, path = file.split(".")[0], shared / "more-cases" / file
    right = pd.read_csv(shared / f"more-cases/right/{case}.csv", index_col=0, parse_dates=True)
    dataset = read_panel(path, kind=KINDS.get(case))
    assert list(dataset.returns.index) == list(right.index)
    np.testing.assert_allclose(dataset.returns, right, atol=1e-6)
    assert read_panel(path, plan=dataset.plan).returns.equals(dataset.returns)
