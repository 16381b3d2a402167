import math
import shutil

import pytest

from factorscope.core._errors import InputError
from factorscope.core._store.cache import Cache


def test_values_come_back_in_another_instance_and_misses_are_left_out():
    items = {"a": {"p": 3, "b": [0.1, 1e-300]}, "é": None, "1": "text"}
    Cache().put_many({**items, "nan": math.nan})
    assert Cache().get_many([*items, "absent"]) == items
    assert math.isnan(Cache().get_many(["nan"])["nan"])
    assert Cache("other").get_many(["a"]) == {}


def test_a_batch_with_a_bad_value_stores_nothing():
    cache = Cache()
    with pytest.raises(InputError, match="'b' cannot be cached"):
        cache.put_many({"a": 1, "b": object()})
    assert cache.get_many(["a"]) == {}


def test_a_deleted_folder_is_made_again(home):
    cache = Cache()
    cache.put_many({"a": 1})
    shutil.rmtree(home)
    cache.put_many({"b": 2})
    assert Cache().get_many(["a", "b"]) == {"b": 2}
    assert cache.problem is None
