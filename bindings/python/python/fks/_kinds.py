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
    library = sys.modules.get(module)
    return library is not None and isinstance(collection, getattr(library, class_name))


def open_arrow(source: Any) -> ArrowStream:
    """The chunks of an Arrow column or table."""
    # Polars exports its null type, which an empty Series has, with a buffer that Arrow forbids.
    polars: Any = sys.modules.get("polars")
    if is_instance(source, "polars", "Series") and source.dtype == polars.Null:
        source = source.cast(polars.String)
    elif is_instance(source, "polars", "DataFrame"):
        source = source.cast({polars.Null: polars.String})
    return ArrowStream(source)


def require_collection(collection: object, role: str, advice: str) -> None:
    """Refuse a single string, which Python would go through character by character.

    An open file is refused too, because its lines would keep their line breaks.
    """
    if isinstance(collection, (str, bytes, bytearray, memoryview, os.PathLike, io.IOBase)):
        raise TypeError(f"{role} must be a collection, not {type(collection).__name__}; {advice}")
