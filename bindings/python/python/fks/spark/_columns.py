"""Checks a DataFrame's columns before a job starts, and gives them the types that tasks expect."""

from __future__ import annotations

from pyspark.errors import AnalysisException
from pyspark.sql import Column, DataFrame
from pyspark.sql.types import (
    ArrayType,
    BinaryType,
    CharType,
    DataType,
    DecimalType,
    DoubleType,
    FloatType,
    IntegralType,
    NullType,
    StringType,
    VarcharType,
)

from .._errors import OptionError


def find(df: DataFrame, keyword: str, name: str) -> Column:
    """The column that the argument `keyword` names: a top-level one, or a field such as `a.b`."""
    if not isinstance(name, str):
        raise TypeError(f"{keyword} must be a column's name, not {type(name).__name__}")
    # Without the quotes, Spark would take a dot in a column's own name for a field.
    quoted = "`{}`".format(name.replace("`", "``")) if name in df.columns else name
    try:
        column = df[quoted]
        _type_of(df, column)
    except AnalysisException as error:
        columns = ", ".join(map(repr, df.columns))
        problem = "matches several columns" if df.columns.count(name) > 1 else "matches no column"
        raise OptionError(f"{keyword}={name!r} {problem}; the columns are {columns}") from error
    return column


def keys(df: DataFrame, name: str, are_integers: bool) -> Column:
    """A column of keys, for a dictionary whose keys are integers or text."""
    if not are_integers:
        return _text(df, "key", name, "strings, binary or integers")
    column = find(df, "key", name)
    kind = _type_of(df, column)
    # Spark has no unsigned integers, and reads those of 64 bits as decimals.
    if isinstance(kind, DecimalType) and kind.scale == 0:
        return column
    if not isinstance(kind, (IntegralType, NullType)):
        raise _wrong_type("key", name, "integers, as the dictionary's keys are", kind)
    return column.cast("long")


def values(df: DataFrame, name: str) -> Column:
    """A column of values. An array of numbers stands for their bytes."""
    column = find(df, "value", name)
    kind = _type_of(df, column)
    numbers = (IntegralType, FloatType, DoubleType)
    if isinstance(kind, ArrayType) and isinstance(kind.elementType, numbers):
        return column
    return _text(df, "value", name, "strings, binary, integers or arrays of numbers")


def _text(df: DataFrame, keyword: str, name: str, expected: str) -> Column:
    """A column of strings or binary. Integers stand for their decimal digits."""
    column = find(df, keyword, name)
    kind = _type_of(df, column)
    if isinstance(kind, BinaryType):
        return column
    # Other types have several spellings, so a build and a lookup might not agree on one.
    if not isinstance(kind, (StringType, CharType, VarcharType, IntegralType, NullType)):
        raise _wrong_type(keyword, name, expected, kind)
    return column.cast("string")


def integers(df: DataFrame, keyword: str, name: str) -> Column:
    """A column of ids."""
    column = find(df, keyword, name)
    kind = _type_of(df, column)
    if not isinstance(kind, IntegralType):
        raise _wrong_type(keyword, name, "integers", kind)
    return column.cast("long")


def _type_of(df: DataFrame, column: Column) -> DataType:
    return df.select(column).schema[0].dataType


def _wrong_type(keyword: str, name: str, expected: str, found: DataType) -> TypeError:
    return TypeError(
        f"{keyword}={name!r} must be a column of {expected}, not {found.simpleString()}; "
        "cast the column first"
    )
