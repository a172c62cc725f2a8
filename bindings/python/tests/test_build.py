"""Building from Python objects and Arrow data, and the build options."""

import os
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import fks

PAIRS = {"ab": "1", "żółw": "2", "c": ""}
KEYS, VALUES = list(PAIRS), list(PAIRS.values())
TABLE = {"word": KEYS, "meaning": VALUES}


@pytest.mark.parametrize(
    "entries",
    [
        (PAIRS.items(),),
        ([[key, value.encode()] for key, value in PAIRS.items()],),
        (KEYS, VALUES),
        (np.array(KEYS), pa.array(VALUES)),
        (pl.Series(KEYS).cast(pl.Categorical), VALUES),
        (pa.chunked_array([KEYS[:1], [], KEYS[1:]]), pa.chunked_array([VALUES[:2], VALUES[2:]])),
        ((pa.array(KEYS), pa.array(VALUES)),),
        (pa.table(TABLE),),
        (pa.record_batch({name: ["x", *rows] for name, rows in TABLE.items()})[1:],),
        (pa.StructArray.from_arrays([["x", *KEYS], ["y", *VALUES]], ["k", "v"])[1:],),
        (pl.DataFrame(TABLE),),
        (pd.DataFrame(TABLE, index=[7, 0, 3]),),
    ],
)
def test_every_form_of_entries_gives_the_same_bytes(tmp_path, entries):
    fks.build(tmp_path / "expected", PAIRS)
    fks.build(tmp_path / "actual", *entries)
    assert (tmp_path / "actual").read_bytes() == (tmp_path / "expected").read_bytes()


@pytest.mark.parametrize("keys", [KEYS, set(KEYS), pa.array(KEYS), pa.table({"word": KEYS})])
def test_bare_keys(make, keys):
    assert make(keys) == dict.fromkeys(KEYS, "")


@pytest.mark.parametrize("entries", [PAIRS, PAIRS.items(), pa.table(TABLE)])
def test_keys_only(make, entries):
    assert make(entries, keys_only=True) == dict.fromkeys(KEYS, "")


def test_choosing_columns(make):
    table = pa.table({"rank": [5, 0, 9], **TABLE})
    assert make(table, key="word", value="meaning") == make(table, key=2, value=3) == PAIRS
    assert make(table, key="word")["ab"] == {"rank": 5, "meaning": "1"}
    with pytest.raises(fks.OptionError, match=r'no column.*"word"'):
        make(table, key=4)
    with pytest.raises(fks.OptionError, match="numbered from 1"):
        make(table, key=0)
    assert make(pa.table(TABLE), key="WORD", value=" Meaning") == PAIRS
    assert make(pa.table({"WORD": ["x"], "word": ["a"]}), key="word") == {"a": "x"}
    assert make(table, key="word", value="rank")["c"] == 9
    assert make(pl.DataFrame({**TABLE, "empty": None}), value="meaning") == PAIRS
    with pytest.raises(TypeError, match="not a table"):
        make(PAIRS, key="word")
    indexed = pd.DataFrame(TABLE).set_index("word")
    assert make(indexed, key="word") == PAIRS
    with pytest.raises(fks.OptionError, match="named index"):
        make(indexed)


@pytest.mark.parametrize("ids", [[5, 0, 9], np.array([5, 0, 9]), pa.array([5, 0, 9], pa.uint8())])
@pytest.mark.parametrize("entries", [(PAIRS,), (pa.array(KEYS), pa.array(VALUES)), (KEYS,)])
def test_given_ids(make, entries, ids):
    d = make(*entries, ids=ids)
    assert d.id_many(KEYS) == [5, 0, 9]
    assert [d.key(id) for id in [0, 1, 5, 9]] == ["żółw", None, "ab", "c"]
    assert list(d) == ["żółw", "ab", "c"]


def test_an_empty_column_of_ids_still_turns_ids_on(make):
    with pytest.warns(fks.BuildWarning, match="no keys; min_keys=1"):
        d = make([], ids=[])
    assert d.has_ids
    assert d == {}


def test_given_ids_may_take_all_64_bits(make):
    d = make(["a"], ids=[2**64 - 1])
    assert d.id_many(pa.array(["a", "b"])).to_pylist() == [2**64 - 1, None]
    for dtype in ["U", object]:
        assert d.id_many(np.array(["a", "b"], dtype)).tolist() == [2**64 - 1, None]


def test_given_ids_from_a_table_and_one_by_one(make, path):
    d = make(pa.table({"rank": [5, 0, 9], **TABLE}), id="rank")
    assert (d, d.id("c")) == (PAIRS, 9)
    with fks.Builder(path) as builder:
        builder.add("a", "x", id=7)
    assert fks.open(path).key(7) == "a"


@pytest.mark.parametrize(
    ("entries", "options", "error", "text"),
    [
        ("abc", {}, TypeError, "must be a collection"),
        (b"abc", {}, TypeError, "must be a collection"),
        (sys.__stdout__, {}, TypeError, "add_file"),
        (5, {}, TypeError, "not iterable"),
        (["a", 5], {}, TypeError, "entry 2: the key must be str or bytes, not int"),
        ({"a": None}, {}, TypeError, "entry 1: the value must be"),
        ([("a", "b", "c")], {}, TypeError, "2 items, not 3"),
        (["a", "\ud800"], {}, fks.InputError, "entry 2: the key has a lone surrogate"),
        (["a", ("b", "c")], {}, fks.InputError, "cannot add"),
        (["a" * (2**20 + 1)], {}, fks.InputError, "1 MiB"),
        ([("a", "1"), ("a", "2")], {}, fks.InputError, "duplicates='first'"),
        (["a"], {"min_keys": 2}, fks.InputError, "min_keys"),
        (pa.chunked_array([["a"], [None]]), {}, fks.InputError, "entry 2: the key is null"),
        (pa.table({"k": ["a"], "v": [None]}), {}, fks.InputError, "the value is null"),
        (["a", "b"], {"values": ["1"]}, fks.InputError, "same length"),
        (pa.array(["a"]), {"values": pa.array(["1", "2"])}, fks.InputError, "same length"),
        (["a", "b"], {"values": "12"}, TypeError, "must be a collection"),
        ({"a", "b"}, {"values": ["1", "2"]}, TypeError, "no order"),
        (["a"], {"values": {"a": "1"}}, TypeError, "not a mapping"),
        (["a"], {"ids": [-1]}, fks.InputError, "id -1 is out of range"),
        (pa.array(["a"]), {"ids": pa.array([-1])}, fks.InputError, "id -1 is out of range"),
        (["a"], {"ids": [0.5]}, TypeError, "must be an int"),
        (["a", "b"], {"ids": [1, 1]}, fks.InputError, "id"),
        (["a"], {"ignorecase": True}, TypeError, "unexpected keyword argument 'ignorecase'"),
        (["a"], {"ignore_case": "no"}, TypeError, "ignore_case must be True or False"),
        (["a"], {"meta": {"version": 1}}, TypeError, "meta must be"),
        (["a"], {"progress": 1}, TypeError, "progress must be callable"),
        (["a"], {"seed": -1}, fks.OptionError, "seed=-1"),
        (["a"], {"memory": 1}, fks.OptionError, "1 MiB"),
        (["a"], {"duplicates": "any"}, fks.OptionError, "'first'"),
        (["a"], {"bloom": 2}, fks.OptionError, "between 0 and 1"),
        (["a"], {"bloom": 0.1, "layout": "classic"}, fks.OptionError, "layout="),
        (["a"], {"family": "matrix"}, fks.OptionError, "layout='classic'"),
        (["a"], {"temp_dir": "/no/such/folder"}, FileNotFoundError, "temp_dir="),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_failed_build_keeps_the_old_file(path, entries, options, error, text):
    fks.build(path, PAIRS)
    with pytest.raises(error, match=text):
        fks.build(path, entries, **options)
    assert fks.open(path) == PAIRS
    assert os.listdir(path.parent) == [path.name]


def test_a_stream_that_fails_midway_writes_nothing(path):
    def batches():
        yield pa.record_batch(TABLE)
        raise RuntimeError("the source broke")

    stream = pa.RecordBatchReader.from_batches(pa.table(TABLE).schema, batches())
    with pytest.raises(fks.InputError, match="the source broke"):
        fks.build(path, stream)
    assert not path.exists()


def test_the_builder_writes_on_a_clean_exit_only(path):
    with fks.Builder(path) as builder:
        builder.add("a", "1")
        with pytest.raises(TypeError):
            builder.add("b", None)
        builder.update({"c": "3", "d": "4"})
        builder.exclude("d")
        assert not path.exists()
    assert builder.summary.keys() == fks.Summary.__annotations__.keys()
    assert builder.summary["removed"] == 1
    with pytest.raises(fks.ClosedError):
        builder.add("late", "5")
    with pytest.raises(ZeroDivisionError), fks.Builder(path) as builder:
        builder.add(str(1 / 0))
    with fks.Builder(path) as builder:
        builder.discard()
    assert fks.open(path) == {"a": "1", "c": "3"}


def test_a_swallowed_error_does_not_publish_half_an_input(path):
    builder = fks.Builder(path)
    with pytest.raises(TypeError):
        builder.update(["a", 5, "b"])
    with pytest.raises(fks.ClosedError), builder:
        pass
    assert not path.exists()


def test_an_output_that_cannot_be_written_fails_at_once(tmp_path):
    with pytest.raises(FileNotFoundError) as caught:
        fks.Builder(tmp_path / "missing" / "out.fks")
    assert "missing" in caught.value.filename


def test_a_change_of_folder_does_not_move_the_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with fks.Builder("out.fks") as builder:
        builder.add("a")
        monkeypatch.chdir(tmp_path.parent)
    assert "a" in fks.open(tmp_path / "out.fks")


def test_options_reach_the_file(make):
    d = make(["Größe"], ignore_case=True, normalize="NFC", layout="classic", family="matrix")
    assert "GRO\u0308SSE" in d
    assert (d.stats()["layout"], d.stats()["family"]) == ("classic", "matrix")
    for policy, value in [("first", "1"), ("last", "2")]:
        with pytest.warns(fks.BuildWarning, match="1 conflicting value") as caught:
            assert make([("a", "1"), ("a", "2")], duplicates=policy)["a"] == value
        assert caught[0].filename.endswith("conftest.py")


def test_a_dictionary_as_input_keeps_its_options_and_values(make):
    old = make([("A", "1"), ("A", "2")], duplicates="all", ignore_case=True, meta={"m": "x"})
    new = make(old)
    assert (new.get_all("a"), new.meta) == (["1", "2"], {"m": "x"})
    with pytest.warns(fks.BuildWarning, match="case folding"):
        assert "a" not in make(old, ignore_case=False, normalize=False)


def test_a_build_does_not_enlarge_its_input(make):
    key = "".join(["żó", "łw"])
    size = sys.getsizeof(key)
    make({key: key})
    assert sys.getsizeof(key) == size


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_an_iterator_stays_within_the_memory_budget(run_python):
    output = run_python("""
        import re, fks

        def peak_mib():
            return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) >> 10

        before = peak_mib()
        entries = ((str(number), "x" * 2000) for number in range(60_000))
        summary = fks.build("big.fks", entries, memory=4 << 20, temp_dir=".", threads=2)
        print(peak_mib() - before, summary["spilled_bytes"] >> 20, summary["file_bytes"] >> 20)
    """)
    growth, spilled, file_size = map(int, output.split())
    assert growth <= 4 + 32
    assert min(spilled, file_size) > 100
