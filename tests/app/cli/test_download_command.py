import re

import pandas as pd
import pytest

from factorscope.app._server.factory import create_app
from factorscope.core import load_dataset


def test_download_saves_a_dataset_that_its_link_opens_anywhere(command, visitor, tmp_path):
    period = ["--start", "2015-01-01", "--end", "2015-12-31"]
    done = command("download", "AAPL", "msft", "UNKNOWN", *period, "--out", "prices.csv")
    assert done.returncode == 0, done.stderr
    dataset = load_dataset(done.stdout.strip())
    prices = pd.read_csv(tmp_path / "prices.csv", index_col=0)
    assert dataset.returns.to_numpy() == pytest.approx(prices.pct_change().iloc[1:].to_numpy())
    assert list(dataset.market) == ["SPX", "VIX"]
    assert "Not downloaded: UNKNOWN" in done.stderr

    assert "except on a shared server" in done.stderr
    link = re.search(r"/data\?data=\w+", done.stderr)[0]
    for host, listed in (("127.0.0.1", True), ("0.0.0.0", False)):
        tab = visitor(create_app(host=host), link)
        tab.view("data-saved")
        assert tab.text("dataset") == dataset.name
        assert (dataset.name in tab.text("datasets")) == listed
