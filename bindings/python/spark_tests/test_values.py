"""Values that keep their type, and lookups that agree with Spark's own join."""

from datetime import datetime, time, timedelta, timezone
from decimal import Decimal

import pyarrow as pa
import pytest
from pyspark.errors import PythonException
from pyspark.sql import functions as sql

import fks
import fks.spark
from fks.spark import _lookup

#: An expression for each type. `h` is a hash, and the first rows have the extreme values.
TYPES = {
    "flag": "h > 0",
    "i8": "tinyint(shiftright(h, 56))",
    "i16": "smallint(shiftright(h, 48))",
    "i32": "int(shiftright(h, 32))",
    "i64": "h",
    "f32": "float(coalesce(get(array('NaN', '-0.0', '-Inf'), id), string(h / 7)))",
    "f64": "double(coalesce(get(array('NaN', '-0.0', '4.9e-324'), id), string(h / 7)))",
    "money": "cast(h % 1000000000 / 100 as decimal(9, 2))",
    "wide": "cast(concat(h, '123456789.0123456789') as decimal(38, 10))",
    "text": "repeat(concat('é\\0', h), id % 3)",
    "blob": "unhex(repeat(hex(h), id % 3))",
    "day": "date_from_unix_date(int(h % 700000))",
    "instant": "timestamp_micros(h div 200)",
    "clock": "cast(timestamp_micros(h div 200) as timestamp_ntz)",
    "span": "make_dt_interval(int(h % 9999), 0, 0, h % 60000000 / 1000000)",
    "numbers": "slice(array(h, 1, h div -2), 1, id % 4)",
    "vector": "array(float(h), float(id))",
    "words": "slice(array(string(h), null, ''), 1, id % 4)",
    "matrix": "array(array(h, null), array(), null)",
    "nested": "named_struct('a b', if(h > 0, h, null), 'c', array(named_struct('d', h > 0), null))",
}


def answers(df):
    return [row[-1] for row in df.collect()]


def generated(spark):
    hashes = "coalesce(get(array(-9223372036854775808, 9223372036854775807, 0), id), xxhash64(id))"
    rows = spark.range(300, numPartitions=1).selectExpr("id", f"{hashes} as h")
    return rows.selectExpr("id", *(f"{text} as {name}" for name, text in TYPES.items()))


def queries(spark):
    """Keys that are present, repeated, absent and null."""
    return spark.range(500, numPartitions=1).selectExpr("id as row", "nullif(id % 400, 7) as id")


def assert_same(found, joined):
    assert found.dtypes == joined.dtypes
    # Unlike equality, the text tells 0.0 from -0.0, and takes NaN for NaN.
    assert sorted(map(repr, found.collect())) == sorted(map(repr, joined.collect()))


def test_lone_columns_agree_with_a_left_join(spark, tmp_path):
    rows = generated(spark)
    value_types = {"i8": "i8", "i16": "i16", "i32": "i32", "i64": "integer", "blob": "bytes"}
    for name in TYPES:
        options = {"value": name, "value_type": value_types.get(name), "shards": 1}
        fks.spark.build(rows, tmp_path / name, key="id", **options)
    # Each lookup of a query takes a Python process, so they are made a few at a time.
    for start in range(0, len(TYPES), 5):
        names, found = list(TYPES)[start : start + 5], queries(spark)
        for name in names:
            found = fks.spark.lookup(found, tmp_path / name, key="id", output=name)
        assert_same(found, queries(spark).join(rows, "id", "left").select("row", "id", *names))


def test_rows_agree_with_a_left_join(spark, path):
    holes = (f"if(xxhash64(id, '{name}') % 5 = 0, null, {name}) as {name}" for name in TYPES)
    rows = generated(spark).selectExpr("id", *holes, "null as nothing", "'X' collate UNICODE `a.b`")
    names = rows.columns[1:]
    options = {"shards": 3, "compress": True, "duplicates": "first", "order_by": "id"}
    fks.spark.build(rows, path, key="id", value=names, **options)

    rows = rows.withColumn("a.b", sql.lit("X"))
    structs = rows.select("id", sql.struct(*(f"`{name}`" for name in names)).alias("value"))
    joined = queries(spark).join(structs, "id", "left").select("row", "id", "value")
    assert_same(fks.spark.lookup(queries(spark), path, key="id"), joined)


def test_integers_stay_text_and_arrays_keep_their_bytes(spark, tmp_path):
    df = rows = spark.sql("select 'a' as k, -7 as n, array(1, 2, 3) as v")
    for name in "nv":
        fks.spark.build(rows, tmp_path / name, key="k", value=name, shards=2)
        df = fks.spark.lookup(df, tmp_path / name, key="k", output=f"found {name}")
    df = fks.spark.lookup(df, tmp_path / "v", key="k", binary=True)
    assert df.first()[3:] == ("-7", [1, 2, 3], b"\1\0\0\0\2\0\0\0\3\0\0\0")
    assert fks.open(tmp_path / "n").value_type is None


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("text", "string"),
        ("vector", "array<float>"),
        (["i8", "day"], "struct<i8:tinyint,day:date>"),
    ],
)
def test_an_empty_frame_keeps_its_type(spark, path, value, expected):
    with pytest.warns(fks.BuildWarning, match="no keys"):
        fks.spark.build(generated(spark).limit(0), path, key="id", value=value, shards=2)
    found = fks.spark.lookup(spark.range(2, numPartitions=1), path, key="id")
    assert (found.dtypes[-1], answers(found)) == (("value", expected), [None, None])


def test_types_that_spark_lacks_are_widened(table, tmp_path):
    moment, second = datetime(2024, 2, 29, 12, tzinfo=timezone.utc), timedelta(seconds=1)
    columns = {
        "u8": (255, pa.uint8(), "smallint"),
        "u16": (2**16 - 1, pa.uint16(), "int"),
        "u32": (2**32 - 1, pa.uint32(), "bigint"),
        "u64": (2**64 - 1, pa.uint64(), "decimal(20,0)"),
        "f16": (0.333251953125, pa.float16(), "float"),
        "view": ("é", pa.string_view(), "string"),
        "raw": (b"\xff", pa.binary_view(), "binary"),
        "digest": (b"\0\xff", pa.binary(2), "binary"),
        "pair": ([255, None], pa.list_(pa.uint8(), 2), "array<smallint>"),
        "words": (["a"], pa.large_list(pa.large_string()), "array<string>"),
        "zoned": (moment, pa.timestamp("ns", "Asia/Tokyo"), "timestamp"),
        "clock": (moment.replace(tzinfo=None), pa.timestamp("s"), "timestamp_ntz"),
        "span": (second, pa.duration("ms"), "interval day to second"),
    }
    arrays = {name: pa.array([it[0], None], it[1]) for name, it in columns.items()}
    fks.build(tmp_path / "rows", pa.table({"k": ["a", "b"], **arrays}), key="k")
    fks.build(tmp_path / "json", {"a": {"x": [1]}})
    fks.build(tmp_path / "huge", {"a": 2**64 - 1}, shards=2)
    fks.build(tmp_path / "grid", {"a": "[[1, 2], [3, 4]]"}, value_type="f16[2,2]")
    df = table(k=["a", "b", "c"]).coalesce(1)
    for name in ["rows", "json", "huge", "grid"]:
        df = fks.spark.lookup(df, tmp_path / name, key="k", output=name)
    assert df.select("rows.*").dtypes == [(name, it[2]) for name, it in columns.items()]
    assert [list(row.values())[1:] for row in df.toArrow().to_pylist()] == [
        [
            {name: it[0] for name, it in columns.items()},
            '{"x":[1]}',
            Decimal(2**64 - 1),
            [[1, 2], [3, 4]],
        ],
        [dict.fromkeys(columns), None, None, None],
        [None] * 4,
    ]


def test_what_spark_cannot_hold_is_refused(table, path):
    fks.build(path, pa.table({"k": ["a"], "opens": [time(9)]}), value=["opens"])
    with pytest.raises(fks.UnsupportedError, match=r"time64\[us\] of the column 'opens'"):
        fks.spark.lookup(table(k=["a"]), path, key="k")
    assert fks.spark.lookup(table(k=["a"]), path, key="k", binary=True).dtypes[1][1] == "binary"
    fks.build(path, pa.table({"k": ["a"], "at": pa.array([1], pa.timestamp("ns"))}), value=["at"])
    with pytest.raises(PythonException, match=r"words\.fks.*timestamp\[ns\].*would lose data"):
        fks.spark.lookup(table(k=["a"]), path, key="k").collect()


@pytest.mark.parametrize(
    ("column", "options", "error", "message"),
    [
        ("array(map(1, 2))", {"value": ["v"]}, TypeError, "map<int,int> in the column 'v'"),
        ("parse_json('1')", {"value": "v"}, TypeError, "variant in the column 'v'"),
        ("interval 1 year", {"value": "v"}, TypeError, "interval year in the column 'v'"),
        ("named_struct('a', 1, 'a', 2)", {"value": "v"}, TypeError, "struct<a:int,a:int> in"),
        ("1", {"value": []}, fks.OptionError, "at least one column"),
        ("1", {"value": ["v", "v"]}, fks.OptionError, "none twice"),
        ("1", {"value_type": "integer"}, fks.OptionError, "value_type= concerns values"),
        ("double(null)", {"value": "v"}, fks.InputError, r"key 'a' .* with value=\['v'\]"),
        ("300", {"value": "v", "value_type": "u8"}, fks.InputError, "300 is outside the range"),
    ],
)
def test_bad_values(spark, path, column, options, error, message):
    with pytest.raises(error, match=message):
        fks.spark.build(spark.sql(f"select 'a' k, {column} v"), path, key="k", shards=1, **options)
    assert not path.exists()


def test_keys_that_spark_compares_by_other_rules_get_a_note(spark, path):
    spark.sql("create table padded (k char(5), v varchar(5)) using parquet")
    padded, folded = spark.table("padded"), spark.sql("select 'A' collate UTF8_LCASE as k")
    with pytest.warns(fks.BuildWarning, match="'k' has the collation UTF8_LCASE") as notes:
        fks.spark.build(folded, path, key="k", shards=1)
    assert notes[0].filename == __file__
    for df, message in [
        (folded, "the collation UTF8_LCASE"),
        (spark.sql("select 'a' collate UTF8_BINARY_RTRIM as k"), "the collation UTF8_BINARY_RTRIM"),
        (padded, r"the type char\(5\)"),
    ]:
        with pytest.warns(UserWarning, match=f"as in Spark's join: the column 'k' has {message}"):
            fks.spark.lookup(df, path, key="k")
    # Warnings are errors in these tests, so the cures are shown to end the notes.
    fks.spark.lookup(padded, path, key="v")
    fks.spark.lookup(padded.selectExpr("rtrim(k) as k"), path, key="k")
    fks.spark.lookup(folded.selectExpr("cast(k as string) as k"), path, key="k")


def test_a_batch_may_have_more_than_2_gib_of_answers(spark, path):
    fks.build(path, {"a": "x" * 220_000})
    setting = "spark.sql.execution.arrow.maxRecordsPerBatch"
    before = spark.conf.get(setting)
    spark.conf.set(setting, 10_000)
    try:
        found = fks.spark.lookup(
            spark.range(10_000, numPartitions=1).selectExpr("'a' k"), path, key="k"
        )
        assert answers(found.selectExpr("sum(octet_length(value))")) == [2_200_000_000]
    finally:
        spark.conf.set(setting, before)


def test_pieces_stay_small_when_the_answers_suddenly_grow(monkeypatch):
    def answer(lengths):
        if sum(lengths.to_pylist()) > 50_000:
            raise fks.Error("too long for the type")
        return pa.array(["x" * length for length in lengths.to_pylist()])

    monkeypatch.setattr(_lookup, "_MAX_PIECE_BYTES", 10_000)
    lengths = [0] * 3000 + [900] * 200 + [20_000, 1, 2]
    pieces = list(_lookup._in_pieces(map(pa.array, [lengths[:5], [], lengths[5:]]), answer))
    assert [len(text) for piece in pieces for text in piece.to_pylist()] == lengths
    assert all(piece.nbytes <= 10_000 or len(piece) == 1 for piece in pieces)
    with pytest.raises(fks.Error, match="too long"):
        list(_lookup._in_pieces(iter([pa.array([1, 60_000])]), answer))


def test_a_plan_looks_up_once_and_still_filters_its_input_first(words, path):
    fks.build(path, pa.table({"word": ["Word1", "Word7"], "a": [1, 7], "b": [2, 8]}), key="word")
    found = fks.spark.lookup(words, path, key="word")
    filtered = found.where("value is not null and number > 3").select("value.a", "value.b")
    joined = found.join(words.selectExpr("number as n"), sql.expr("value.a = n"))
    plans = [df._jdf.queryExecution().executedPlan().toString() for df in (filtered, joined)]
    assert [plan.count("fks_lookup(") for plan in plans] == [1, 1]
    assert plans[0].index("fks_lookup(") < plans[0].index("> 3)")
    assert filtered.collect() == [(7, 8)]
