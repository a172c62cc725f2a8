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
    """A pandas Series in Arrow, unless its items have to be read as Python objects."""
    if import_pyarrow() is None:
        return None
    # pyarrow would give all arrays one type of number. Dicts become JSON, as from a list.
    first = series.iloc[0] if series.dtype == object and len(series) else None
    if isinstance(first, dict) or is_instance(first, "numpy", "ndarray"):
        return None
    try:
        return exact_array(series, None)
    except TypeError:
        return None


def exact_array(series: Any, arrow_type: Any) -> Any:
    """A pandas Series in Arrow, or a `TypeError` if that would change one of its objects."""
    import pyarrow
    from pandas.api.types import infer_dtype

    try:
        array = pyarrow.array(series, arrow_type)
    except (pyarrow.ArrowException, UnicodeError, OverflowError) as error:
        raise TypeError(str(error)) from None
    if series.dtype != object or infer_dtype(series) in ("string", "bytes", "integer", "empty"):
        return array
    # A UUID, for one, would become 16 bytes.
    if isinstance(array.type, pyarrow.BaseExtensionType):
        raise TypeError(f"it would become {array.type}")
    for given, kept in zip(series, array.to_pylist(), strict=True):
        if kept is not None and _comparable(given) != _comparable(kept):
            raise TypeError(f"{given!r} would become {kept!r}")
    return array


def _comparable(item: Any) -> object:
    """Arrow has one kind of list. Python takes True for 1, and so is told that they differ."""
    if is_instance(item, "numpy", "ndarray") or isinstance(item, (list, tuple)):
        return [_comparable(it) for it in item]
    if isinstance(item, dict):
        return {name: _comparable(it) for name, it in item.items()}
    return item, isinstance(item, bool) or is_instance(item, "numpy", "bool_")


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
            f"{role} cannot be this {kind}; pass one of its columns, or to build from the table, "
            "convert it to pandas or pyarrow, or save it as Parquet"
        )
