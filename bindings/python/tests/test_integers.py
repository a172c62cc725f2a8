"""Files whose keys are integers."""

import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import fks
import fks.shards

LARGEST = 2**64 - 1
CODES = {404: "Not Found", -40: "cold", 0: "zero", 2**63 - 1: "most", -(2**63): "least"}
WIDTHS = ["int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64"]
NOT_NUMBERS = ["404", (404).to_bytes(8, "little"), "12345678", 404.0, True, np.True_, None]


@pytest.fixture(params=[{}, {"shards": 3}, {"layout": "classic"}], ids=str)
def codes(make, request):
    return make(CODES, integers=True, ids=True, **request.param)


def test_it_is_a_mapping_from_int(codes):
    assert codes.stats()["integers"] == "signed"
    assert codes[404] == codes[np.uint16(404)] == "Not Found"
    assert (codes.get(5), codes.get_all(-40), codes.id(-40), codes.key(1)) == (
        None,
        ["cold"],
        1,
        -40,
    )
    assert list(codes.items()) == list(CODES.items())
    assert {type(key) for key in codes} == {int}
    assert codes == CODES
    assert codes != {str(key): value for key, value in CODES.items()}
    assert codes.keys() & {404, "404", 5} == {404}
    assert (404, "Not Found") in codes.items()
    assert False not in codes.keys()  # noqa: SIM118
    assert pickle.loads(pickle.dumps(codes))[-40] == "cold"
    assert dict(fks.open(codes.path, binary=True))[404] == b"Not Found"
    with pytest.raises(KeyError, match="5"):
        codes[5]


@pytest.mark.parametrize("key", NOT_NUMBERS, ids=repr)
def test_only_integers_are_keys(make, path, key):
    codes = make(CODES, integers=True, ids=True)
    for ask in [codes.get, codes.__contains__, codes.id, codes.get_all, codes.view]:
        with pytest.raises(TypeError, match="must be an int"):
            ask(key)
    if key is not None:
        with pytest.raises(TypeError, match="must be an int"):
            codes.get_many([key])
    with pytest.raises(TypeError, match="must be an int"):
        fks.shards.Router(4, integers=True).route(key)
    with fks.Builder(path, integers=True) as builder:
        with pytest.raises(TypeError, match="entry 1: the key must be an int"):
            builder.add(key)
        with pytest.raises(TypeError, match="must be an int"):
            builder.exclude(key)
        builder.add(1)
    assert list(fks.open(path)) == [1]


def test_columns_of_other_types_are_refused(codes, path):
    for column in [pa.array(["12345678"]), np.array(["12345678"]), np.array([404.0])]:
        with pytest.raises(TypeError, match="int"):
            codes.contains_many(column)
        with pytest.raises(TypeError, match="int"):
            fks.build(path, column, integers=True)
    with pytest.raises(TypeError, match="integers"):
        codes.match_domain("abc.test")


@pytest.mark.parametrize("keys", [[404], np.array([404]), pa.array([404])], ids=type)
def test_the_error_for_a_number_names_the_option(colours, path, keys):
    for attempt in [colours.get_many, fks.shards.Router(4).route_many]:
        with pytest.raises(TypeError, match="integers=True"):
            attempt(keys)
    with pytest.raises(TypeError, match="integers=True"):
        fks.build(path, keys)


@pytest.mark.parametrize("options", [{}, {"bloom": 1e-9}, {"shards": 2}], ids=str)
@pytest.mark.parametrize(("stored", "twin"), [(LARGEST, -1), (-1, LARGEST)])
def test_a_number_out_of_range_is_absent(make, options, stored, twin):
    file = make([stored], integers=True, **options)
    assert file.stats()["integers"] == ("signed" if stored < 0 else "unsigned")
    queries = [stored, twin, stored + 2**64, -(10**5000)]
    assert [query in file for query in queries] == [True, False, False, False]
    assert file.contains_many(queries) == [True, False, False, False]
    dtype = "int64" if twin < 0 else "uint64"
    assert file.contains_many(np.array([twin], dtype)).tolist() == [False]
    assert file.contains_many(pa.array([twin, None], dtype)).to_pylist() == [False, None]
    if "bloom" not in options:
        assert list(file) == [stored]
        assert file.get_many(pa.array([twin], dtype)).to_pylist() == [None]


@pytest.mark.parametrize("dtype", WIDTHS)
def test_columns_of_every_width(make, dtype):
    limits = np.iinfo(dtype)
    numbers = [limits.max, limits.min, 7]
    keys = np.array(numbers, dtype)
    swapped = keys.astype(keys.dtype.newbyteorder())
    encoded = pa.array(keys).dictionary_encode()
    for column in [keys, swapped, pa.array(keys), encoded, pl.Series(keys), pd.Series(keys)]:
        file = make(column, ["a", "b", "c"], integers=True, ids=True)
        assert list(file) == numbers
        assert np.asarray(file.get_many(column)).tolist() == ["a", "b", "c"]
    queries = np.array([[7, 8], [limits.min, limits.max]], dtype).T
    assert file.id_many(queries).tolist() == [[2, 1], [None, 0]]
    assert file.id_many(keys[::-2]).tolist() == [2, 0]
    assert file.id_many(pa.array([None, 8, 7], dtype)).to_pylist() == [None, None, 2]


def test_large_batches_and_tables(make):
    table = pa.table({"n": np.arange(0, 9000, 3), "text": [str(n) for n in range(0, 9000, 3)]})
    file = make(table, integers=True, shards=4)
    expected = [None if n % 3 else str(n) for n in range(9000)]
    assert file.get_many(range(9000)) == expected
    assert file.get_many(np.arange(9000)).tolist() == expected
    assert file.get_many(pl.Series(range(9000))).to_list() == expected
    assert file.get_many(pl.Series([])).to_list() == []
    assert file.get_many(pl.Series([None])).to_list() == [None]


def test_decimals_without_a_fraction_are_integers(make):
    keys = pa.array([Decimal(LARGEST), Decimal(7)], pa.decimal128(20, 0))
    file = make(keys, ["a", "b"], integers=True)
    assert dict(file) == {LARGEST: "a", 7: "b"}
    assert file.get_many(keys).to_pylist() == ["a", "b"]
    with pytest.raises(TypeError, match="integers"):
        file.get_many(pa.array([Decimal("0.7")]))


@pytest.mark.parametrize(
    ("keys", "integers", "message"),
    [
        ([-1, LARGEST], True, "not both"),
        ([2**63], "signed", "too large"),
        ([-1], "unsigned", "negative"),
        ([1, 2**64], True, "entry 2: the key does not fit in 64 bits"),
        (pa.array([1, None]), True, "entry 2: the key is null"),
    ],
)
def test_keys_that_do_not_fit(path, keys, integers, message):
    with pytest.raises(fks.InputError, match=message):
        fks.build(path, keys, integers=integers)
    assert not path.exists()


def test_wrong_options(path):
    with pytest.raises(fks.OptionError, match="ignore case"):
        fks.Builder(path, integers=True, ignore_case=True)
    with pytest.raises(fks.OptionError, match="ignore case"):
        fks.shards.Router(2, integers=True, ignore_case=True)
    with pytest.raises(fks.OptionError, match="'signed', 'unsigned'"):
        fks.Builder(path, integers="i32")
    with pytest.raises(TypeError, match="integers must be True, False"):
        fks.Builder(path, integers=1)


def test_excluding_a_number_outside_the_range_removes_nothing(path):
    with fks.Builder(path, integers=True) as builder:
        builder.add(2**64 - 1, "greatest")
        builder.exclude(-1)
    assert fks.open(path) == {2**64 - 1: "greatest"}


def test_text_files_are_read_as_decimal(path, tmp_path):
    (tmp_path / "codes.tsv").write_text("007\tBond\n-3\tminus\n9\tgone\n")
    with fks.Builder(path, integers=True) as builder:
        builder.exclude(9)
        builder.add_file(tmp_path / "codes.tsv")
    assert fks.open(path) == {7: "Bond", -3: "minus"}
    (tmp_path / "codes.tsv").write_text("1\ta\nabcdefgh\tb\n")
    with pytest.raises(fks.InputError, match="not a decimal integer"):
        fks.Builder(path, integers=True).add_file(tmp_path / "codes.tsv")


def test_inheritance(make, path):
    source = make({404: "Not Found"}, integers=True)
    with fks.Builder(path) as builder:
        builder.update(source)
        builder.add(500, "Error")
        with pytest.raises(TypeError, match="must be an int"):
            builder.add("12345678", "text")
    assert fks.open(path) == {404: "Not Found", 500: "Error"}
    with pytest.warns(fks.BuildWarning, match="decimal text"):
        assert make(source, integers=False) == {"404": "Not Found"}


@pytest.mark.parametrize("excluded", ["404", (404).to_bytes(8, "little")])
def test_an_excluded_string_never_becomes_a_number(make, path, excluded):
    source = make([404], integers=True)
    builder = fks.Builder(path)
    builder.exclude(excluded)
    with pytest.raises(TypeError, match="excluded keys are strings"):
        builder.add_file(source.path)
    with pytest.raises(fks.ClosedError):
        builder.write()


@pytest.mark.parametrize(
    ("integers", "numbers"), [(True, [-5, 0, 9]), ("unsigned", [LARGEST, 0, 9])]
)
def test_shards_that_are_built_apart(path, integers, numbers):
    router = pickle.loads(pickle.dumps(fks.shards.Router(6, integers=integers)))
    indices = router.route_many(numbers)
    column = np.array(numbers, "int64" if integers is True else "uint64")
    assert router.route_many(column).tolist() == indices
    assert router.route_many(pa.array(column)).to_pylist() == indices
    receipts = []
    for shard in range(6):
        with fks.shards.ShardBuilder(path, shard, 6, integers=integers, compress=True) as builder:
            builder.update({n: str(n) for n in numbers if router.route(n) == shard})
        receipts.append(builder.receipt)
    assert fks.shards.commit(path, receipts)["compressed_values"]
    assert fks.open(path) == {n: str(n) for n in numbers}


def test_shards_keep_to_one_kind(path):
    with pytest.raises(fks.InputError, match="integers='unsigned'"):
        fks.shards.Router(2, integers="signed").route(LARGEST)
    with pytest.raises(fks.InputError, match="integers='signed'"):
        fks.shards.Router(2, integers="unsigned").route_many(pa.array([-1]))
    with pytest.raises(fks.InputError, match="too large for signed"):
        fks.shards.ShardBuilder(path, 0, 1, integers=True).add(LARGEST)
