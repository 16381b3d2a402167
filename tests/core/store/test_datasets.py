import dataclasses
import errno
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd
import psutil
import pytest

from factorscope.core._base.errors import InputError, StorageError
from factorscope.core._panels.dataset import Dataset, Flag, Note
from factorscope.core._panels.plan import Plan
from factorscope.core._store import dataset_folder, datasets

VERSION_1 = Path(__file__).with_name("dataset_v1.zip")


def example():
    """What dataset_v1.zip holds. Neither may ever change."""
    dates = pd.DatetimeIndex(["2020-01-02", "2020-01-03", "2020-01-06"], name="date").as_unit("us")
    return Dataset(
        name="Made up, café",
        returns=pd.DataFrame({"AAA": [0.01, -0.02, 1 / 3], "=B,1": [np.nan, 0.0, 0.5]}, dates),
        notes=(Note("dropped", "One series was constant.", ("CCC",)), Note("detected", "Prices.")),
        market=pd.DataFrame({"SPX": [100.0, 101.5, 99.0], "VIX": [12.0, np.nan, 30.0]}, dates),
        sectors=pd.DataFrame(
            {"name": ["A Co", "B Co"], "sector": ["Energy", None]}, ["AAA", "=B,1"]
        ),
        simulated=True,
    )


def assert_same(got, expected):
    for field in dataclasses.fields(Dataset):
        left, right = getattr(got, field.name), getattr(expected, field.name)
        if isinstance(right, pd.DataFrame):
            pd.testing.assert_frame_equal(
                left, right, check_exact=True, check_index_type=True, check_column_type=True
            )
        else:
            assert left == right


@pytest.fixture
def saved():
    return datasets.save(example(), "first")


@pytest.fixture
def file(home, saved):
    return home / "datasets" / f"{saved}.zip"


def test_a_version_1_file_opens_whole(home):
    id = "0123456789abcdef" * 2
    (home / "datasets").mkdir(parents=True)
    shutil.copy(VERSION_1, home / "datasets" / f"{id}.zip")
    assert_same(datasets.load_dataset(id), example())
    first, last = pd.Timestamp("2020-01-02"), pd.Timestamp("2020-01-06")
    when = datetime(2020, 1, 7, tzinfo=UTC)
    assert datasets.listing("local") == [
        datasets.Entry(id, example().name, 2, 3, first, last, when)
    ]


def test_everything_comes_back(saved):
    assert_same(datasets.load_dataset(saved), example())


@pytest.mark.parametrize(
    "columns",
    [
        ["", " a ", "__index_level_0__"],
        ["twin", "twin", "NaN"],
        ["<b>\n\0", "日本😀", "../x"],
        [7203, "7203", 1.5],
        [3, 1, 2],
        pd.RangeIndex(3, name="series"),
    ],
)
@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(1, 5),
        pd.Index([1, 2, 5, 9], name="row"),
        pd.bdate_range("1926-07-01", periods=4, unit="s"),
        pd.date_range("2020-01-01 09:30:00.000000001", periods=4, freq="5min"),
    ],
)
def test_odd_labels_come_back(columns, index):
    numbers = np.random.default_rng(0).normal(size=(4, 3))
    dataset = Dataset("odd", pd.DataFrame(numbers, index, columns))
    assert_same(datasets.load_dataset(datasets.save(dataset, "first")), dataset)


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame({"SPX": [1, 2], "VIX": [1.5, np.inf]}),
        pd.DataFrame({"name": ["a", None], "sector": ["b", np.nan]}, dtype=object),
        pd.DataFrame({"name": ["a", None]}, dtype="string"),
        pd.DataFrame({"sector": ["b", "a"]}, dtype="category"),
        pd.DataFrame(columns=["name", "sector"]),
        pd.DataFrame(index=[1, 2]),
    ],
)
def test_side_tables_keep_their_types(table):
    dataset = dataclasses.replace(example(), market=table, sectors=table)
    assert_same(datasets.load_dataset(datasets.save(dataset, "first")), dataset)


def test_what_would_not_come_back_is_refused(home):
    returns = pd.DataFrame([[1.0]], columns=pd.MultiIndex.from_tuples([("a", "b")]))
    with pytest.raises(InputError, match="one level of labels"):
        datasets.save(Dataset("deep", returns), "first")
    assert list((home / "datasets").iterdir()) == []


def test_a_listing_is_the_owners_newest_first(saved):
    undated = datasets.save(Dataset("rows", pd.DataFrame([[0.1]], index=[1])), "first")
    datasets.save(example(), "second")
    entries = datasets.listing("first")
    assert [entry.id for entry in entries] == [undated, saved]
    assert entries[0].first is entries[0].last is None
    assert datasets.listing("third") == []


def test_the_owner_is_stored_only_as_a_hash(home):
    id = datasets.save(example(), "a-secret-token")
    assert b"a-secret-token" not in (home / "datasets" / f"{id}.zip").read_bytes()
    with pytest.raises(InputError, match="needs an owner"):
        datasets.listing("")


CHANGES = [
    lambda id, owner: datasets.rename(id, owner, "other"),
    lambda id, owner: datasets.replace(id, owner, dataclasses.replace(example(), market=None)),
    lambda id, owner: datasets.delete(id, owner),
]


@pytest.mark.parametrize("change", CHANGES)
def test_only_the_owner_changes_a_dataset(saved, change):
    with pytest.raises(InputError, match="Only whoever saved"):
        change(saved, "second")
    assert_same(datasets.load_dataset(saved), example())


def test_rename_replace_and_delete(saved):
    stamps = [datasets.stamp(saved)]
    assert datasets.stamp(saved) == stamps[0]
    for name in "abc":
        datasets.rename(saved, "first", f" {name} ")
        stamps.append(datasets.stamp(saved))
    assert len(set(stamps)) == 4
    assert_same(datasets.load_dataset(saved), dataclasses.replace(example(), name="c"))
    assert datasets.listing("first")[0].name == "c"

    datasets.replace(saved, "first", dataclasses.replace(example(), market=None))
    assert datasets.load_dataset(saved).market is None

    datasets.delete(saved, "first")
    assert datasets.listing("first") == []
    for call in (datasets.load_dataset, datasets.stamp):
        with pytest.raises(InputError, match="was deleted"):
            call(saved)


@pytest.mark.parametrize("name", ["", "  ", None, "x" * 201])
def test_a_bad_name_is_refused(saved, name):
    with pytest.raises(InputError, match="1 to 200"):
        datasets.rename(saved, "first", name)


@pytest.mark.parametrize("id", ["", "../cache/x", "a" * 32 + "\n", "A" * 32, None, 7])
def test_an_id_is_never_taken_as_a_path(id):
    for call in (datasets.load_dataset, datasets.stamp, lambda id: datasets.delete(id, "first")):
        with pytest.raises(InputError, match="not a dataset's id"):
            call(id)


def test_a_newer_version_is_listed_but_not_touched(saved, file):
    with ZipFile(file) as archive:
        header = json.loads(archive.read("header.json"))
    with ZipFile(file, "w") as archive:
        archive.writestr("header.json", json.dumps({**header, "version": 3}))
    assert [entry.id for entry in datasets.listing("first")] == [saved]
    for call in [lambda id, owner: datasets.load_dataset(id), *CHANGES]:
        with pytest.raises(InputError, match=r"newer factorscope.*Upgrade"):
            call(saved, "first")


DAMAGE = {
    "cut short": lambda whole: whole[:500],
    "emptied": lambda whole: b"",
    "overwritten": lambda whole: bytes(len(whole)),
    "a changed number": lambda whole: whole.replace(np.float64(0.5).tobytes(), bytes(8)),
    "a changed header": lambda whole: whole.replace(b'"owner"', b'"owned"'),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_shown_to_its_owner_and_kept_until_deleted(saved, file, home, damage):
    assert datasets.listing("first")[0].problem == ""
    file.write_bytes(damaged := DAMAGE[damage](file.read_bytes()))
    other = datasets.save(example(), "first")
    entries = {entry.id: entry for entry in datasets.listing("first")}
    assert entries[other].problem == ""
    assert entries[saved].name == example().name
    assert f"{file.name} is damaged" in entries[saved].problem
    assert datasets.listing("second") == datasets.listing("local") == []
    for call in [lambda id, owner: datasets.load_dataset(id), *CHANGES[:2]]:
        with pytest.raises(InputError, match="damaged"):
            call(saved, "first")
    with pytest.raises(InputError, match="Only whoever saved"):
        datasets.delete(saved, "second")
    assert file.read_bytes() == damaged

    datasets.delete(saved, "first")
    assert [entry.id for entry in datasets.listing("first")] == [other]
    assert list(home.rglob(f"{saved}*")) == []


@pytest.mark.parametrize(("kept", "owner"), [(500, "first"), (0, "local")])
def test_a_damaged_file_from_before_owners_were_noted_apart(saved, file, home, kept, owner):
    shutil.rmtree(home / "owners")
    file.write_bytes(file.read_bytes()[:kept])
    (entry,) = datasets.listing(owner)
    assert entry.name == (example().name if kept else file.name)
    datasets.delete(saved, owner)
    assert not file.exists()


@pytest.fixture
def as_on_windows(monkeypatch, file):
    """A file cannot be replaced or removed while it is open. Returns the refusals so far."""
    refusals = []

    def guarded(change):
        def call(*paths, **options):
            if Path(paths[-1]) == file and str(file) in {f.path for f in me.open_files()}:
                refusals.append(change)
                raise PermissionError(errno.EACCES, "Access is denied")
            return change(*paths, **options)

        return call

    me = psutil.Process()
    for name in ("replace", "unlink"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    return refusals


@pytest.mark.parametrize("change", CHANGES)
def test_on_windows_a_change_waits_for_the_file_to_be_closed(
    saved, file, as_on_windows, until, change
):
    before = file.read_bytes()
    with ThreadPoolExecutor() as threads:
        with file.open("rb"):
            changing = threads.submit(change, saved, "first")
            until(lambda: as_on_windows)
        changing.result()
    assert not file.exists() or file.read_bytes() != before


def test_on_windows_a_file_that_stays_open_is_named_and_kept(
    saved, file, as_on_windows, monkeypatch
):
    monkeypatch.setattr(dataset_folder, "_WAITS", (0,))
    with file.open("rb"), pytest.raises(InputError, match=r"another program has .* open"):
        datasets.rename(saved, "first", "other")
    assert_same(datasets.load_dataset(saved), example())
    assert list(file.parent.iterdir()) == [file]


def test_on_windows_the_servers_own_readers_never_refuse_a_change(saved, as_on_windows):
    with ThreadPoolExecutor(3) as threads:
        loads = [threads.submit(datasets.load_dataset, saved) for _ in range(60)]
        for name in "abc":
            datasets.rename(saved, "first", name)
    assert {load.result().name for load in loads} <= {example().name, *"abc"}
    assert as_on_windows == []


def test_a_changed_byte_is_never_read_as_data(saved, file):
    whole = file.read_bytes()
    refused = 0
    for position in range(0, len(whole), 13):
        file.write_bytes(whole[:position] + bytes([whole[position] ^ 1]) + whole[position + 1 :])
        try:
            assert_same(datasets.load_dataset(saved), example())
        except InputError:
            refused += 1
    assert refused > 100


@pytest.mark.parametrize(("disk", "word"), [("full_disk", "full"), ("read_only_disk", "read-only")])
def test_a_refusing_disk_is_reported_and_loses_nothing(request, saved, file, disk, word):
    with request.getfixturevalue(disk)():
        with pytest.raises(StorageError, match=f"{word}.*FACTORSCOPE_HOME"):
            datasets.save(example(), "first")
        with pytest.raises(StorageError, match=word):
            datasets.rename(saved, "first", "other")
        assert_same(datasets.load_dataset(saved), example())
    assert list(file.parent.iterdir()) == [file]


STUCK_RENAME = """
import os, sys, time
from factorscope.core._store import datasets
os.fsync = lambda descriptor: (print("writing", flush=True), time.sleep(60))
datasets.rename(sys.argv[1], "first", "other")
"""


def test_a_kill_during_a_write_loses_nothing_and_is_cleaned_up_later(python, saved, file):
    process = python(STUCK_RENAME, saved)
    assert process.stdout.readline() == "writing\n"
    process.kill()
    process.wait()
    assert_same(datasets.load_dataset(saved), example())
    assert len(datasets.listing("first")) == 1

    (leftover,) = file.parent.glob("*.tmp")
    datasets.save(example(), "first")
    assert leftover.exists(), "it could still have been another process's write"
    os.utime(leftover, (0, 0))
    datasets.save(example(), "first")
    assert not leftover.exists()


@pytest.mark.parametrize("dated", [True, False])
def test_the_kind_plan_fills_and_flags_come_back(dated):
    returns = example().returns if dated else example().returns.set_axis(pd.RangeIndex(1, 4))
    dataset = Dataset(
        "Macro",
        returns,
        (Note("filled", "Filled 1. Set gaps.", code="filled", values={"n": 1}, option="gaps"),),
        kind="changes",
        plan=Plan(missing=("-200",)).with_series("AAA", transform="log difference"),
        filled=returns[["=B,1"]] == 0,
        flags=(Flag("AAA", returns.index[2], "split"),),
    )
    found = datasets.load_dataset(datasets.save(dataset, "first"))
    assert_same(found, dataset)
    assert found.masked(fills=True, flags=found.flags).count().tolist() == [2, 1]


@pytest.mark.parametrize(
    ("start", "kind"),
    [
        ("Read as prices, because", "returns"),
        ("Read as levels, because", "changes"),
        ("Read as values, because", "values"),
        ("Read as returns, because FRED's transform codes in the header", "changes"),
    ],
)
def test_version_1_has_its_kind_in_its_first_note(start, kind, file, saved):
    with ZipFile(VERSION_1) as old, ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"One series was", start.encode()))
    assert datasets.load_dataset(saved).kind == kind
