import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from factorscope.core._base import InputError
from factorscope.core._reading import (
    AmbiguousInput,
    Upload,
    inspect_panel,
    isolated,
    isolation,
    warm_reader,
)


def test_answers_and_questions_come_back_from_one_child(prices, truth, same):
    warm_reader()
    child = isolated(os.getpid)
    same(isolated(inspect_panel, [Upload("p", prices.to_csv().encode())]).dataset.returns, truth)
    with pytest.raises(AmbiguousInput) as asked:
        isolated(inspect_panel, Upload("p", prices.to_csv().encode()), table="none")
    assert asked.value.option == "table"
    assert isolated(os.write, 1, b"noise") == 5
    assert isolated(os.getpid) == child != os.getpid()


def test_a_child_that_dies_costs_only_its_reading():
    with pytest.raises(InputError, match="crashed its parser"):
        isolated(os._exit, 1)
    assert isolated(abs, -1) == 1


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_a_slow_reading_holds_up_no_other_and_is_ended(tmp_path, monkeypatch):
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor() as pool:
        slow = pool.submit(isolated, Path.read_bytes, pipe)
        with pipe.open("wb"):
            assert isolated(abs, -2) == 2
            assert not slow.done()
            monkeypatch.setattr(isolation, "MOST_MEMORY", 0)
            with pytest.raises(InputError, match="GB of memory"):
                slow.result()
