"""Checks a DataFrame's columns before a job starts, and gives them the types that tasks expect."""

from __future__ import annotations

from pyspark.errors import AnalysisException
from pyspark.sql import Column, DataFrame
from pyspark.sql.types import (
    BinaryType,
    CharType,
    DataType,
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


def text(df: DataFrame, keyword: str, name: str) -> Column:
    """A column of keys or values. Integers stand for their decimal digits."""
    column = find(df, keyword, name)
    kind = _type_of(df, column)
    if isinstance(kind, BinaryType):
        return column
    # Other types have several spellings, so a build and a lookup might not agree on one.
    if not isinstance(kind, (StringType, CharType, VarcharType, IntegralType, NullType)):
        raise _wrong_type(keyword, name, "strings, binary or integers", kind)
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
