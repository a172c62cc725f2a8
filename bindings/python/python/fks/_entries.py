"""Recognises the forms that entries come in, and feeds them to the extension's builder."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from . import _fks
from ._errors import InputError, OptionError
from ._kinds import is_arrow, is_instance, open_column, require_collection
from ._tables import Index, Part, Table, open_table, unnamed_level
from ._values import first_is_too_narrow, with_first_widened

_UNEQUAL_LENGTHS = "the keys, values and ids must have the same length"

#: Only so many items are converted at a time, to stay within the memory budget.
_SLICE_LEN = 1024

#: A column of a table: by name, by number from 1, or the index.
Column: TypeAlias = str | int | Index


class ColumnChoice(NamedTuple):
    """The columns of a table that the user has chosen."""

    key: Column | None
    value: Column | Sequence[Column] | None
    id: Column | None
    keys_only: bool

    def columns(self) -> list[object]:
        values = self.value if isinstance(self.value, (list, tuple)) else [self.value]
        return [it for it in (self.key, *values, self.id) if it is not None]


def feed(
    builder: _fks.Builder,
    entries: Any,
    values: Any,
    ids: Any,
    choice: ColumnChoice,
    note: Callable[[str], None],
) -> None:
    """Add `entries`. `values` and `ids` are None, or columns of the same length."""
    values, ids = _open_parallel(values, "values", "value"), _open_parallel(ids, "ids", "id")
    if is_instance(values, "numpy.ma", "MaskedArray") and values.mask.any():
        raise TypeError("the values must not be masked; fill them or leave them out first")
    if choice.keys_only and (values is not None or choice.value is not None):
        raise OptionError("keys_only=True excludes values= and value=")
    if values is None and _is_pair_of_columns(entries):
        entries, values = entries[0], None if choice.keys_only else open_column(entries[1])
    elif is_instance(entries, "pandas", "Series") and Index.INDEX in choice.columns():
        entries = entries.to_frame()
    elif values is None and ids is None and not choice.keys_only and _has_labels(entries):
        note(
            "the items of the Series are taken as keys, and its index is left out; give "
            "key=fks.INDEX if the index holds the keys, or keys_only=True if it does not"
        )
    if values is not None or ids is not None:
        _require_order(entries, values, ids)

    source = open_table(entries)
    if isinstance(source, Table):
        if values is not None or ids is not None:
            raise TypeError("with a table, name its columns with value= and id=")
        _check_pandas_habits(entries, source, choice, note)
        _feed_table(builder, source, choice)
        return
    require_collection(source, "the entries", "Builder.add_file reads a file, and add takes a key")
    if choice.columns():
        raise TypeError("key=, value= and id= name columns, but the entries are not a table")
    if isinstance(source, _fks.Reader) and not isinstance(source, Mapping):
        # The library says why a filter is no input.
        builder.add_reader(source, choice.keys_only)
    elif not isinstance(source, Mapping):
        if choice.keys_only and not isinstance(source, _fks.ArrowStream):
            source = map(_without_value, source)
        _feed_columns(builder, source, values, ids)
    elif values is not None:
        raise TypeError("a mapping has values of its own, so values= does not apply")
    elif isinstance(source, _fks.DictReader) and ids is None:
        builder.add_reader(source, choice.keys_only)
    elif isinstance(source, dict) and not choice.keys_only and first_is_too_narrow(source.values()):
        _feed_columns(builder, source.keys(), source.values(), ids)
    else:
        _feed_columns(builder, source.keys() if choice.keys_only else source.items(), None, ids)


def _open_parallel(column: Any, role: str, keyword: str) -> Any:
    require_collection(column, role, f"{keyword}= names a table's column")
    return open_column(column)


def _is_pair_of_columns(entries: Any) -> bool:
    return (
        isinstance(entries, (tuple, list))
        and len(entries) == 2
        and all(is_arrow(it) or is_instance(it, "pandas", "Series") for it in entries)
    )


def _has_labels(entries: Any) -> bool:
    """Whether it is a pandas Series whose index holds more than row numbers."""
    if not is_instance(entries, "pandas", "Series"):
        return False
    return entries.index.dtype.kind not in "iu" or entries.index.name is not None


def _without_value(entry: Any) -> Any:
    return entry[0] if isinstance(entry, (tuple, list)) and len(entry) == 2 else entry


def _require_order(entries: Any, values: Any, ids: Any) -> None:
    """Columns are matched by position, which a set lacks and a mapping gives to its keys."""
    if any(isinstance(column, (set, frozenset)) for column in (entries, values, ids)):
        raise TypeError("a set has no order, so it cannot be matched with values= or ids=")
    if isinstance(values, Mapping) or isinstance(ids, Mapping):
        raise TypeError("values= and ids= take a column, not a mapping; pass its values()")


def _check_pandas_habits(
    entries: Any, table: Table, choice: ColumnChoice, note: Callable[[str], None]
) -> None:
    """pandas shows its index as the first column, and may have numbers as names."""
    is_frame = is_instance(entries, "pandas", "DataFrame")
    if choice.key is None and is_frame and any(entries.index.names):
        raise OptionError(
            "the table has a named index; name the keys' column with key=, or give key=fks.INDEX"
        )
    has_labels = any(
        it not in table.row_numbers or table.names[it] != unnamed_level(0) for it in table.index
    )
    if choice.key is None and has_labels and Index.INDEX not in choice.columns():
        note(
            "the keys are taken from the table's first column, and not from its pandas index; "
            "name their column with key=, or give key=fks.INDEX"
        )
    for number in choice.columns():
        if is_frame and type(number) is int and number in entries.columns:
            note(
                f"columns are counted from 1, so {number} may not be the one that pandas calls "
                f"{number}; choose that one with a str, as '{number}'"
            )
            break


def _feed_table(builder: _fks.Builder, table: Table, choice: ColumnChoice) -> None:
    def number(column: Any) -> Any:
        if isinstance(column, (list, tuple)):
            return list(map(number, column))
        if column is not Index.INDEX:
            return column
        if len(table.index) != 1:
            raise OptionError("fks.INDEX needs a pandas index of one level; name a column instead")
        return table.index[0] + 1

    def choose(hidden: list[int]) -> tuple[int, list[int], int | None]:
        keywords = {"key": number(choice.key), "value": number(choice.value)}
        keywords["keys_only"] = bool(choice.keys_only)
        return _fks.choose_columns(table.names, hidden, keywords, number(choice.id))

    unnamed = [n for n, name in enumerate(table.names) if name.startswith("__index_level_")]
    key, values, id = choose(unnamed + table.row_numbers)
    # An index joins other columns of values only if it is chosen.
    if len(values) > 1:
        key, values, id = choose(unnamed + table.index)
    parts: list[Part] = [key]
    if values:
        is_row = len(values) > 1 or isinstance(choice.value, (list, tuple))
        parts.append(values if is_row else values[0])
    for columns in table.read(parts if id is None else [*parts, id]):
        value_column, id_column = (
            columns[1] if values else None,
            None if id is None else columns[-1],
        )
        _feed_columns(builder, columns[0], value_column, id_column)


def _feed_columns(builder: _fks.Builder, keys: Any, values: Any, ids: Any) -> None:
    """Add parallel columns. Without `values`, the items of `keys` may be pairs."""
    given = [column for column in (keys, values, ids) if column is not None]
    # Arrow's values would lose their type as Python objects, so the keys go the other way.
    has_arrow_type = isinstance(values, _fks.ArrowStream) and (
        values.has_value_type() or builder.has_value_type
    )
    if has_arrow_type or all(isinstance(column, _fks.ArrowStream) for column in given):
        streams = [_chunks(builder, column, column is ids) for column in given]
        for chunks in _aligned_chunks(streams):
            builder.add_arrow(
                chunks[0],
                None if values is None else chunks[1],
                None if ids is None else chunks[-1],
            )
        return
    entries = _items(keys)
    if not builder.has_value_type and first_is_too_narrow(values):
        values = with_first_widened(values)
    if values is not None:
        entries = _zip_equal(entries, _items(values))
    if ids is not None:
        entries = _zip_equal(entries, _items(ids))
    builder.add_iterable(entries, has_ids=ids is not None)


def _chunks(builder: _fks.Builder, column: Any, are_ids: bool) -> Iterator[_fks.ArrowArray]:
    """A column of keys or ids in Arrow. The builder converts objects as it would add them."""
    if isinstance(column, _fks.ArrowStream):
        yield from column
        return
    items = iter(column)
    yield builder.column_of([], are_ids)
    while objects := list(itertools.islice(items, _SLICE_LEN)):
        yield builder.column_of(objects, are_ids)


def _items(column: Iterable[Any]) -> Iterable[Any]:
    if not isinstance(column, _fks.ArrowStream):
        return iter(column)
    return itertools.chain.from_iterable(
        chunk._slice(start, start + _SLICE_LEN).to_pylist()
        for chunk in column
        for start in range(0, len(chunk), _SLICE_LEN)
    )


def _zip_equal(left: Iterable[Any], right: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
    """As `zip(strict=True)`, whose `ValueError` could not be told from one of the caller's."""
    missing = object()
    for pair in itertools.zip_longest(left, right, fillvalue=missing):
        if pair[0] is missing or pair[1] is missing:
            raise InputError(_UNEQUAL_LENGTHS)
        yield pair


def _aligned_chunks(streams: list[Iterator[_fks.ArrowArray]]) -> Iterator[list[_fks.ArrowArray]]:
    """Cut columns whose chunks end at different rows into slices of equal length.

    Each has at least one chunk. That is passed on even if it is empty, because it has the type.
    """
    chunks = [next(stream) for stream in streams]
    while True:
        common_len = min(map(len, chunks))
        yield [chunk._slice(0, common_len) for chunk in chunks]
        rests = [
            chunk._slice(common_len, len(chunk))
            if len(chunk) > common_len
            else next(filter(len, stream), None)
            for chunk, stream in zip(chunks, streams, strict=True)
        ]
        chunks = [rest for rest in rests if rest is not None]
        if not chunks:
            return
        if len(chunks) < len(rests):
            raise InputError(_UNEQUAL_LENGTHS)
