"""Shared and compressed values, arrays as values, and views of them."""

import ctypes
import gc
import json
import struct
import sys
from array import array

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import fks

RECORDS = {
    f"key {n}": json.dumps({"section": "bibliothèques", "priority": "optional", "size": n % 700})
    for n in range(3000)
} | {"empty": "", "": "~"}
WORDS = ["king", "queen", "pawn"]
VECTORS = np.arange(12, dtype=np.float32).reshape(3, 4) / 4


@pytest.mark.parametrize(
    "options",
    [
        {"share_values": True},
        {"compress": True},
        {"compress": True, "share_values": True, "shards": 2},
    ],
    ids=str,
)
def test_smaller_files_read_alike(make, options):
    plain_bytes = make(RECORDS).stats()["file_bytes"]
    file = make(RECORDS, **options)
    stats = file.stats()
    assert stats["file_bytes"] < plain_bytes * 0.7
    assert stats["shared_values"] == options.get("share_values", False)
    assert stats["compressed_values"] == options.get("compress", False)
    assert (stats["value_align"], stats["integers"]) == (1, None)

    assert file == RECORDS == dict(file.items())
    assert sorted(file.values()) == sorted(RECORDS.values())
    assert file["key 7"] == RECORDS["key 7"]
    queries, expected = [*RECORDS, "absent"], [*RECORDS.values(), None]
    assert file.get_many(queries) == expected
    assert file.get_many(np.array(queries)).tolist() == expected
    assert file.get_many(pa.array([*queries, None])).to_pylist() == [*expected, None]
    assert fks.open(file.path, binary=True).get_many(["key 7"]) == [RECORDS["key 7"].encode()]


def test_several_compressed_values(make):
    values = list(RECORDS.values())[:700]
    file = make([("key", value) for value in values], duplicates="all", compress=True)
    assert file.get_all("key") == values


def test_false_turns_an_inherited_option_off(make):
    def storage(file):
        return [
            file.stats()[name] for name in ("shared_values", "compressed_values", "value_align")
        ]

    small = make({"a": "b"}, share_values=True, compress=True)
    assert storage(make(small)) == [True, True, 1]
    assert storage(make(small, share_values=False, compress=False)) == [False, False, 1]
    aligned = make({"a": "b"}, align=16)
    assert storage(make(aligned)) == [False, False, 16]
    assert storage(make(aligned, align=False)) == [False, False, 1]


def test_wrong_options(path):
    for options in [
        {"align": 3},
        {"align": 0},
        {"align": 8, "compress": True},
        {"bloom": 0.1, "share_values": True},
    ]:
        with pytest.raises(fks.OptionError):
            fks.Builder(path, **options)
    with pytest.raises(TypeError, match="align must be an int"):
        fks.Builder(path, align=True)
    with pytest.warns(fks.BuildWarning, match="no values"):
        fks.build(path, ["a"], compress=True)


def fixed_size_lists(rows):
    return pa.FixedSizeListArray.from_arrays(rows.reshape(-1), rows.shape[1])


@pytest.mark.parametrize("keys", [WORDS, pa.array(WORDS)], ids=type)
@pytest.mark.parametrize(
    "values",
    [
        VECTORS,
        np.asfortranarray(VECTORS),
        VECTORS.reshape(3, 2, 2),
        [array("f", row) for row in VECTORS],
        [(ctypes.c_float * 4)(*row) for row in VECTORS],
        fixed_size_lists(VECTORS),
        fixed_size_lists(np.vstack([-VECTORS, VECTORS])).slice(3),
        pa.array([[9], *VECTORS.tolist()], pa.list_(pa.float32())).slice(1),
        pa.FixedShapeTensorArray.from_numpy_ndarray(VECTORS.reshape(3, 2, 2)),
        pl.Series(VECTORS),
        pl.Series(VECTORS.reshape(3, 2, 2)),
        pl.Series(VECTORS.tolist(), dtype=pl.List(pl.Float32)),
        pd.Series(list(VECTORS)),
    ],
    ids=type,
)
def test_embeddings_from_any_source(make, keys, values):
    file = make(keys, values, align=16)
    assert [file.view(word, "f").tolist() for word in WORDS] == VECTORS.tolist()


@pytest.mark.parametrize(
    ("values", "error", "message"),
    [
        (np.array(["2020-01-01"], "datetime64[D]"), TypeError, "not datetime64"),
        (np.array([[object()]]), TypeError, "not of objects"),
        (np.array([["text"]]), TypeError, "or strings"),
        (VECTORS[:1].astype(VECTORS.dtype.newbyteorder()), TypeError, "byte order"),
        (np.ma.masked_array([[1.0, 2.0]], [[False, True]]), TypeError, "masked"),
        (pa.array([[0.5, None]]), fks.InputError, "entry 1: the value, or a number in it, is null"),
        (pa.array([None], pa.list_(pa.int8(), 2)), fks.InputError, "is null"),
    ],
)
def test_values_that_would_be_misread(path, values, error, message):
    with pytest.raises(error, match=message):
        fks.build(path, pa.array(["key"]), values)


def test_a_memoryview_is_checked_as_its_array_is(make):
    objects = memoryview(np.array([object()]))
    with pytest.raises(TypeError, match=r"entry 1: .* byte order"):
        make({"key": memoryview(VECTORS[0].astype(VECTORS.dtype.newbyteorder()))})
    with pytest.raises(TypeError, match="not of objects"):
        make({"key": objects})
    with pytest.raises(TypeError, match="view of objects"):
        make([objects])
    assert make({"key": memoryview(b"a-b")[::2]})["key"] == "ab"


@pytest.mark.parametrize("letter", "BbHhIiLlQqefd")
def test_every_format(make, letter):
    numbers = np.array([1, 2, 100], letter)
    view = make({"odd": b"x", 7 * "k": numbers}, align=8).view(7 * "k", format=letter)
    assert (view.format, view.itemsize, view.shape) == (letter, struct.calcsize(letter), (3,))
    assert np.asarray(view).dtype == numbers.dtype
    assert np.asarray(view).tolist() == [1, 2, 100]


@pytest.mark.parametrize("in_memory", [False, True])
@pytest.mark.parametrize("shards", [1, 2])
def test_a_view_is_in_place_and_outlives_its_file(path, in_memory, shards):
    fks.build(path, range(3), VECTORS, integers=True, align=256, shards=shards)
    file = fks.open(path, in_memory=in_memory)
    first, second = np.frombuffer(file.view(1), np.float32), np.asarray(file.view(1, "f"))
    assert first.ctypes.data == second.ctypes.data
    assert first.ctypes.data % 256 == 0
    cast = file.view(2).cast("f")
    file.close()
    with pytest.raises(fks.ClosedError):
        file.view(1)
    del file, second
    path.unlink()
    gc.collect()
    assert [first.tolist(), cast.tolist()] == VECTORS[1:].tolist()


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_the_last_view_unmaps_the_file(make, path):
    def is_mapped():
        with open("/proc/self/maps") as maps:
            return str(path) in maps.read()

    view = make({"key": "value"}).view("key")
    assert is_mapped()
    view.release()
    assert not is_mapped()


def test_a_view_cannot_be_written_to(colours):
    view = colours.view("apple")
    assert (view, colours.view("plum")) == (b"red", b"")
    with pytest.raises(TypeError, match="read-only"):
        view[0] = 0
    with pytest.raises(TypeError, match="read-write"):
        struct.pack_into("B", view.obj, 0, 0)
    assert not np.frombuffer(view.obj, np.uint8).flags.writeable
    with pytest.raises(TypeError, match="cannot create"):
        type(view.obj)()


def test_views_that_are_refused(make):
    file = make({"key": bytes(12)}, align=4)
    with pytest.raises(KeyError, match="absent"):
        file.view("absent")
    with pytest.raises(fks.OptionError, match="build it with align=8"):
        file.view("key", "d")
    with pytest.raises(fks.OptionError, match="format='>f' is not valid"):
        file.view("key", ">f")
    with pytest.raises(fks.OptionError, match="12 bytes is not a whole number"):
        make(file, align=8).view("key", "d")
    with pytest.raises(fks.UnsupportedError, match="compress=False"):
        make({"key": "x"}, compress=True).view("key")
