"""Batches over lists, NumPy arrays and Arrow columns."""

import gc

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import fks

LONG = "a key that is too long to lie inside a view"
ENTRIES = {"apple": "red", "żółw": "zielony", "": "none", LONG: "long"}
KEYS = ["pear", "apple", None, LONG, "", "żółw", None, "apple", "x"]
STRING_TYPES = [
    pa.string(),
    pa.large_string(),
    pa.string_view(),
    pa.binary(),
    pa.large_binary(),
    pa.binary_view(),
    pa.dictionary(pa.int8(), pa.string()),
    pa.dictionary(pa.int64(), pa.binary()),
]


@pytest.fixture
def d(make):
    return make(ENTRIES, ids=True)


def ids_of(keys):
    return [list(ENTRIES).index(key) if key in ENTRIES else None for key in keys]


def check(d, column, keys, to_list=lambda answers: answers.to_pylist()):
    found = [None if key is None else key in ENTRIES for key in keys]
    assert to_list(d.contains_many(column)) == found
    assert to_list(d.get_many(column)) == [ENTRIES.get(key) for key in keys]
    assert to_list(d.id_many(column)) == ids_of(keys)


def test_iterables_give_lists(d):
    keys = [key for key in KEYS if key is not None]
    check(d, keys * 10_000, keys * 10_000, to_list=lambda answers: answers)
    assert d.id_many(tuple(keys)) == d.id_many(key.encode() for key in keys) == ids_of(keys)
    assert d.get_many([]) == []


@pytest.mark.parametrize("keys", ["apple", b"apple", bytearray(b"a"), 5, None, ["a", 5], [0.5]])
def test_a_wrong_batch_is_refused(d, keys):
    for method in [d.contains_many, d.get_many, d.id_many]:
        with pytest.raises(TypeError):
            method(keys)


@pytest.mark.parametrize("type", STRING_TYPES, ids=str)
def test_every_arrow_layout_whole_sliced_and_chunked(d, type):
    array = pa.array(KEYS, type)
    for start in range(len(KEYS) + 1):
        check(d, array[start : start + 4], KEYS[start : start + 4])
    check(d, pa.chunked_array([array[5:], array[:0], array]), KEYS[5:] + KEYS)
    check(d, pa.chunked_array([], type), [])


def test_rarer_arrow_layouts(d):
    check(d, pa.array([b"xxxxx", b"apple", None], pa.binary(5))[1:], ["apple", None])
    check(d, pa.array([b"", None], pa.binary(0)), ["", None])
    check(d, pa.array([None, None]), [None, None])
    check(d, pa.array([None], pa.dictionary(pa.int32(), pa.string())), [None])
    null_value = pa.DictionaryArray.from_arrays([1, 0, None], pa.array(["x", None, "apple"])[1:])
    check(d, null_value, ["apple", None, None])


def test_a_column_of_more_than_a_million_rows(d):
    rows = np.arange(1_100_000) % len(KEYS)
    assert d.id_many(pa.array(KEYS).take(rows)) == pa.array(ids_of(KEYS), pa.uint64()).take(rows)


def test_arrow_result_types(d, path):
    keys = pa.array(["apple"])
    assert d.contains_many(keys).type == pa.bool_()
    assert d.id_many(keys).type == pa.uint64()
    assert d.get_many(keys).type == pa.large_string()
    assert fks.open(path, binary=True).get_many(keys) == pa.array([b"red"], pa.large_binary())
    assert isinstance(d.id_many(pa.chunked_array([keys])), pa.ChunkedArray)


@pytest.mark.parametrize("dtype", [pl.String, pl.Binary, pl.Categorical])
def test_polars(d, dtype):
    keys = pl.Series("word", KEYS).cast(dtype)
    check(d, keys[1:], KEYS[1:], to_list=pl.Series.to_list)
    assert d.id_many(keys).name == "word"


def test_polars_nulls(d):
    check(d, pl.Series([None, None]), [None, None], to_list=pl.Series.to_list)


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_pandas_keeps_its_index(d, dtype):
    keys = pd.Series(KEYS, dtype=dtype, index=range(50, 50 + len(KEYS)))
    check(d, keys, KEYS, to_list=lambda answers: pa.array(answers).to_pylist())
    assert d.get_many(keys)[51] == "red"


def test_any_other_exporter_gets_an_array_that_outlives_everything(d):
    class Column:
        def __arrow_c_array__(self, requested_schema=None):
            return pa.array(KEYS).__arrow_c_array__()

    check(d, Column(), KEYS)
    values = d.get_many(Column())
    assert isinstance(values, fks.ArrowArray)
    assert len(values) == len(KEYS)
    imported = [pa.array(values), pa.array(values), pa.array(pl.Series(values).to_list())]
    d.close()
    del values
    gc.collect()
    for array in imported:
        assert array.to_pylist() == [ENTRIES.get(key) for key in KEYS]


def test_the_input_is_released(d):
    before = pa.total_allocated_bytes()
    d.id_many(pa.array(KEYS * 100))
    d.id_many(pa.chunked_array([KEYS * 100]))
    assert pa.total_allocated_bytes() == before


def test_wrong_arrow_input(d):
    with pytest.raises(TypeError, match="strings or bytes, not Int64"):
        d.id_many(pa.array([1]))
    with pytest.raises(TypeError, match="a table"):
        d.id_many(pa.table({"word": ["apple"]}))

    class Reused:
        capsules = pa.array(["apple"]).__arrow_c_array__()

        def __arrow_c_array__(self):
            return self.capsules

    assert d.id_many(Reused()).to_pylist() == [0]
    with pytest.raises(fks.InputError, match="used already"):
        d.id_many(Reused())


def test_two_values_that_are_utf8_only_together(make):
    d = make({"a": b"\xc5", "b": b"\xbc"})
    with pytest.raises(fks.NotUtf8Error):
        d.get_many(pa.array(["a", "b"]))


@pytest.mark.parametrize("dtype", ["U", ">U50", "S", object, np.dtypes.StringDType()], ids=str)
def test_numpy(d, dtype):
    keys = ["pear", "apple", LONG, "", "żółw", "a\0b"]
    array = np.array([key.encode() for key in keys] if dtype == "S" else keys, dtype)
    for rows in [slice(None), slice(None, None, -2), slice(0)]:
        check(d, array[rows], keys[rows], to_list=lambda answers: answers.tolist())
    check(d, np.broadcast_to(array[1:2], 5000), ["apple"] * 5000, lambda it: it.tolist())
    assert d.contains_many(array).dtype == bool
    ids = d.id_many(array.reshape(2, 3).T)
    assert ids.dtype == np.uint64
    assert ids.filled(9).tolist() == [[9, 2], [0, 1], [3, 9]]


def test_characters_at_the_edges_of_each_utf8_length(make):
    characters = "\x01\x7f\x80\xff\u07ff\u0800\uffff\U00010000\U0010ffff"
    keys = [first + second for first in characters for second in ["", *characters]]
    d = make([key.encode() for key in keys], ids=True)
    assert d.id_many(np.array(keys)).tolist() == d.id_many(keys) == list(range(len(keys)))


def test_unusual_numpy_arrays(d):
    unaligned = np.array([(1, "apple")], dtype=[("flag", "i1"), ("word", "U5")])["word"]
    assert d.id_many(unaligned).tolist() == [0]
    no_characters = np.array([0xD800, 0x110000], np.uint32).view("U1")
    assert d.contains_many(no_characters).tolist() == [False, False]
    assert d.id_many(np.array("apple")).tolist() == 0
    for wrong in [np.arange(3), np.array(["a", 5], object), np.ma.array(["apple"], mask=[True])]:
        with pytest.raises(TypeError):
            d.id_many(wrong)
