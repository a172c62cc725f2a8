"""Numbers, JSON, arrays and rows come back as they went in."""

import copy
import datetime as dt
import itertools
import pickle
from decimal import Decimal

import numpy as np
import polars as pl
import pyarrow as pa
import pytest

import fks

NOON = dt.datetime(2024, 2, 29, 12, tzinfo=dt.timezone.utc)
COLUMNS = {
    "flag": pa.array([True, False, None]),
    "small": pa.array([-128, 127, None], pa.int8()),
    "wide": pa.array([-(2**63), 2**63 - 1, None]),
    "unsigned": pa.array([2**64 - 1, 0, None], pa.uint64()),
    "single": pa.array([0.5, float("inf"), None], pa.float32()),
    "double": pa.array([0.1, -0.0, None]),
    "money": pa.array([Decimal("-12.30"), Decimal(10**35), None], pa.decimal128(38, 2)),
    "day": pa.array([dt.date(1, 1, 1), dt.date(2024, 2, 29), None]),
    "zoned": pa.array([NOON, NOON, None], pa.timestamp("us", "Europe/Paris")),
    "span": pa.array([dt.timedelta(-1), dt.timedelta(0, 1), None], pa.duration("ms")),
    "words": pa.array([["é", None], [], None]),
    "nested": pa.array([{"a": [{"b": b"\xff\0"}]}, {"a": None}, None]),
}
KEYS = ["a", "b", "c"]


@pytest.mark.parametrize(
    "options", [{}, {"compress": True, "share_values": True}, {"shards": 3}, {"align": 8}]
)
def test_rows_keep_their_columns(make, options):
    rows = pa.table({**COLUMNS, "text": ["", "\0", None], "bytes": [b"\xff", b"", None]})
    d = make(rows.append_column("k", [KEYS]), key="k", **options)
    found = d.get_many(pa.array([*KEYS, "absent", None]))
    assert found[:3].equals(rows.to_struct_array().combine_chunks())
    assert found[3:].to_pylist() == [None, None]
    assert [d[key] for key in KEYS] == d.get_many(KEYS) == rows.to_pylist()


@pytest.mark.parametrize("name", COLUMNS)
@pytest.mark.parametrize("keys", [KEYS[:2], pa.array(KEYS[:2])], ids=["objects", "arrow"])
def test_a_lone_column_keeps_its_type(make, name, keys):
    column = COLUMNS[name][:2]
    assert make(keys, column).get_many(pa.array(KEYS[:2])).equals(column)
    with pytest.warns(fks.BuildWarning, match="no keys"):
        assert make(keys[:0], column[:0]).get_many(pa.array(KEYS)).type == column.type


def test_objects_beside_a_typed_column_are_counted_and_checked(make):
    numbers = pa.chunked_array([range(1500), [], range(1500, 3000)], pa.int16())
    d = make(range(3000), numbers, ids=range(5, 3005), integers=True)
    assert (d.value_type, d[2999], d.id(2999)) == ("i16", 2999, 3004)
    with pytest.raises(TypeError, match="entry 3000: the key must be"):
        make([*map(str, range(2999)), None], numbers)
    with pytest.raises(fks.InputError, match="same length"):
        make(["a"], numbers)


@pytest.mark.parametrize(
    ("values", "value_type"),
    [
        ([3, -(2**63)], "integer"),
        ([3, 2**64 - 1], "integer"),
        ([3, 2.5], "float"),
        ([True, False], "bool"),
        ([{"é": [1, None]}, [1.5], "text", 7, None, True], "json"),
    ],
)
def test_the_type_does_not_depend_on_the_order(make, values, value_type):
    for order in itertools.islice(
        itertools.permutations(values), 0, None, 1 + len(values) // 5 * 60
    ):
        entries = {str(index): value for index, value in enumerate(order)}
        for d in [make(entries), make(list(entries), list(order))]:
            assert (d.value_type, dict(d)) == (value_type, entries)
            assert all(item in d.items() for item in entries.items())


@pytest.mark.parametrize(
    ("values", "options", "error", "message"),
    [
        ([-1, 2**63], {}, fks.InputError, "entry 2.*64 bits"),
        ([0.5, 2**53 + 1], {}, fks.InputError, "entry 2"),
        ([2**53 + 1, 0.5], {}, fks.InputError, "entry 2"),
        ([1, "2"], {}, fks.InputError, "entry 2.*string"),
        ([1, 300], {"value_type": "u8"}, fks.InputError, "entry 2.*300"),
        ([{1: 2}, {}], {}, TypeError, "entry 1.*only str as keys"),
        ([[float("nan")], []], {}, TypeError, "entry 1.*JSON cannot"),
        ([np.float32(1), 0.123456789012], {}, fks.InputError, "entry 2"),
        ([np.ones(2, "f4"), np.ones(8, bool)], {}, TypeError, "entry 2.*plain numbers"),
        ([np.ones(2, "f4"), np.ones(2)], {}, fks.InputError, r"entry 2.*f64\[2\]"),
        (pa.array([[("a", 1)], []], pa.map_(pa.string(), pa.int8())), {}, TypeError, "Map"),
        (pa.array([1, 2]).dictionary_encode(), {}, TypeError, "Dictionary"),
        (pa.array([1, None]), {}, fks.InputError, r"entry 2.*null.*value=\["),
    ],
)
def test_what_would_change_is_refused(make, values, options, error, message):
    with pytest.raises(error, match=message):
        make(["a", "b"], values, **options)


def test_defaults(make):
    d = make({"a": 3}, ids=True)
    for keys in [["a", "x"], np.array(["a", "x"]), np.array(["a", None]), pl.Series(["a", None])]:
        assert list(d.get_many(keys, default=-1)) == [3, -1]
        assert list(d.id_many(keys, default=7)) == [0, 7]
    for keys in [np.array(["x"]), np.array(["x"], object), pa.array(["x"])]:
        with pytest.raises(fks.OptionError, match=r"default=0\.5"):
            d.get_many(keys, default=0.5)
    assert make({"a": "b"}).get_many(pa.array(["x"]), default="?").to_pylist() == ["?"]
    with pytest.raises(fks.OptionError, match="no string"):
        make({"a": "b"}).get_many(pa.array(["x"]), default=0)


def test_a_list_joins_arrays_as_numbers(make):
    assert make({"a": np.ones(2, "f4"), "<pad>": [0, 0.5]})["<pad>"].tolist() == [0, 0.5]


def test_text_in_a_dictionary_is_never_read_as_the_bytes_of_an_array(tmp_path, path):
    fks.build(tmp_path / "arrays", {"a": np.ones(2, "f4")})
    fks.build(tmp_path / "text", {"b": "0.5 0.25"})

    def merged(**options):
        with fks.Builder(path, **options) as builder:
            builder.add_file(tmp_path / "arrays", tmp_path / "text")
        return fks.open(path)["b"]

    with pytest.warns(fks.BuildWarning, match="now plain bytes"):
        assert merged() == "0.5 0.25"
    assert merged(value_type="f32[2]").tolist() == [0.5, 0.25]


@pytest.mark.parametrize("keys", [["a"], pa.array(["a"])])
def test_a_column_of_strings_is_the_text_of_a_given_type(make, keys):
    assert make(keys, pa.array(["[12]"]), value_type="json")["a"] == [12]


@pytest.mark.parametrize("kind", ["U7", object])
def test_an_unknown_word_fetches_no_row(make, kind):
    d, words = make({"a": 0}, ids=True), np.array(["unknown"], kind)
    for answers in [d.id_many(words), d.get_many(words)]:
        assert answers.mask.all()
        with pytest.raises(IndexError):
            np.ones((3, 2))[answers]


def test_missing_keys_are_absent(colours):
    assert colours.get_many(["apple", None, float("nan")]) == ["red", None, None]
    assert colours.contains_many(np.full(2, np.nan)).tolist() == [False, False]


def test_digests_keep_their_last_zeros_in_a_void_array(make):
    digest = b"\1" * 19 + b"\0"
    d = make([digest])
    assert d.contains_many(np.array([digest], "V20")).all()
    assert not d.contains_many(np.array([digest], "S20")).any()


def test_key_many(colours, make):
    assert colours.key_many([1, 9, -1, None]) == ["żółw", None, None, None]
    ids = colours.id_many(np.array([["apple", "x"]]))
    assert colours.key_many(ids).tolist() == [["apple", None]]
    assert colours.key_many(pl.Series([0, -1, None])).to_list() == ["apple", None, None]
    assert make([-5], integers=True, ids=True).key_many(pa.array([0])).equals(pa.array([-5]))


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8", "u2", "i8"])
@pytest.mark.parametrize("options", [{}, {"compress": True}, {"shards": 2}])
def test_matrix(make, dtype, options):
    vectors = np.arange(18).reshape(3, 2, 3).astype(dtype)
    d = make(KEYS, vectors, **options)
    for keys in [["c", "a"], ("c", "a"), np.array(["c", "a"]), pa.array(["c", "a"])]:
        found = d.matrix(keys)
        assert found.dtype == dtype
        assert np.array_equal(found, vectors[[2, 0]])
    assert np.array_equal(d["b"], vectors[1])
    assert d.matrix([]).shape == (0, 2, 3)
    assert d.matrix(np.array([["a"], ["b"]])).shape == (2, 1, 2, 3)
    with pytest.raises(KeyError, match="unknown"):
        d.matrix(["a", "unknown"])
    for default in [0, np.zeros((2, 3))]:
        assert np.array_equal(d.matrix(["x", "b"], default=default), [0 * vectors[0], vectors[1]])
    with pytest.raises(fks.OptionError, match="default="):
        d.matrix(["x"], default=[1, 2])


def test_matrix_needs_arrays_of_one_shape(make):
    with pytest.raises(fks.OptionError, match="their type is not recorded"):
        make({"a": b"1234"}).matrix(["a"])
    d = make(pa.array(KEYS), pa.array([[1.0], [2.0], [3.0, 4.0]]))
    assert d.matrix(["a", "b"]).tolist() == [[1], [2]]
    with pytest.raises(ValueError, match="'a' and 'c' differ"):
        d.matrix(["a", "c"])


def test_a_view_needs_the_recorded_type(make):
    d = make({"a": np.array([1.0, 2.0])}, align=8)
    assert (d.view("a", "d").tolist(), len(d.view("a"))) == ([1, 2], 16)
    with pytest.raises(fks.OptionError, match="f64"):
        d.view("a", "f")


class Vocabulary(fks.Dict):
    pass


def test_a_subclass_survives_pickling(colours):
    original = Vocabulary(colours.path, binary=True)
    original.unknown = 3
    for again in [pickle.loads(pickle.dumps(original)), copy.copy(original)]:
        assert (type(again), again.unknown, again["apple"]) == (Vocabulary, 3, b"red")
