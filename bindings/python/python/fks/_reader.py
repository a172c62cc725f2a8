"""Dictionaries and filters.

Single lookups are inherited from the extension module's classes, so they run no Python code.
"""

from __future__ import annotations

import copy
import os
from collections.abc import ItemsView, Iterable, Iterator, KeysView, Mapping, ValuesView
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex, TypeGuard, overload

from . import _batch, _fks
from ._errors import Error, ReplacedError
from ._types import Arrow, Key, Path

if TYPE_CHECKING:
    from typing_extensions import Self, TypeVar

    # The types in which a dictionary gives its keys and values. `Dict[str]` is `Dict[str, str]`.
    K = TypeVar("K", bound=str | bytes | int)
    V = TypeVar("V", default=K)

    # Only the file knows whether its keys are integers, so a caller may declare that they are.
    StrOrInt = TypeVar("StrOrInt", bound=str | int, default=str)
    BytesOrInt = TypeVar("BytesOrInt", bound=bytes | int, default=bytes)
    # The same goes for the type of its values.
    StrOrTyped = TypeVar("StrOrTyped", default=str)
else:
    # Before Python 3.13, a type variable has no default at run time.
    from typing import TypeVar

    K, V, StrOrInt, BytesOrInt = map(TypeVar, ["K", "V", "StrOrInt", "BytesOrInt"])
    StrOrTyped = TypeVar("StrOrTyped")

T = TypeVar("T")


class _File(_fks.ValueReader):
    """What dictionaries and filters have in common."""

    __slots__ = ()

    @overload
    def contains_many(self, keys: list[str] | list[bytes] | list[int]) -> list[bool]: ...
    @overload
    def contains_many(self, keys: Iterable[Key] | Arrow) -> Any: ...
    def contains_many(self, keys: Iterable[Key] | Arrow) -> Any:
        """Return `key in self` for each key.

        A list or another iterable gives a list, and a NumPy array gives one of `bool`.
        An Arrow column gives a boolean column, which is null where the key is.
        """
        return _batch.ask(self, "contains", keys)

    @overload
    def id_many(
        self, keys: list[str] | list[bytes] | list[int], default: None = None
    ) -> list[int | None]: ...
    @overload
    def id_many(self, keys: list[str] | list[bytes] | list[int], default: int) -> list[int]: ...
    @overload
    def id_many(self, keys: Iterable[Key] | Arrow, default: int | None = None) -> Any: ...
    def id_many(self, keys: Iterable[Key] | Arrow, default: int | None = None) -> Any:
        """Return the id of each key, with `default`, None or null for an absent one.

        A list or another iterable gives a list, and an Arrow column gives one of `uint64`.
        A NumPy array gives one of `uint64`, which is masked unless there is a `default`.
        """
        self._warn_if_no_ids(stack_level=2)
        return _batch.ask(self, "id", keys, default)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the path and the checksum, so that all processes share one copy, or the bytes."""
        if self.path is None:
            return _from_pickled_bytes, (self._bytes(), self.binary)
        options = {"in_memory": self._in_memory, "binary": self.binary}
        arguments = (self.path, self.checksum(), options)
        if type(self) in (Dict, Filter):
            return _reopen, arguments
        return _reopen_subclass, (type(self), *arguments), self._state()

    def __copy__(self) -> Self:
        """Share the open file, whatever is at its path by now. Each copy is closed by itself."""
        return self._copy(None)

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self._copy(memo)

    def _copy(self, memo: dict[int, object] | None) -> Self:
        twin: Self = wrap(type(self), self._file(), self.binary)
        state = self._state()
        if memo is not None:
            memo[id(self)] = twin
            state = copy.deepcopy(state, memo)
        if state is not None and hasattr(twin, "__setstate__"):
            twin.__setstate__(state)
        else:
            # The state of a class with slots is a pair of mappings.
            for attributes in state if isinstance(state, tuple) else [state]:
                for name, value in (attributes or {}).items():
                    object.__setattr__(twin, name, value)
        return twin

    def _state(self) -> Any:
        """The attributes that a subclass has added."""
        return getattr(self, "__getstate__", lambda: getattr(self, "__dict__", None))()

    def __repr__(self) -> str:
        state = "closed" if self.closed else f"{len(self)} key{'' if len(self) == 1 else 's'}"
        source = "from bytes" if self.path is None else repr(self.path)
        return f"<fks.{type(self).__name__} {source}, {state}>"


class Dict(_fks.DictReader[K, V], _File, Mapping[K, V]):
    """An exact, read-only dictionary in a file.

    `Dict(path)` takes the arguments of `open`, and refuses a filter. A query may be `str` or
    bytes. Keys and values come back as `str`, or as `bytes` with `binary=True`. In a file
    that was built with `integers`, queries and keys are `int`; declare it as `Dict[int, str]`.
    If the file records a `value_type`, values are objects of that type, as in `Dict[str, float]`.

    Where a key has several values, the mapping shows the first and `get_all` gives them all.
    In a key list, every value is empty. Iteration follows the ids, if there are any.
    """

    __module__ = "fks"
    __slots__ = ()

    @overload
    def __new__(
        cls, path: Path, *, binary: Literal[False] = False, in_memory: bool = False
    ) -> Dict[StrOrInt, StrOrTyped]: ...
    @overload
    def __new__(
        cls, path: Path, *, binary: Literal[True], in_memory: bool = False
    ) -> Dict[BytesOrInt, bytes]: ...
    def __new__(cls, path: Path, *, binary: bool = False, in_memory: bool = False) -> Dict[Any]:
        file = _fks.OpenFile(os.fsdecode(path), in_memory)
        if file.is_filter:
            raise Error(f"{os.fsdecode(path)!r} is {file.kind}, not an exact dictionary")
        return _fks.DictReader.__new__(cls, file, binary)

    @overload
    def get_many(
        self, keys: list[str] | list[bytes] | list[int], default: None = None
    ) -> list[V | None]: ...
    @overload
    def get_many(self, keys: list[str] | list[bytes] | list[int], default: T) -> list[V | T]: ...
    @overload
    def get_many(self, keys: Iterable[Key] | Arrow, default: object = None) -> Any: ...
    def get_many(self, keys: Iterable[Key] | Arrow, default: object = None) -> Any:
        """Return the value of each key, with `default`, None or null for an absent one.

        A list or another iterable gives a list. An Arrow column gives one of the values' type,
        in which a row is a struct. Text is `large_string`, and `binary=True` gives `large_binary`.
        A NumPy array gives one of objects, or of numbers, which is masked unless there is a
        `default`.
        """
        return _batch.ask(self, "bytes" if self.binary else "value", keys, default)

    @overload
    def key_many(self, ids: list[int] | list[int | None]) -> list[K | None]: ...
    @overload
    def key_many(self, ids: Iterable[SupportsIndex] | Arrow) -> Any: ...
    def key_many(self, ids: Any) -> Any:
        """Return the key of each id, or None or null, in the kind of collection that `ids` is."""
        self._warn_if_no_ids(stack_level=2)
        return _batch.keys_of(self, ids)

    def matrix(self, keys: Iterable[Key] | Arrow, default: object = None) -> Any:
        """Return the arrays of the keys as the rows of one NumPy array.

        An absent key raises `KeyError`, unless `default` gives its row, or a number to fill it.
        """
        return _batch.matrix(self, keys, default)

    def keys(self) -> KeysView[K]:
        """Return a set-like view of the keys."""
        return _Keys(self)

    def values(self) -> ValuesView[V]:
        """Return a view of each key's first value."""
        return _Values(self)

    def items(self) -> ItemsView[K, V]:
        """Return a set-like view of the pairs of a key and its first value."""
        return _Items(self)

    def __eq__(self, other: object) -> bool:
        """Compare as `dict(self) == dict(other)` would, without building either."""
        if not isinstance(other, Mapping):
            return NotImplemented
        # The stored spelling counts, also in a file that ignores case.
        return len(self) == len(other) and all(
            self._is_key(key) and self._item(key) == (key, value) for key, value in other.items()
        )

    def _is_key(self, key: object) -> TypeGuard[Key]:
        """Whether `key` has a type that can be looked up in this file."""
        if self._has_integer_keys:
            return hasattr(key, "__index__") and not isinstance(key, bool)
        return isinstance(key, (str, bytes, bytearray, memoryview))


class Filter(_File):
    """A Bloom filter or a file of fingerprints. It stores no keys, and is no `Mapping`.

    If `key in filter` is false, the key is certainly absent. If it is true, the key is only
    probably present. `len` is the number of keys that the filter was built from.
    `Filter(path)` refuses an exact dictionary.

    A file of fingerprints may have values and ids. `get`, `id` and their batches read them as
    in a `Dict`, but **an absent key that passes the filter gets those of another key**.
    """

    __module__ = "fks"
    __slots__ = ()

    def __new__(cls, path: Path, *, binary: bool = False, in_memory: bool = False) -> Self:
        file = _fks.OpenFile(os.fsdecode(path), in_memory)
        if not file.is_filter:
            raise Error(
                f"{os.fsdecode(path)!r} is an exact dictionary, not a Bloom filter or fingerprints"
            )
        return _fks.ValueReader.__new__(cls, file, binary)

    def get_many(self, keys: Iterable[Key] | Arrow, default: object = None) -> Any:
        """Return the probable value of each key, in the form that `Dict.get_many` gives."""
        return _batch.ask(self, "bytes" if self.binary else "value", keys, default)


class _NotInBloomFilter:
    """Hides a method from Bloom filters, so that `hasattr` tells what a file can answer."""

    def __init__(self, method: Any) -> None:
        self._method = method

    def __get__(self, file: Filter | None, cls: type) -> Any:
        if file is not None and file._is_bloom:
            name = self._method.__name__
            raise AttributeError(f"a Bloom filter has no {name}; build with fingerprint= instead")
        return self._method.__get__(file, cls)


for _name in ("get", "get_all", "get_many", "id", "id_many"):
    setattr(Filter, _name, _NotInBloomFilter(getattr(Filter, _name)))


# The result is `Dict | Filter`. With `Any` for the rare case, type checkers allow `d[key]`.
@overload
def open(
    path: Path, *, binary: Literal[False] = False, in_memory: bool = False
) -> Dict[StrOrInt, StrOrTyped] | Any: ...
@overload
def open(
    path: Path, *, binary: Literal[True], in_memory: bool = False
) -> Dict[BytesOrInt, bytes] | Any: ...
@overload
def open(path: Path, *, binary: bool, in_memory: bool = False) -> Dict[Any] | Any: ...
def open(path: Path, *, binary: bool = False, in_memory: bool = False) -> Any:
    """Open a file as a `Dict` or, if it stores no keys, as a `Filter`.

    The file is mapped, which takes constant time and lets processes share it. While it is
    open, it may be replaced by a rename, as `build` does, but must not be changed in place.
    If it is a manifest, each of its shards is opened on first use.

    Args:
        binary: Give keys and values as `bytes` instead of `str`.
        in_memory: Read a private copy instead, with all shards, so that nothing done to the
            files matters.
    """
    return wrap(None, _fks.OpenFile(os.fsdecode(path), in_memory), binary)


@overload
def from_bytes(
    data: bytes | bytearray | memoryview, *, binary: Literal[False] = False
) -> Dict[StrOrInt, StrOrTyped] | Any: ...
@overload
def from_bytes(data: bytes | bytearray | memoryview, *, binary: bool) -> Dict[Any] | Any: ...
def from_bytes(data: bytes | bytearray | memoryview, *, binary: bool = False) -> Any:
    """As `open`, for the bytes of a file without shards, such as one inside a package.

    The result keeps a copy of the bytes, and is pickled with them. Its `path` is None.
    """
    if isinstance(data, (str, os.PathLike)):
        raise TypeError("from_bytes takes the bytes of a file; fks.open takes a path")
    data = data if isinstance(data, bytes) else memoryview(data).tobytes()
    return wrap(None, _fks.OpenFile.from_bytes(data), binary)


def wrap(subclass: Any, file: _fks.OpenFile, binary: bool) -> Any:
    """The `Dict` or `Filter` for `file`, or `subclass` if it fits. The class is not called."""
    cls: Any = Filter if file.is_filter else Dict
    if subclass is not None and issubclass(subclass, cls):
        cls = subclass
    base = _fks.ValueReader if file.is_filter else _fks.DictReader
    return base.__new__(cls, file, binary)


def _from_pickled_bytes(data: bytes, binary: bool) -> Any:
    """Stored pickles name this function, so it must stay as it is."""
    return from_bytes(data, binary=binary)


def _reopen(path: str, checksum: int, options: dict[str, bool]) -> _File:
    """Unpickle a file. Stored pickles name this function, so it must stay as it is."""
    return _reopen_subclass(None, path, checksum, options)


def _reopen_subclass(cls: Any, path: str, checksum: int, options: dict[str, bool]) -> _File:
    """As `_reopen`, and as fixed. Like any unpickling, it does not call the class."""
    file: _File = wrap(cls, _fks.OpenFile(path, options["in_memory"]), options.get("binary", False))
    if file.checksum() != checksum:
        file.close()
        raise ReplacedError(f"{path!r} has been replaced by another file since it was opened")
    return file


# Views take part in set operations with any other set, so they accept items of any type.


class _Keys(KeysView[K]):
    __slots__ = ()
    _mapping: Dict[K, Any]

    def __contains__(self, key: object) -> bool:
        return self._mapping._is_key(key) and key in self._mapping

    def __iter__(self) -> Iterator[K]:
        return iter(self._mapping)


class _Values(ValuesView[T]):
    __slots__ = ()
    _mapping: Dict[Any, T]

    def __contains__(self, value: object) -> bool:
        return any(stored == value for stored in self)

    def __iter__(self) -> Iterator[T]:
        return self._mapping._iter_values()


class _Items(ItemsView[K, V]):
    __slots__ = ()
    _mapping: Dict[K, V]

    def __contains__(self, item: object) -> bool:
        if not (isinstance(item, tuple) and len(item) == 2 and self._mapping._is_key(item[0])):
            return False
        return item[0] in self._mapping and bool(self._mapping[item[0]] == item[1])

    def __iter__(self) -> Iterator[tuple[K, V]]:
        return self._mapping._iter_items()
