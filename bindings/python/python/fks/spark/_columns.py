"""Checks a DataFrame's columns before a job starts, and gives them the types that tasks expect."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

from pyspark.errors import AnalysisException
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.types import (
    BinaryType,
    CharType,
    DataType,
    DecimalType,
    IntegralType,
    NullType,
    StringType,
    VarcharType,
)

from .._errors import OptionError
from ._values import stored_type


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


def keys(df: DataFrame, name: str, are_integers: bool, note: type[Warning]) -> Column:
    """A column of keys, for a dictionary whose keys are integers or text.

    A `note` is given if Spark would compare them by other rules than their bytes.
    """
    if not are_integers:
        return _text_keys(df, name, note)
    column = find(df, "key", name)
    kind = _type_of(df, column)
    # Spark has no unsigned integers, and reads those of 64 bits as decimals.
    if isinstance(kind, DecimalType) and kind.scale == 0:
        return column
    if not isinstance(kind, (IntegralType, NullType)):
        raise _wrong_type("key", name, "integers, as the dictionary's keys are", kind)
    return column.cast("long")


def values(df: DataFrame, names: str | Sequence[str], has_type: bool) -> Column:
    """A column of values, or of rows for a list of names. `has_type` if the user gave one."""
    if not isinstance(names, (list, tuple)):
        column = _storable(df, names)
        is_text = isinstance(_type_of(df, column), (IntegralType, NullType)) and not has_type
        return column.cast("string") if is_text else column
    columns = [_storable(df, name).alias(name) for name in names]
    if not 0 < len(names) == len(set(names)):
        raise OptionError(f"value={names!r} must name at least one column, and none twice")
    return sql.struct(*columns)


def _storable(df: DataFrame, name: Any) -> Column:
    column = find(df, "value", name)
    return column.cast(stored_type(_type_of(df, column), name))


def _text_keys(df: DataFrame, name: str, note: type[Warning]) -> Column:
    """A column of strings or binary. Integers stand for their decimal digits."""
    column = find(df, "key", name)
    field = df.select(column).schema[0]
    kind = field.dataType
    if isinstance(kind, BinaryType):
        return column
    # Other types have several spellings, so a build and a lookup might not agree on one.
    if not isinstance(kind, (StringType, CharType, VarcharType, IntegralType, NullType)):
        raise _wrong_type("key", name, "strings, binary or integers", kind)

    # By default, Spark reports a CHAR column as a string, and keeps its type in the metadata.
    declared = field.metadata.get("__CHAR_VARCHAR_TYPE_STRING", kind.simpleString())
    collation = getattr(kind, "collation", None) or "UTF8_BINARY"
    cause = None
    if declared.startswith("char("):
        cause = f"has the type {declared}, whose padding counts here; remove it with rtrim"
    elif collation != "UTF8_BINARY":
        cause = (
            f"has the collation {collation}, which does not apply here; cast it to string, "
            "and build with ignore_case= or normalize= if spellings should match"
        )
    if cause:
        text = f"keys may not match as in Spark's join: the column {name!r} {cause}"
        warnings.warn(text, note, stacklevel=4)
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
