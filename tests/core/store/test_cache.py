import math
import pickle
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import diskcache
import pytest

from factorscope.core._base.errors import InputError
from factorscope.core._store.cache import Cache


@pytest.fixture
def database(home):
    return home / "cache" / "results" / "cache.db"


def run_sql(database, statement, *values):
    with closing(sqlite3.connect(database)) as connection, connection:
        connection.execute(statement, values)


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


def test_a_key_that_would_be_pickled_is_refused():
    with pytest.raises(InputError, match="not text"):
        Cache().put_many({("a", 1): 1})


def test_reading_many_writes_nothing(database):
    assert Cache().get_many(["a"]) == {}
    assert not database.exists()
    items = {f"window/{i}": {"p": i} for i in range(1200)}
    Cache().put_many(items)
    before = database.read_bytes(), database.stat().st_mtime_ns
    assert Cache().get_many(list(items)) == items
    assert (database.read_bytes(), database.stat().st_mtime_ns) == before


@pytest.mark.parametrize(("count", "length"), [(600, 50), (10, 15_000), (100, 15_000)])
def test_the_size_limit_holds_on_disk_and_the_oldest_go(database, count, length):
    cache = Cache(size_limit=300_000)
    for batch in range(4):
        cache.put_many({f"{batch}/{i}": "x" * length for i in range(count)})
        assert sum(path.stat().st_size for path in database.parent.rglob("*")) <= 300_000
    newest = f"3/{count - 1}"
    assert list(cache.get_many(["0/0", newest])) == [newest]


def test_a_value_larger_than_the_cache_evicts_nothing():
    cache = Cache(size_limit=200_000)
    cache.put_many({"small": 1, "huge": "x" * 300_000})
    assert cache.get_many(["small", "huge"]) == {"small": 1}
    assert "larger than the cache's limit" in cache.problem


def test_a_pickled_row_is_never_loaded(database, tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    cache = Cache()
    cache.put_many({"a": 1})
    run_sql(database, "UPDATE Cache SET mode = 4, value = ?", pickle.dumps(Trap()))
    assert cache.get_many(["a"]) == {}
    assert not (tmp_path / "sprung").exists()
    with diskcache.Cache(database.parent) as plain:
        plain.get("a")
    assert (tmp_path / "sprung").exists(), "the row would have been harmless anyway"


def test_a_file_named_in_a_row_is_left_alone(database, tmp_path):
    (tmp_path / "precious").touch()
    Cache().put_many({"a": 1})
    run_sql(database, "UPDATE Cache SET filename = ?", str(tmp_path / "precious"))
    Cache().put_many({"a": 2})
    assert (tmp_path / "precious").exists()


def test_one_changed_digit_is_a_miss_for_that_key_only(database):
    cache = Cache()
    cache.put_many({"a": 0.123456789, "b": 2})
    database.write_bytes(database.read_bytes().replace(b"0.123456789", b"0.923456789"))
    assert cache.get_many(["a", "b"]) == {"b": 2}


DAMAGE = {
    "overwritten": lambda path: path.write_bytes(b"not a database" * 999),
    "cut off": lambda path: path.write_bytes(path.read_bytes()[:9000]),
    "emptied": lambda path: path.write_bytes(b""),
    "pages lost": lambda path: path.write_bytes(path.read_bytes()[:4096].ljust(40960, b"\xff")),
    "column lost": lambda path: run_sql(path, "ALTER TABLE Cache DROP COLUMN mode"),
    "odd setting": lambda path: run_sql(path, "INSERT INTO Settings VALUES ('disk_odd', 1)"),
}


@pytest.mark.parametrize("read_first", [True, False])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_database_heals(database, damage, read_first):
    Cache().put_many({"a": 1})
    DAMAGE[damage](database)
    cache = Cache()
    if read_first:
        assert cache.get_many(["a"]) in ({}, {"a": 1})
    cache.put_many({"b": 2})
    assert cache.get_many(["b"]) == {"b": 2}
    assert cache.problem is None


@pytest.mark.parametrize(("disk", "word"), [("full_disk", "full"), ("read_only_disk", "read-only")])
def test_a_refusing_disk_is_reported_and_loses_nothing(request, disk, word):
    cache = Cache()
    cache.put_many({"a": 1})
    with request.getfixturevalue(disk)():
        cache.put_many({"b": 2})
        found = cache.get_many(["a", "b"])
    assert found == {"a": 1}
    assert word in cache.problem
    assert "FACTORSCOPE_HOME" in cache.problem
    cache.put_many({"b": 2})
    assert cache.get_many(["a", "b"]) == {"a": 1, "b": 2}
    assert cache.problem is None


def test_a_home_that_cannot_be_made_acts_as_empty(home):
    home.write_text("a file in the way")
    cache = Cache()
    assert cache.get_many(["a"]) == {}
    assert "FACTORSCOPE_HOME" in cache.problem
    home.unlink()
    cache.get_many(["a"])
    assert cache.problem is None


@pytest.mark.parametrize("given", ["~/fs", "$HOME/fs"])
def test_a_home_that_no_shell_expanded_is_expanded(tmp_path, monkeypatch, given):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "user"))
    monkeypatch.setenv("FACTORSCOPE_HOME", given)
    Cache().put_many({"a": 1})
    assert Cache().get_many(["a"]) == {"a": 1}
    assert (tmp_path / "user/fs/cache/results/cache.db").exists()
    assert [path.name for path in tmp_path.iterdir()] == ["user"]


def test_an_unknown_users_home_is_reported_and_not_made(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FACTORSCOPE_HOME", "~no-such-user/fs")
    cache = Cache()
    cache.put_many({"a": 1})
    assert "no such user" in cache.problem
    assert list(tmp_path.iterdir()) == []


def test_a_windows_network_path_is_read(monkeypatch):
    # The URI of \\server\share names a host, which SQLite refuses.
    monkeypatch.setattr(Path, "as_uri", lambda path: f"file://server{path.as_posix()}")
    Cache().put_many({"a": 1})
    assert Cache().get_many(["a"]) == {"a": 1}


def test_a_cache_that_cannot_be_read_says_so_though_it_can_be_written(monkeypatch):
    def refuse(cache, keys):
        sqlite3.connect("file://server/share/cache.db", uri=True)

    cache = Cache()
    monkeypatch.setattr(Cache, "_read", refuse)
    assert cache.get_many(["a"]) == {}
    cache.put_many({"a": 1})
    assert "The cache cannot be read" in cache.problem
    assert "invalid uri authority" in cache.problem


def test_a_lock_that_is_reported_without_a_wait_is_tried_again(monkeypatch):
    busy = sqlite3.OperationalError("database is locked")
    busy.sqlite_errorcode = sqlite3.SQLITE_BUSY
    errors, write = [busy], Cache._write

    def once_busy(self, blobs):
        if errors:
            raise errors.pop()
        write(self, blobs)

    monkeypatch.setattr(Cache, "_write", once_busy)
    cache = Cache()
    cache.put_many({"a": 1})
    assert (cache.problem, cache.get_many(["a"])) == (None, {"a": 1})


WRITER = """
import sys
from factorscope.core._store.cache import Cache
for i in range(20):
    cache = Cache()
    cache.put_many({f"{sys.argv[1]}/{i}": i})
    assert cache.problem is None, cache.problem
"""


def test_threads_and_processes_write_side_by_side(python):
    processes = [python(WRITER, name) for name in "ab"]
    cache = Cache()

    def write(name):
        for i in range(20):
            cache.put_many({f"{name}/{i}": i})
            assert cache.get_many([f"{name}/{i}"]) == {f"{name}/{i}": i}

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, "cdef"))
    assert [process.wait() for process in processes] == [0, 0]
    expected = {f"{name}/{i}": i for name in "abcdef" for i in range(20)}
    assert cache.get_many(list(expected)) == expected


STUCK_WRITER = """
import time, diskcache
from factorscope.core._store.cache import Cache
store = diskcache.Cache.set
def store_and_hang(self, key, value):
    self.reset("sqlite_cache_size", 1, update=False)  # So that the half batch reaches the file.
    store(self, key, value)
    if key == "50":
        print("halfway", flush=True)
        time.sleep(60)
diskcache.Cache.set = store_and_hang
Cache().put_many({str(i): "x" * 9000 for i in range(100)})
"""


def test_a_kill_in_mid_batch_keeps_what_was_there(python, database):
    cache = Cache()
    cache.put_many({"0": "old"})
    process = python(STUCK_WRITER)
    assert process.stdout.readline() == "halfway\n"
    process.kill()
    process.wait()
    assert b"x" * 1000 in database.read_bytes()
    assert cache.get_many([str(i) for i in range(100)]) == {"0": "old"}
    cache.put_many({"1": "new"})
    assert cache.problem is None
