from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from factorscope.core._base.errors import InputError
from factorscope.core._panels.dataset import Dataset
from factorscope.core._store import datasets
from factorscope.core._store.quota import Quota

QUOTA = Quota(visitor=1, total=2)


def dataset(megabytes=0.4):
    return Dataset("some", pd.DataFrame(np.zeros((round(megabytes * 1250), 100))))


def on_disk(home):
    return sum(path.stat().st_size for path in (home / "datasets").iterdir())


def test_a_visitors_quota_is_named_deletes_nothing_and_binds_nobody_else(home):
    ids = [datasets.save(dataset(), "first", QUOTA) for _ in range(2)]
    before = on_disk(home)
    stated = r"0\.400 MB .* 1 MB a visitor and 2 MB in all.* yours .* 0\.80\d MB.*--visitor-quota"
    with pytest.raises(InputError, match=stated):
        datasets.save(dataset(), "first", QUOTA)
    assert on_disk(home) == before
    datasets.save(dataset(), "second", QUOTA)
    datasets.delete(ids[0], "first")
    datasets.save(dataset(), "first", QUOTA)


def test_a_replacement_counts_in_place_of_what_it_replaces():
    id = datasets.save(dataset(0.8), "first", QUOTA)
    datasets.replace(id, "first", dataset(0.9), QUOTA)
    with pytest.raises(InputError, match="Make it smaller"):
        datasets.replace(id, "first", dataset(1.1), QUOTA)
    assert datasets.load_dataset(id).returns.shape == (1125, 100)


def test_saves_at_one_moment_do_not_pass_the_total(home):
    def save(owner):
        with suppress(InputError):
            return datasets.save(dataset(), owner, QUOTA)

    with ThreadPoolExecutor(8) as threads:
        assert sum(map(bool, threads.map(save, "abcdefghijkl"))) == 4
    assert on_disk(home) <= 2_000_000
    with pytest.raises(InputError, match=r"everybody's .*--total-quota"):
        datasets.save(dataset(), "late", QUOTA)
    assert datasets.save(dataset(), "late", Quota(1, 0))


def test_the_flags():
    assert Quota.of(None, None) is None
    assert str(Quota.of(None, 0)) == "100 MB a visitor"
    assert str(Quota.of(0.5, None)) == "0.5 MB a visitor and 5,000 MB in all"
    for bad in (-1, float("nan")):
        with pytest.raises(InputError, match="--total-quota cannot be"):
            Quota.of(None, bad)
