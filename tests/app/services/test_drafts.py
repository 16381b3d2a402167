from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from factorscope.app._services import drafts as limits
from factorscope.app._services import readings
from factorscope.app._services.drafts import Drafts
from factorscope.app._services.readings import Readings
from factorscope.core._base.errors import InputError
from factorscope.core._reading import Upload

MB = 10**6


def upload(letter, size=MB, name="prices.csv"):
    return [Upload(name, letter.encode() * size)]


def on_disk(home):
    return sum(path.stat().st_size for path in home.glob("drafts/*/*"))


@pytest.fixture
def drafts(monkeypatch):
    for name, size in {"_A_VISITOR": 2, "_IN_MEMORY": 3, "_IN_ALL": 5}.items():
        monkeypatch.setattr(limits, name, size * MB)
    return Drafts()


def held(drafts, token):
    return drafts.files(drafts.get(token))


def test_a_class_that_drops_one_file_makes_one_copy_under_their_own_names(drafts, home):
    with ThreadPoolExecutor(8) as threads:
        tokens = list(threads.map(lambda n: drafts.add(upload("x", name=n), n), "abcdefghijklmnop"))
    assert on_disk(home) == MB
    assert held(drafts, tokens[0]) == upload("x", name="a")
    assert held(drafts, tokens[-1]) == upload("x", name="p")


def test_a_visitor_pushes_out_only_their_own_drafts(drafts, home):
    kept = drafts.add(upload("a"), "first")
    own = [drafts.add(upload(letter), "second") for letter in "abcdefg"]
    assert held(drafts, kept) == upload("a")
    assert held(drafts, own[-2]) == upload("f")
    assert on_disk(home) == 3 * MB
    with pytest.raises(InputError, match="Drop them again"):
        drafts.get(own[0])


@pytest.mark.parametrize(("disk_works", "room"), [(True, 5), (False, 3)])
def test_a_full_server_refuses_the_newcomer_until_one_is_saved(drafts, home, disk_works, room):
    if not disk_works:
        home.write_text("A file is in the way.")
    tokens = {owner: drafts.add(upload(owner), owner) for owner in "abcde"[:room]}
    with pytest.raises(InputError, match=f"as many unsaved uploads as it can, {room}.0 MB"):
        drafts.add(upload("z"), "late")
    assert drafts.add(upload("a"), "with a file that is there already")
    assert all(held(drafts, token) == upload(owner) for owner, token in tokens.items())
    drafts.get(tokens["b"]).saved = True
    assert held(drafts, drafts.add(upload("z"), "late")) == upload("z")


def test_drafts_go_after_an_hour_without_use_and_with_the_server(home):
    drafts = Drafts()
    files = [*upload("a", 3, "a.csv"), *upload("", 0, "empty.csv"), *upload("b", 4, "b.csv")]
    old, new = drafts.add(upload("x"), "first"), drafts.add(files, "first")
    drafts.get(old).used -= 3601
    assert held(drafts, new) == files
    assert on_disk(home) == 7
    del drafts
    assert list((home / "drafts").iterdir()) == []


def test_equal_files_are_read_once_for_everybody(monkeypatch):
    monkeypatch.setattr(readings, "isolated", lambda read, files, **options: read(files))
    store, started = Drafts(), []

    def read(files):
        started.append(files[0].content)
        return pd.DataFrame({"size": [len(files[0].content)]})

    tokens = [store.add(upload("a", 99), owner) for owner in "abcdef"]
    with ThreadPoolExecutor(6) as threads:
        results = list(threads.map(lambda token: Readings(store).read(read, token), tokens))
    assert len(set(map(id, results))) == len(started) == 1
