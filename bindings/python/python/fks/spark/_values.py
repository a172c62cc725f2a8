"""Maps the types of values between Spark and a file, so that no value changes on its way."""

from __future__ import annotations

import pyarrow as pa
from pyspark.sql import types as spark

from .._errors import UnsupportedError

#: These reach a task as Arrow types that a file can record.
_STORABLE = (
    spark.NullType,
    spark.BooleanType,
    spark.NumericType,
    spark.BinaryType,
    spark.DateType,
    spark.TimestampType,
    spark.TimestampNTZType,
    spark.DayTimeIntervalType,
)

#: The narrowest of Spark's types that holds every value of a type that Spark lacks.
_WIDER = {
    pa.uint8(): pa.int16(),
    pa.uint16(): pa.int32(),
    pa.uint32(): pa.int64(),
    pa.uint64(): pa.decimal128(20, 0),
    pa.float16(): pa.float32(),
    pa.large_string(): pa.string(),
    pa.string_view(): pa.string(),
    pa.large_binary(): pa.binary(),
    pa.binary_view(): pa.binary(),
}


def stored_type(kind: spark.DataType, name: str) -> spark.DataType:
    """The type in which the column `name` is stored. A `TypeError` says if there is none."""
    if isinstance(kind, _STORABLE):
        return kind
    # Under a collation, different strings would tie when the rows are sorted.
    if isinstance(kind, (spark.StringType, spark.CharType, spark.VarcharType)):
        return spark.StringType()
    if isinstance(kind, spark.ArrayType):
        return spark.ArrayType(stored_type(kind.elementType, name))
    if isinstance(kind, spark.StructType) and 0 < len(kind) == len(set(kind.names)):
        fields = [spark.StructField(it.name, stored_type(it.dataType, name)) for it in kind]
        return spark.StructType(fields)
    raise TypeError(
        f"the type {kind.simpleString()} in the column {name!r} would not come back exactly; "
        "cast the column first, or leave it out"
    )


def returned_type(stored: pa.DataType, role: str = "the values") -> pa.DataType:
    """The Arrow type, among those that Spark reads, in which `lookup` returns a stored one."""
    if pa.types.is_struct(stored):
        return pa.struct(
            [(it.name, returned_type(it.type, f"the column {it.name!r}")) for it in stored]
        )
    if isinstance(stored, (pa.ListType, pa.LargeListType, pa.FixedSizeListType)):
        return pa.list_(pa.field("element", returned_type(stored.value_type, role)))
    if pa.types.is_fixed_size_binary(stored):
        return pa.binary()
    # Spark counts microseconds. The cast of a value that does not fit them fails.
    if pa.types.is_timestamp(stored):
        return pa.timestamp("us", stored.tz and "UTC")
    if pa.types.is_duration(stored):
        return pa.duration("us")
    if pa.types.is_time(stored):
        raise UnsupportedError(
            f"Spark cannot take the type {stored} of {role}; store times of day as durations"
        )
    return _WIDER.get(stored, stored)
