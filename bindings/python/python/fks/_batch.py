"""Chooses how to look a batch up, and returns the answers in the caller's kind of collection."""

from __future__ import annotations

from typing import Any

from . import _fks
from ._kinds import is_arrow, is_instance, open_arrow, require_collection

#: The questions that a batch can ask, with the type of their answers in NumPy.
_NUMPY_TYPES = {"contains": "bool", "id": "uint64", "value": "object", "bytes": "object"}


def ask(reader: _fks.Reader, question: str, keys: Any) -> Any:
    """Answer `question` for each of `keys`."""
    if type(keys) is list:
        return reader._ask_iterable(question, keys, None)
    if is_arrow(keys):
        return like(keys, reader._ask_arrow(question, open_arrow(keys), None))
    if is_instance(keys, "numpy", "ndarray"):
        return _ask_numpy(reader, question, keys)
    require_collection(keys, "the keys", "put a single key in a list")
    return reader._ask_iterable(question, keys, None)


def like(keys: Any, answers: _fks.ArrowArray) -> Any:
    """Hand the answers to the library that the keys came from, if it is a known one."""
    if is_instance(keys, "pyarrow", "Array"):
        import pyarrow

        return pyarrow.array(answers)
    if is_instance(keys, "pyarrow", "ChunkedArray"):
        import pyarrow

        return pyarrow.chunked_array([pyarrow.array(answers)])
    if is_instance(keys, "polars", "Series"):
        import polars

        return polars.Series(answers).alias(keys.name)
    if is_instance(keys, "pandas", "Series"):
        # pandas itself has needed pyarrow to export the keys.
        import pandas
        import pyarrow

        column = pandas.arrays.ArrowExtensionArray(pyarrow.array(answers))
        return pandas.Series(column, index=keys.index, name=keys.name)
    return answers


def _ask_numpy(reader: _fks.Reader, question: str, keys: Any) -> Any:
    import numpy

    if is_instance(keys, "numpy.ma", "MaskedArray") and keys.mask.any():
        raise TypeError("the keys must not be masked; fill them or leave them out first")
    flat = numpy.asarray(keys).reshape(-1)

    data: Any
    mask: Any
    if flat.dtype.kind in ("iu" if reader._has_integer_keys else "US"):
        column = reader._ask_numpy(question, flat.astype(flat.dtype.newbyteorder("="), copy=False), None)
        if question in ("value", "bytes"):
            data = numpy.array(column.to_pylist(), object)
        else:
            data = numpy.frombuffer(column._numpy_data(), _NUMPY_TYPES[question])
        mask = numpy.frombuffer(column._numpy_mask(), bool) if question == "id" else None
    else:
        # Arrays of objects and of StringDType are read item by item, which refuses other types.
        answers = reader._ask_iterable(question, flat, None)
        mask = [id is None for id in answers] if question == "id" else None
        answers = [id or 0 for id in answers] if question == "id" else answers
        data = numpy.array(answers, _NUMPY_TYPES[question])

    if mask is None:
        return data.reshape(keys.shape)
    # Any number could be an id, so only a mask can say "absent". Code that drops the mask
    # finds the largest number underneath, which is the least likely to be one.
    largest = numpy.iinfo(numpy.uint64).max
    data[mask] = largest
    return numpy.ma.MaskedArray(data, mask=mask, fill_value=largest).reshape(keys.shape)
