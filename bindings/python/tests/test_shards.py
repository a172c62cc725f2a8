"""Sharded dictionaries work wherever a file does, and can be built one step at a time."""

import pickle
import shutil
import subprocess
import sys
from datetime import timedelta

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.fs
import pytest

import fks
from fks.shards import Receipt, Router, ShardBuilder, clean, commit

WORDS = {f"Word{number}": f"meaning {number}" for number in range(300)}


def shard_files(path):
    return sorted(path.parent.glob(f"{path.name}.*.shard"))


def build_apart(path, entries, shards, **options):
    """Builds each shard by itself, and returns the receipts."""
    router = Router(shards, **options)
    receipts = []
    for index in range(shards):
        with ShardBuilder(path, index, shards, **options) as builder:
            builder.update({key: entries[key] for key in entries if router.route(key) == index})
        receipts.append(builder.receipt)
    return receipts


def test_a_sharded_dictionary_is_a_mapping(make, path):
    d = make(WORDS, shards=7, ids=True, ignore_case=True, meta={"source": "test"})
    assert len(shard_files(path)) == d.stats()["shards"] == 7
    assert list(d.items()) == list(WORDS.items())
    assert d == WORDS
    assert (d["WORD7"], d.get("absent"), d.id("word9"), d.key(9)) == ("meaning 7", None, 9, "Word9")
    assert (d.meta, d.stats()["keys"]) == ({"source": "test"}, 300)
    d.verify()


@pytest.mark.parametrize("kind", [list, pa.array, pl.Series, np.array])
def test_batches(make, kind):
    d = make(WORDS, shards=7, ids=True)
    keys = kind([*WORDS, "absent"])

    def as_list(answers):
        return answers.tolist() if hasattr(answers, "tolist") else list(answers)

    assert as_list(d.get_many(keys)) == [*WORDS.values(), None]
    assert as_list(d.id_many(keys)) == [*range(300), None]
    assert as_list(d.contains_many(keys)) == [True] * 300 + [False]


def test_filters_and_several_values(make):
    bloom = make(list(WORDS), shards=3, bloom=1e-6)
    assert isinstance(bloom, fks.Filter)
    assert bloom.contains_many([*WORDS, "absent"]) == [True] * 300 + [False]
    d = make([("a", "1"), ("b", "2"), ("a", "3")], shards=3, duplicates="all")
    assert (d.get_all("a"), dict(d)) == (["1", "3"], {"a": "1", "b": "2"})


def test_one_shard_is_an_ordinary_file(make, path):
    assert make(WORDS, shards=1).stats()["shards"] is None
    assert shard_files(path) == []


def test_joining_shards_gives_the_bytes_of_a_direct_build(make, tmp_path):
    fks.build(tmp_path / "joined.fks", make(WORDS, shards=5, ids=True), shards=1)
    fks.build(tmp_path / "direct.fks", WORDS, ids=True)
    assert (tmp_path / "joined.fks").read_bytes() == (tmp_path / "direct.fks").read_bytes()


def test_builder_reports_the_shards(path):
    stages = set()
    with fks.Builder(path, shards=2, progress=lambda stage, *_: stages.add(stage)) as builder:
        builder.add("apple", "red")
    assert builder.summary["shards"] == 2
    assert "writing_shards" in stages


def test_pickles_survive_the_same_build_but_not_another(make):
    pickled = pickle.dumps(make(WORDS, shards=4))
    make(WORDS, shards=4)
    assert pickle.loads(pickled) == WORDS
    make({"other": "words"}, shards=4)
    with pytest.raises(fks.ReplacedError):
        pickle.loads(pickled)


@pytest.mark.parametrize("in_memory", [False, True])
def test_a_missing_or_swapped_shard_is_named(path, in_memory):
    fks.build(path, WORDS, shards=2)
    first, second = shard_files(path)
    shutil.copy(second, first)
    with pytest.raises(fks.DamagedError, match=first.name):
        fks.open(path, in_memory=in_memory).get_many(list(WORDS))
    first.unlink()
    with pytest.raises(FileNotFoundError, match=first.name):
        fks.open(path, in_memory=in_memory).get_many(list(WORDS))


@pytest.mark.parametrize("shards", [0, -1, 50_001])
def test_the_number_of_shards_is_checked_at_once(path, shards):
    for start in [
        lambda: fks.Builder(path, shards=shards),
        lambda: Router(shards),
        lambda: ShardBuilder(path, 0, shards),
    ]:
        with pytest.raises(fks.OptionError, match="shards"):
            start()


def test_the_router_agrees_with_a_build(path):
    options = {"seed": 5, "ignore_case": True, "normalize": "nfc"}
    fks.build(path, WORDS, shards=5, **options)
    router = pickle.loads(pickle.dumps(Router(5, **options)))
    for index, file in enumerate(shard_files(path)):
        assert set(router.route_many([key.upper() for key in fks.open(file)])) == {index}


def test_routes_come_in_the_kind_of_the_keys():
    router, keys = Router(1000), ["apple", "żółw", "", "plum"]
    expected = [router.route(key.encode()) for key in keys]
    assert len(set(expected)) == 4
    assert router.route_many(iter(keys)) == expected
    assert router.route_many(pa.array([*keys, None])) == pa.array([*expected, None], pa.int32())
    assert router.route_many(pl.Series(keys)).to_list() == expected
    square = router.route_many(np.array(keys).reshape(2, 2))
    assert (square.dtype, square.tolist()) == (np.int32, [expected[:2], expected[2:]])
    with pytest.raises(TypeError, match="collection"):
        router.route_many("apple")
    with pytest.raises(fks.InputError, match="surrogate"):
        router.route("\ud800")


def test_shards_built_apart_equal_those_built_together(path, tmp_path):
    receipts = build_apart(path, WORDS, 4, ignore_case=True)
    assert not path.exists()
    assert [receipt.name for receipt in receipts] == [file.name for file in shard_files(path)]
    sent = [pickle.loads(pickle.dumps(Receipt(bytes(receipt)))) for receipt in receipts]
    assert [receipt.index for receipt in sent] == [0, 1, 2, 3]
    stats = commit(path, reversed(sent))
    assert stats == fks.open(path).stats()
    fks.build(tmp_path / "together.fks", WORDS, shards=4, ignore_case=True)
    assert fks.open(path).checksum() == fks.open(tmp_path / "together.fks").checksum()


def test_only_an_empty_dictionary_is_warned_about_and_not_an_empty_shard(path):
    assert commit(path, build_apart(path, {"apple": "red"}, 3))["keys"] == 1
    receipts = build_apart(path, {}, 3)
    with pytest.warns(fks.BuildWarning, match="no keys"):
        commit(path, receipts)


def test_a_wrong_commit_keeps_the_old_dictionary(path):
    fks.build(path, {"old": "entry"})
    receipts = build_apart(path, WORDS, 2)
    other_seed = build_apart(path, WORDS, 2, seed=1)
    for wrong, message in [
        (receipts[:1], "shard 1 of 2 has no receipt"),
        (receipts * 2, "two receipts"),
        ([receipts[0], other_seed[1]], "differ in their seed"),
    ]:
        with pytest.raises(fks.InputError, match=message):
            commit(path, wrong)
    with pytest.raises(fks.InputError, match="300, below the minimum of 301"):
        commit(path, receipts, min_keys=301)
    with pytest.raises(fks.InputError, match="receipt is damaged"):
        Receipt(bytes(receipts[0])[:-1])
    assert fks.open(path) == {"old": "entry"}


def test_a_shard_refuses_what_is_not_its_own(path):
    with pytest.raises(fks.InputError, match="belongs in shard 1"), ShardBuilder(path, 0, 2) as it:
        it.update(WORDS)
    assert it.receipt is None
    with pytest.raises(fks.OptionError, match="no shard 2 among 2"):
        ShardBuilder(path, 2, 2)
    with pytest.raises(fks.OptionError, match="pass it to commit"):
        ShardBuilder(path, 0, 2, min_keys=1)
    assert list(path.parent.iterdir()) == []


def test_docstrings():
    for name in fks.shards.__all__:
        assert getattr(fks.shards, name).__doc__, name


def test_only_spark_needs_other_packages():
    script = "import sys; sys.modules['pyarrow'] = None; import fks.shards; import fks.spark"
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stderr.splitlines()[-1].endswith("install fks with its extra, fks[spark]")


def test_a_store_that_fails_on_a_copied_manifest_loses_no_shard(path, monkeypatch):
    def read(location, name):
        if name == "rollback.fks":
            raise TimeoutError
        return open(path.with_name(name), "rb")

    fks.build(path, WORDS, shards=2)
    path.rename(path.with_name("rollback.fks"))
    store = pyarrow.fs.SubTreeFileSystem(str(path.parent), pyarrow.fs.LocalFileSystem())
    assert clean(path.name, older_than=timedelta(0), filesystem=store) == []
    monkeypatch.setattr("fks.shards._store.StoreLocation.open", read)
    with pytest.raises(TimeoutError):
        clean(path.name, older_than=timedelta(0), filesystem=store)
    assert len(shard_files(path)) == 2
