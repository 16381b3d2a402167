import numpy as np
import pandas as pd
import pytest

from factorscope.app._services import datasets
from factorscope.app._services.datasets import Library
from factorscope.core import simulated_market
from factorscope.core._base.errors import InputError
from factorscope.core._panels.dataset import Dataset
from factorscope.core._store.quota import Quota

DATA = Dataset("Mine", pd.DataFrame(np.random.default_rng(0).normal(size=(500, 100))))


@pytest.mark.parametrize("id", ["simulated", "realistic"])
def test_a_built_in_markets_line_gives_that_market(id):
    source = Library().open(id)
    exec(source.origin.line, names := {"simulated_market": simulated_market})
    assert names["data"].returns.equals(source.returns)
    assert source.dataset.name.startswith("Realistic") == (id == "realistic")


def test_only_a_shared_server_has_a_quota_unasked():
    assert (Library().quota, Library(shared=True).quota) == (None, Quota(100, 5000))
    with pytest.raises(InputError, match="--visitor-quota"):
        Library(quota=Quota(0.1)).add(DATA, "first")


def test_without_a_disk_one_visitors_dataset_never_pushes_out_anothers(home, monkeypatch):
    home.write_text("A file is in the way.")
    monkeypatch.setattr(datasets, "_CELLS_IN_MEMORY", 1_000_000)
    library = Library(shared=True)
    first, second = library.add(DATA, "first"), library.add(DATA, "second")
    with pytest.raises(InputError, match=r"FACTORSCOPE_HOME.*no room"):
        library.add(DATA, "third")
    with pytest.raises(InputError):
        library.delete(first, "second")
    library.delete(second, "second")
    assert library.add(DATA, "third")
    assert [source.id for source in library.unsaved("first")] == [first]
