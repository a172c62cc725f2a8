"""Recognises the forms that entries come in, and feeds them to the extension's builder."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from . import _fks
from ._errors import InputError, OptionError
from ._kinds import is_arrow, is_instance, open_arrow, require_collection

_UNEQUAL_LENGTHS = "the keys, values and ids must have the same length"

#: The name under which pandas exports an index that has no name.
_PANDAS_INDEX = re.compile(r"__index_level_\d+__")


class ColumnChoice(NamedTuple):
    """The columns of a table that the user has chosen, by name or by number from 1."""

    key: str | int | None
    value: str | int | None
    id: str | int | None
    keys_only: bool

    def names_a_column(self) -> bool:
        return (self.key, self.value, self.id) != (None, None, None)


def feed(builder: _fks.Builder, entries: Any, values: Any, ids: Any, choice: ColumnChoice) -> None:
    """Add `entries`. `values` and `ids` are None, or columns of the same length."""
    require_collection(entries, "the entries", "Builder.add_file reads a file, and add takes a key")
    require_collection(values, "values", "value= names a table's column")
    require_collection(ids, "ids", "id= names a table's column")
    if is_instance(values, "numpy.ma", "MaskedArray") and values.mask.any():
        raise TypeError("the values must not be masked; fill them or leave them out first")
    if choice.keys_only and (values is not None or choice.value is not None):
        raise OptionError("keys_only=True excludes values= and value=")
    if values is None and _is_pair_of_columns(entries):
        entries, values = entries[0], None if choice.keys_only else entries[1]
    if values is not None or ids is not None:
        _require_order(entries, values, ids)

    source = _open(entries)
    if isinstance(source, _fks.ArrowStream) and source.column_names is not None:
        if values is not None or ids is not None:
            raise TypeError("with a table, name its columns with value= and id=")
        _require_clear_key(entries, choice)
        _feed_table(builder, source, source.column_names, choice)
    elif choice.names_a_column():
        raise TypeError("key=, value= and id= name columns, but the entries are not a table")
    elif isinstance(source, Mapping):
        if values is not None:
            raise TypeError("a mapping has values of its own, so values= does not apply")
        if isinstance(source, _fks.DictReader) and ids is None:
            builder.add_reader(source, choice.keys_only)
        else:
            pairs_or_keys = source.keys() if choice.keys_only else source.items()
            _feed_columns(builder, pairs_or_keys, None, _open(ids))
    else:
        if choice.keys_only and not isinstance(source, _fks.ArrowStream):
            source = map(_without_value, source)
        _feed_columns(builder, source, _open(values), _open(ids))


def _open(collection: Any) -> Any:
    """An Arrow column or table as a stream of chunks, and anything else as it is."""
    return open_arrow(collection) if is_arrow(collection) else collection


def _is_pair_of_columns(entries: Any) -> bool:
    return isinstance(entries, (tuple, list)) and len(entries) == 2 and all(map(is_arrow, entries))


def _without_value(entry: Any) -> Any:
    return entry[0] if isinstance(entry, (tuple, list)) and len(entry) == 2 else entry


def _require_order(entries: Any, values: Any, ids: Any) -> None:
    """Columns are matched by position, which a set lacks and a mapping gives to its keys."""
    if any(isinstance(column, (set, frozenset)) for column in (entries, values, ids)):
        raise TypeError("a set has no order, so it cannot be matched with values= or ids=")
    if isinstance(values, Mapping) or isinstance(ids, Mapping):
        raise TypeError("values= and ids= take a column, not a mapping; pass its values()")


def _require_clear_key(table: Any, choice: ColumnChoice) -> None:
    """pandas shows a named index first but exports it last, so "the first" is unclear."""
    if choice.key is None and is_instance(table, "pandas", "DataFrame") and any(table.index.names):
        raise OptionError("the table has a named index; name the keys' column with key=")


def _feed_table(
    builder: _fks.Builder, table: _fks.ArrowStream, names: list[str], choice: ColumnChoice
) -> None:
    hidden = [index for index, name in enumerate(names) if _PANDAS_INDEX.fullmatch(name)]
    keywords = {"key": choice.key, "value": choice.value, "keys_only": bool(choice.keys_only)}
    key, values, id = _fks.choose_columns(names, hidden, keywords, choice.id)
    is_row = len(values) > 1 or isinstance(choice.value, (list, tuple))
    if values and not is_row:
        table.check_values(values[0])
    for chunk in table:
        builder.add_arrow(
            chunk._column(key),
            chunk._columns(values) if is_row else chunk._column(values[0]) if values else None,
            None if id is None else chunk._column(id),
        )


def _feed_columns(builder: _fks.Builder, keys: Any, values: Any, ids: Any) -> None:
    """Add parallel columns. Without `values`, the items of `keys` may be pairs."""
    given = [column for column in (keys, values, ids) if column is not None]
    if all(isinstance(column, _fks.ArrowStream) for column in given):
        for chunks in _aligned_chunks(given):
            builder.add_arrow(
                chunks[0],
                None if values is None else chunks[1],
                None if ids is None else chunks[-1],
            )
        return
    entries = _items(keys)
    for column in given[1:]:
        entries = _zip_equal(entries, _items(column))
    builder.add_iterable(entries, has_ids=ids is not None)


def _items(column: Iterable[Any]) -> Iterable[Any]:
    if not isinstance(column, _fks.ArrowStream):
        return iter(column)
    # Only a slice is turned into objects at a time, to stay within the memory budget.
    slice_len = 1024
    return itertools.chain.from_iterable(
        chunk._slice(start, start + slice_len).to_pylist()
        for chunk in column
        for start in range(0, len(chunk), slice_len)
    )


def _zip_equal(left: Iterable[Any], right: Iterable[Any]) -> Iterator[tuple[Any, Any]]:
    missing = object()
    for pair in itertools.zip_longest(left, right, fillvalue=missing):
        if pair[0] is missing or pair[1] is missing:
            raise InputError(_UNEQUAL_LENGTHS)
        yield pair


def _aligned_chunks(streams: Sequence[_fks.ArrowStream]) -> Iterator[list[_fks.ArrowArray]]:
    """Cut columns whose chunks end at different rows into slices of equal length."""
    sources = [filter(len, stream) for stream in streams]
    rests = [next(source, None) for source in sources]
    while chunks := [rest for rest in rests if rest is not None]:
        if len(chunks) < len(rests):
            raise InputError(_UNEQUAL_LENGTHS)
        common_len = min(map(len, chunks))
        yield [chunk._slice(0, common_len) for chunk in chunks]
        rests = [
            chunk._slice(common_len, len(chunk)) if len(chunk) > common_len else next(source, None)
            for chunk, source in zip(chunks, sources, strict=True)
        ]
