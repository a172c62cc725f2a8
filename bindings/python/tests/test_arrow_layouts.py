"""Arrow's rarer layouts give what the plain ones do."""

from decimal import Decimal

import pyarrow as pa
import pyarrow.compute as pc
import pytest

import fks
import fks.shards

DECIMALS = [pa.decimal32(9), pa.decimal64(18), pa.decimal128(38), pa.decimal256(76)]


@pytest.mark.parametrize("width", [pa.int16(), pa.int32(), pa.int64()])
def test_runs_as_queries(colours, width):
    plain = pa.array(["apple", "apple", "apple", None, "pear", "żółw", "żółw"])
    runs = pc.run_end_encode(plain, run_end_type=width)
    for start in range(len(plain) + 1):
        assert colours.get_many(runs[start:]) == colours.get_many(plain[start:])


def test_runs_as_entries(make):
    plain = {"key": [5, 6, 7, 8], "value": ["a", "a", "b", "b"], "id": [3, 2, 1, 0]}
    table = pa.table({name: pc.run_end_encode(pa.array(rows)) for name, rows in plain.items()})
    d = make(table[1:], key="key", value="value", id="id", integers=True)
    assert list(d.items()) == [(8, "b"), (7, "b"), (6, "a")]
    assert make(["w", "x", "y", "z"], table["value"]) == dict(zip("wxyz", "aabb", strict=True))
    lists = pa.RunEndEncodedArray.from_arrays([2], pa.array([[1, 2]], pa.list_(pa.uint8())))
    assert make(pa.array(["a", "b"]), lists, binary=True) == {b"a": b"\1\2", b"b": b"\1\2"}


@pytest.mark.parametrize("kind", DECIMALS, ids=str)
def test_decimals_of_every_width(make, kind):
    d = make(pa.array([Decimal(-7), Decimal(9)], kind), integers=True, ids=True)
    assert list(d) == [-7, 9]
    assert d.id_many(pa.array([Decimal(9), None, Decimal(1)], kind)).to_pylist() == [1, None, None]


@pytest.mark.parametrize("number", [2**128 + 9, 9 - 2**128])
def test_a_huge_decimal_does_not_wrap(make, number):
    huge = pa.array([Decimal(number)], pa.decimal256(76))
    assert make([9], integers=True).contains_many(huge).to_pylist() == [False]
    with pytest.raises(fks.InputError):
        make(huge, integers=True)


@pytest.mark.parametrize("index", [-1, 1])
def test_a_dictionary_index_out_of_range(colours, make, index):
    keys = pa.DictionaryArray.from_arrays([0, None, index], ["apple"], safe=False)
    for use in [colours.get_many, make, fks.shards.Router(2).route_many]:
        with pytest.raises(fks.InputError, match=rf"row 2 .* index {index},"):
            use(keys)
