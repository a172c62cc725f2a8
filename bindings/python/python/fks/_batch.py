"""Chooses how to look a batch up, and returns the answers in the caller's kind of collection."""

from __future__ import annotations

from typing import Any

from . import _fks
from ._errors import OptionError
from ._kinds import import_pyarrow, is_instance, open_column, require_collection
from ._values import numpy_type

#: What code that drops a mask finds underneath. As an index it is out of range, where NumPy
#: would take 2**64 - 1 for -1, the last row.
_MASKED_INTEGER = 2**63 - 1


def ask(reader: _fks.Reader, question: str, keys: Any, default: object = None) -> Any:
    """Answer `question` for each of `keys`. It is "contains", "id", "value" or "bytes"."""
    if type(keys) is list:
        return reader._ask_iterable(question, keys, default)
    if is_instance(keys, "numpy", "ndarray"):
        return _ask_numpy(reader, question, keys, default)
    require_collection(keys, "the keys", "put a single key in a list")
    column = open_column(keys)
    if isinstance(column, _fks.ArrowStream):
        return like(keys, reader._ask_arrow(question, column, default))
    number_type = _number_type(reader, question)
    answers = reader._ask_iterable(question, column, default)
    if question == "contains" and is_instance(keys, "pandas", "Series"):
        answers = [None if null else it for it, null in zip(answers, keys.isna(), strict=True)]
    return _series_like(keys, answers, number_type)


def keys_of(reader: _fks.DictReader[Any, Any], ids: Any) -> Any:
    """The key of each id."""
    require_collection(ids, "the ids", "put a single id in a list")
    if is_instance(ids, "numpy", "ndarray"):
        return _objects(keys_of(reader, ids.reshape(-1).tolist())).reshape(ids.shape)
    column = open_column(ids)
    if isinstance(column, _fks.ArrowStream):
        return like(ids, reader._keys_arrow(column))
    return _series_like(ids, reader._keys_iterable(column), None)


def matrix(reader: _fks.DictReader[Any, Any], keys: Any, default: Any) -> Any:
    """The keys' arrays as the rows of one."""
    import numpy

    element, shape = reader._numbers or ("", [])
    if not shape:
        raise OptionError(
            f"matrix needs values that are arrays, but their type is "
            f"{reader.value_type or 'not recorded'}; use get_many, or give value_type= to a build"
        )
    dtype, outer = numpy_type(element), None
    if is_instance(keys, "numpy", "ndarray"):
        keys, outer = keys.reshape(-1).tolist(), keys.shape
    elif type(keys) is not list:
        require_collection(keys, "the keys", "put a single key in a list")
        column = open_column(keys)
        is_arrow = isinstance(column, _fks.ArrowStream)
        keys = [it for chunk in column for it in chunk.to_pylist()] if is_arrow else list(column)
    if default is not None:
        if numpy.ndim(default) == 0 and shape[0] >= 0:
            default = numpy.full(shape, default)
        # Floats are rounded to the file's precision. The library checks anything else.
        if element.startswith("f"):
            default = numpy.asarray(default, dtype)
    numbers = numpy.frombuffer(reader._gather(keys, default), dtype)
    rows = shape[0] if keys or shape[0] >= 0 else 0
    return numbers.reshape(*(outer if outer is not None else [len(keys)]), rows, *shape[1:])


def like(keys: Any, answers: _fks.ArrowArray) -> Any:
    """Hand the answers to the library that the keys came from, if it is a known one."""
    if is_instance(keys, "polars", "Series"):
        import polars

        return polars.Series(answers).alias(keys.name)
    if is_instance(keys, "pyarrow", "Array"):
        return import_pyarrow().array(answers)
    if is_instance(keys, "pyarrow", "ChunkedArray"):
        return import_pyarrow().chunked_array([import_pyarrow().array(answers)])
    if is_instance(keys, "pandas", "Series"):
        import pandas

        column = pandas.arrays.ArrowExtensionArray(import_pyarrow().array(answers))
        return pandas.Series(column, index=keys.index, name=keys.name)
    return answers


def _series_like(keys: Any, answers: list[Any], number_type: str | None) -> Any:
    """As `like`, for keys that were read as Python objects."""
    if is_instance(keys, "polars", "Series"):
        import polars

        return polars.Series(keys.name, answers)
    if not is_instance(keys, "pandas", "Series"):
        return answers
    import numpy
    import pandas

    # The types of pandas that keep integers exact beside nulls.
    nullable = pandas.array(numpy.empty(0, number_type or object)).dtype
    column = _objects(answers) if number_type in (None, "<f2") else pandas.array(answers, nullable)
    return pandas.Series(column, index=keys.index, name=keys.name, dtype=column.dtype)


def _number_type(reader: Any, question: str) -> str | None:
    """NumPy's type for the answers, if they are booleans or single numbers."""
    if question == "value" and reader._numbers and not reader._numbers[1]:
        return numpy_type(reader._numbers[0])
    return {"contains": "bool", "id": "uint64"}.get(question)


def _objects(items: list[Any]) -> Any:
    """`numpy.array` would make a second dimension of lists or arrays."""
    import numpy

    return numpy.fromiter(items, object, len(items))


def _ask_numpy(reader: _fks.Reader, question: str, keys: Any, default: object) -> Any:
    import numpy

    if is_instance(keys, "numpy.ma", "MaskedArray") and keys.mask.any():
        raise TypeError("the keys must not be masked; fill them or leave them out first")
    flat, dtype = numpy.asarray(keys).reshape(-1), _number_type(reader, question)
    has_integers = reader._has_integer_keys
    is_native = flat.dtype.kind in ("iu" if has_integers else "USV")
    if flat.dtype.names:
        raise TypeError("the keys must not be records; pass one of their fields")
    if dtype is None:
        answers = reader._ask_iterable(question, flat.tolist() if is_native else flat, default)
        return _objects(answers).reshape(keys.shape)

    data: Any
    if is_native:
        flat = flat.astype(flat.dtype.newbyteorder("="), copy=False)
        column = reader._ask_numpy(question, flat, default)
        data = numpy.frombuffer(column._numpy_data(), dtype)
        mask = numpy.frombuffer(column._numpy_mask(), bool)
    else:
        # Arrays of objects and of StringDType are read item by item, which refuses other types.
        answers = reader._ask_iterable(question, flat, None)
        mask = numpy.array([it is None for it in answers], bool)
        data = numpy.array([0 if it is None else it for it in answers], dtype)
        if default is not None:
            # The library checks that the default fits the type, which NumPy would not.
            reader._ask_numpy(question, numpy.empty(0, "i8" if has_integers else "S1"), default)
            data[mask] = default
    if question == "contains" or default is not None:
        return data.reshape(keys.shape)
    # Any number could be an answer, so only a mask can say "absent".
    filler = numpy.nan if data.dtype.kind == "f" else False
    if data.dtype.kind in "iu":
        filler = min(numpy.iinfo(data.dtype).max, _MASKED_INTEGER)
    data[mask] = filler
    return numpy.ma.MaskedArray(data, mask=mask, fill_value=filler).reshape(keys.shape)
