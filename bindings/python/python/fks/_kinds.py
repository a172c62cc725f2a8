"""Tells kinds of collections apart, without importing the libraries that they come from."""

import io
import os
import sys
from typing import Any

from ._fks import ArrowStream


def is_arrow(collection: object) -> bool:
    """Whether it has Arrow's PyCapsule interface."""
    return hasattr(collection, "__arrow_c_stream__") or hasattr(collection, "__arrow_c_array__")


def is_instance(collection: object, module: str, class_name: str) -> bool:
    """`isinstance` for an optional library. If that was never imported, the answer is no."""
    return isinstance(collection, getattr(sys.modules.get(module), class_name, ()))


def import_pyarrow() -> Any:
    """The module, or None if it is not installed."""
    try:
        import pyarrow
    except ImportError:
        return None
    return pyarrow


def open_column(column: Any) -> Any:
    """The chunks of a column as an `ArrowStream`, or else its items as Python objects."""
    if is_instance(column, "pandas", "Series"):
        array = _series_as_arrow(column)
        return column.to_numpy(object, na_value=None) if array is None else ArrowStream(array)
    # Polars would export the addresses of the objects.
    if is_instance(column, "polars", "Series") and column.dtype.is_object():
        return iter(column)
    return open_arrow(column) if is_arrow(column) else column


def _series_as_arrow(series: Any) -> Any:
    """A pandas Series in Arrow, unless pyarrow is missing or would change its objects."""
    pyarrow = import_pyarrow()
    if pyarrow is None:
        return None
    if series.dtype != object:
        return pyarrow.array(series)
    # pyarrow would give all arrays one type of number, all dicts the same keys, and a UUID as
    # its 16 bytes.
    if len(series) and is_instance(series.iloc[0], "numpy", "ndarray"):
        return None
    try:
        array = pyarrow.array(series)
    except (pyarrow.ArrowException, UnicodeError, OverflowError):
        return None
    is_changed = isinstance(array.type, pyarrow.BaseExtensionType) or "struct<" in str(array.type)
    return None if is_changed else array


def open_arrow(source: Any) -> ArrowStream:
    """The chunks of an Arrow column or table."""
    polars: Any = sys.modules.get("polars")
    if is_instance(source, "polars", "Series") or is_instance(source, "polars", "DataFrame"):
        is_frame = isinstance(source, polars.DataFrame)
        for name, kind in source.schema.items() if is_frame else [(source.name, source.dtype)]:
            # Polars exports these in ways of its own.
            if str(kind) in ("Object", "Int128", "UInt128"):
                raise TypeError(f"Arrow has no type {kind}; cast the column {name!r} first")
        # Its null type, which an empty Series has, comes with a buffer that Arrow forbids.
        if is_frame:
            source = source.cast({polars.Null: polars.String})
        elif source.dtype == polars.Null:
            source = source.cast(polars.String)
    return ArrowStream(source)


def require_collection(collection: object, role: str, advice: str) -> None:
    """Refuse what Python would go through in a way that nobody means.

    A string gives its characters, an open file lines with their breaks, and a data frame the
    names of its columns.
    """
    kind = type(collection).__name__
    if isinstance(collection, (str, bytes, bytearray, memoryview, os.PathLike, io.IOBase)):
        raise TypeError(f"{role} must be a collection, not {kind}; {advice}")
    is_frame = not callable(getattr(type(collection), "columns", callable))
    if is_frame and (not is_arrow(collection) or is_instance(collection, "pandas", "DataFrame")):
        raise TypeError(
            f"{role} cannot be a {kind}; pass one of its columns, or to build from the table, "
            "convert it to pandas or pyarrow, or save it as Parquet"
        )
