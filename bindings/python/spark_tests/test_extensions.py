"""Integer keys, and shared, compressed and aligned values."""

from decimal import Decimal

import pyarrow as pa
import pytest

import fks
import fks.spark

LARGEST = 2**64 - 1


def answers(df):
    return [row[-1] for row in df.collect()]


def test_integer_keys_and_compressed_values(words, table, path):
    rows = words.selectExpr("cast(number - 500 as short) as n", "repeat(meaning, 5) as text")
    options = {"integers": True, "compress": True, "share_values": True}
    summary = fks.spark.build(rows, path, key="n", value="text", shards=3, **options)
    assert (summary["integers"], summary["compressed_values"]) == ("signed", True)
    assert summary["shared_values"]
    assert fks.open(path) == {n - 500: f"meaning {n}" * 5 for n in range(1000)}
    found = fks.spark.lookup(table(n=[-500, None, 500, 7]), path, key="n")
    assert answers(found) == ["meaning 0" * 5, None, None, "meaning 507" * 5]


def test_unsigned_keys_and_aligned_arrays(table, path):
    keys = pa.array([Decimal(LARGEST), Decimal(1)], pa.decimal128(20, 0))
    rows = table(n=keys, vector=pa.array([[0.5, 1], [2, -1]], pa.list_(pa.float32())))
    with pytest.raises(fks.InputError, match="integers='unsigned'"):
        fks.spark.build(rows, path, key="n", integers=True, shards=2)
    # Some of the shards are empty.
    fks.spark.build(rows, path, key="n", value="vector", integers="unsigned", align=16, shards=4)
    file = fks.open(path, binary=True)
    assert [file.view(n, "f").tolist() for n in (LARGEST, 1)] == [[0.5, 1], [2, -1]]
    # This comes first, so that it must fetch whatever shard it needs.
    assert answers(fks.spark.lookup(table(n=[-1]), path, key="n", binary=True)) == [None]
    assert answers(fks.spark.lookup(rows, path, key="n", binary=True)) == [file[LARGEST], file[1]]


def test_a_null_value_is_reported_with_its_number(table, path):
    rows = table(n=[7], text=pa.array([None], pa.string()))
    with pytest.raises(fks.InputError, match="key 7 has a null in the column 'text'"):
        fks.spark.build(rows, path, key="n", value="text", integers=True, shards=1)


def test_mistakes_are_refused_before_any_job(spark, words, path):
    fks.build(path, [404], integers=True)
    tracker = spark.sparkContext.statusTracker()
    jobs = set(tracker.getJobIdsForGroup())
    with pytest.raises(TypeError, match="key='word' must be a column of integers"):
        fks.spark.lookup(words, path, key="word")
    with pytest.raises(TypeError, match="key='word' must be a column of integers"):
        fks.spark.build(words, path, key="word", integers=True)
    for options, message in [
        ({"integers": True, "ignore_case": True}, "ignore case"),
        ({"value": "meaning", "compress": True, "align": 8}, "compressed and aligned"),
        ({"value": "meaning", "align": 3}, "power of two"),
        ({"compress": True}, "compress= concerns values"),
    ]:
        with pytest.raises(fks.OptionError, match=message):
            fks.spark.build(words, path, key="number", **options)
    assert set(tracker.getJobIdsForGroup()) == jobs
