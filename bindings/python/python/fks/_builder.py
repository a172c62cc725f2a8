"""Building files."""

from __future__ import annotations

import os
import sys
import threading
import warnings
from collections.abc import Iterable, Mapping, Sequence
from types import FrameType, TracebackType
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias

from . import _entries, _fks
from ._entries import Column
from ._errors import BuildWarning, Error, InputError
from ._types import Arrow, BuildOptions, Key, LazyTable, Path, ReadOptions, Summary, Value

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

Entries: TypeAlias = (
    Mapping[Any, Value]
    | Iterable[Key]
    | Iterable[Sequence[Key | Value]]
    | Arrow
    | tuple[Arrow, Arrow]
    | os.PathLike[str]
    | LazyTable
)
Values: TypeAlias = Iterable[Value] | Arrow
Ids: TypeAlias = Iterable[SupportsIndex] | Arrow

_NO_VALUE: Any = object()


class Builder:
    """Collects entries from any number of sources, and writes them to `path`.

    As a context manager it writes on a clean exit only. The file is replaced in one step,
    so a build that fails or is interrupted leaves the old one. Whatever the build guesses
    or leaves out is reported as a `BuildWarning`. Threads may share a builder.

    An option that is None is inherited from a dictionary among the inputs, if there is one.
    A value is a `str`, bytes, a number, an array of numbers, or a dict or list, which is stored
    as JSON. The file records the type of all but the first two.

    Args:
        ids: Number the distinct keys from 0, in the order in which they are added.
        unordered_ids: Number them from 0 in an order that the builder chooses, and in no space.
        duplicates: What to do when one key has different values: "error" (the default),
            "first", "last" or "all".
        ignore_case: Compare keys under Unicode case folding, here and in every lookup.
        normalize: Compare keys in the normal form "nfc" or "nfkc", likewise.
        integers: The keys are integers of up to 64 bits, and decimal numbers in `add_file`.
            With True they may be negative or 2**63 and more, but not both. "signed" and
            "unsigned" fix which.
        value_type: The type to check and record instead, such as "float" or "f32[384]".
        share_values: Store each distinct value once.
        compress: Compress each value on its own. Lookups decode them.
        align: Start every value at a multiple of so many bytes, for `Dict.view`.
        meta: Names and values of your own, to store in the file.
        min_keys: Fail if the file would have fewer keys.
        strict: Raise `InputError` instead of warning of a guess or a likely mistake.
        shards: Write a manifest at `path` and so many files beside it. 1 writes one file.
        seed: The seed from which the hash functions are drawn.
        layout: "packed" (the default), "compact" or "classic".
        family: The hash family of the classic layout.
        fingerprint: Store no keys, but 0 to 64 bits of each one's hash. This makes a `Filter`.
        bloom: Store no keys, but a Bloom filter with this false-positive rate.
        threads: The most threads to use. The default is one per processor.
        memory: The memory budget in bytes. What does not fit goes to temporary files.
        temp_dir: The folder for those files.
        progress: Called now and then, on the calling thread, as `progress(stage, done, total)`.
            If it raises an exception, the build stops with it.
    """

    __module__ = "fks"

    #: What the build did, once the file has been written.
    summary: Summary | None

    def __init__(
        self, path: Path, *, ids: bool | None = None, **options: Unpack[BuildOptions]
    ) -> None:
        self.summary = None
        progress = options.pop("progress", None)
        self._builder = _fks.Builder(os.fsdecode(path), {"ids": ids, **options}, progress)
        self._lock = threading.RLock()
        self._process_id = os.getpid()
        self._is_strict = bool(options.get("strict"))
        self._is_discarded = False
        self._shown_warnings: list[str] = []

    def add(self, key: Key, value: Value = _NO_VALUE, *, id: SupportsIndex | None = None) -> None:
        """Add a bare key or a key with a value, and perhaps with an id of your choice.

        If the entry is refused, the build can go on without it.
        """
        with self._own_lock():
            self._builder.add(key, () if value is _NO_VALUE else (value,), id)

    def update(
        self,
        entries: Entries,
        values: Values | None = None,
        *,
        ids: Ids | None = None,
        key: Column | None = None,
        value: Column | Sequence[Column] | None = None,
        id: Column | None = None,
        keys_only: bool = False,
    ) -> None:
        """Add many entries. An error ends the build, since some of them would be missing.

        Args:
            entries: A mapping, an iterable of keys or of pairs, an Arrow column of keys,
                a tuple of Arrow columns of keys and values, a table of Arrow, Polars or pandas,
                or the path of a Parquet, Arrow or ORC file.
            values: The keys' values, as an iterable, an Arrow column, or the rows of an array.
            ids: The keys' ids, likewise.
            key: A table's column of keys, by name or by number from 1, or `fks.INDEX` for the
                index of a pandas frame or Series. Default: the first.
            value: Its column of values, or a list of columns that make rows. Default: the others.
            id: Its column of ids.
            keys_only: Leave the values out.
        """
        choice = _entries.ColumnChoice(key, value, id, keys_only)
        with self._own_lock():
            try:
                _entries.feed(self._builder, entries, values, ids, choice, self._doubt)
            except BaseException:
                self._builder.discard()
                raise

    def add_file(
        self, *paths: Path, remove: Path | Iterable[Path] = (), **options: Unpack[ReadOptions]
    ) -> None:
        """Add text files or fks files, compressed or not, as `fks build` does.

        Args:
            remove: A file, or several, whose keys are left out of the result.
            format: "lines", "null", "tsv", "csv", "json", "jsonl", "cdb", "fields", "hosts",
                "vocab" or "vectors". Default: by each file's extension, else "lines".
            key: The column or field of the key, by name or by number from 1.
            value: That of the value, or a list of them. Default: the rest of the row.
            keys_only: Leave the values out.
            header: Whether the first row names the columns.
            delimiter: The character between columns.
            skip: How many lines to skip at the start of each file.
            comment: Skip lines that start with this prefix, or with any in a list.
            inline_comment: Drop the rest of a line from this prefix on, likewise.
            pointer: Read the JSON value at this pointer, such as "/model/vocab".
            trim: Take the space off both ends of keys and values.
            encoding: A label such as "latin1", or "bytes". Default: UTF-8.
        """
        removal_lists = [remove] if isinstance(remove, (str, bytes, os.PathLike)) else remove
        inputs = [os.fsdecode(path) for path in paths]
        removals = [os.fsdecode(path) for path in removal_lists]
        with self._own_lock():
            try:
                self._builder.add_files(inputs, removals, dict(options))
            finally:
                # Also after a failure: a guess about an input may be what explains it.
                self._show(self._builder.warnings()[len(self._shown_warnings) :])

    def exclude(self, key: Key) -> None:
        """Leave `key` out of the file, whether it is added before or after."""
        with self._own_lock():
            self._builder.exclude(key)

    def write(self) -> Summary:
        """Write the file, which ends the build."""
        with self._own_lock():
            try:
                self.summary = self._write_output()
                return self.summary
            finally:
                # An earlier warning comes again only if it now counts more inputs.
                texts = self._builder.warnings()
                self._show([text for text in texts if text not in self._shown_warnings])

    def discard(self) -> None:
        """End the build without writing anything."""
        self._is_discarded = True
        if self._process_id == os.getpid():
            with self._lock:
                self._builder.discard()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        exception_type: type[BaseException] | None,
        exception: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if exception_type is not None:
            self.discard()
        elif self.summary is None and not self._is_discarded:
            self.write()

    def _write_output(self) -> Summary:
        """The step that `fks.shards.ShardBuilder` does differently."""
        return self._builder.write()

    def _own_lock(self) -> threading.RLock:
        """The lock, unless this is a forked child, which lacks the builder's threads."""
        if self._process_id != os.getpid():
            raise Error("a builder cannot be used after a fork; create one in the child instead")
        return self._lock

    def _doubt(self, text: str) -> None:
        if self._is_strict:
            raise InputError(f"{text} (strict= makes this an error)")
        _warn(text)

    def _show(self, texts: list[str]) -> None:
        for text in texts:
            self._shown_warnings.append(text)
            _warn(text)


def build(
    path: Path,
    entries: Entries,
    values: Values | None = None,
    *,
    ids: bool | Ids | None = None,
    key: Column | None = None,
    value: Column | Sequence[Column] | None = None,
    id: Column | None = None,
    keys_only: bool = False,
    **options: Unpack[BuildOptions],
) -> Summary:
    """Write `entries` to the file at `path`, replacing it in one step.

    `Builder.update` describes the forms of the entries, and `Builder` the options. `ids` is
    either True, to number the keys in order, or a column of ids of your own.
    """
    has_ids, id_column = (ids, None) if isinstance(ids, bool) else (None, ids)
    if has_ids is None and (id_column is not None or id is not None):
        has_ids = True  # Even if there turn out to be no entries.
    builder = Builder(path, ids=has_ids, **options)
    builder.update(entries, values, ids=id_column, key=key, value=value, id=id, keys_only=keys_only)
    return builder.write()


def _warn(text: str) -> None:
    """Give a warning that points at the first frame outside the modules that build."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__") in (__name__, _entries.__name__):
        level, frame = level + 1, frame.f_back
    warnings.warn(text, BuildWarning, stacklevel=level)
