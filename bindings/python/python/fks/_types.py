"""The types of arguments and results."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Protocol, SupportsIndex, TypeAlias, TypedDict

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]

#: A string of bytes. A `str` stands for its UTF-8.
Text: TypeAlias = str | bytes | bytearray | memoryview

#: A key. It is an integer if the file was built with `integers`, and otherwise text.
Key: TypeAlias = Text | SupportsIndex


class Buffer(Protocol):
    def __buffer__(self, flags: int, /) -> memoryview: ...


class NumPyArray(Protocol):
    """NumPy declares its arrays as buffers only for Python 3.12 and later."""

    @property
    def __array_interface__(self) -> dict[str, Any]: ...


#: A value to store: text, a number, an array of numbers, or what JSON can hold.
Value: TypeAlias = Text | float | Buffer | NumPyArray | dict[str, Any] | list[Any]

#: The option `integers`.
IntegerKind: TypeAlias = bool | Literal["signed", "unsigned"] | None

#: The option `normalize`. False is no normal form, which keeps one from being inherited.
NormalForm: TypeAlias = Literal["nfc", "nfkc", "NFC", "NFKC", False] | None


class ArrowArrayExporter(Protocol):
    def __arrow_c_array__(self) -> tuple[object, object]: ...


class ArrowStreamExporter(Protocol):
    def __arrow_c_stream__(self) -> object: ...


#: A column or a table of any library that has Arrow's PyCapsule interface.
Arrow: TypeAlias = ArrowArrayExporter | ArrowStreamExporter


class LazyTable(Protocol):
    """A Polars `LazyFrame`, or a `ParquetFile` or a dataset of pyarrow."""

    @property
    def schema(self) -> Any: ...


class Stats(TypedDict):
    """A file's options and figures. The sizes are in bytes."""

    format_version: int
    layout: Literal["packed", "compact", "classic", "bloom"]
    family: str | None
    #: The bits that stand in the place of each key, or None.
    fingerprint_bits: int | None
    seed: int
    ignore_case: bool
    normalize: Literal["nfc", "nfkc"] | None
    #: The versions of Unicode by which the keys were folded and normalised.
    case_unicode_version: str | None
    normalize_unicode_version: str | None
    #: The kind of the keys if they are integers, or None if they are text.
    integers: Literal["signed", "unsigned"] | None
    #: The distinct keys.
    keys: int
    #: The pairs of a key and a value; in a key list, the keys.
    entries: int
    ids: bool
    unordered_ids: bool
    #: Whether the ids are other numbers than 0 to n - 1.
    id_gaps: bool
    has_values: bool
    #: Whether a key may have several values.
    many_values: bool
    #: Whether a Rust program encoded the values with bincode.
    typed_values: bool
    #: The name that it recorded for their type.
    type_name: str | None
    #: The recorded type of the values, as `Dict.value_type` gives it.
    value_type: str | None
    #: Whether each distinct value is stored once; with shards, once in each.
    shared_values: bool
    #: Whether the file was built with `compress=True`.
    compressed_values: bool
    #: Every value starts at a multiple of this many bytes.
    value_align: int
    #: The number of shards, or None for an ordinary file. The other figures cover them all.
    shard_count: int | None
    #: The same as `shard_count`.
    shards: int | None
    buckets: int
    slots: int
    #: The sum of the squares of the buckets' sizes, which never exceeds `space_bound`.
    sum_squares: int
    space_bound: int
    max_bucket: int
    first_level_draws: int
    second_level_draws: int
    file_bytes: int
    index_bytes: int
    record_bytes: int
    heap_bytes: int
    id_bytes: int
    checksum_bytes: int
    other_bytes: int


class Summary(Stats):
    """The figures of a new file, and what its build did."""

    #: Repeats of a key, or of an identical pair, that were kept once.
    repeated: int
    #: Values that lost to another under `duplicates="first"` or `"last"`.
    overridden: int
    #: Keys that were added and then excluded.
    removed: int
    #: The bytes written to temporary files.
    spilled_bytes: int


class ShardOptions(TypedDict, total=False):
    """The keywords of a build that also apply to each shard. `Builder` explains them."""

    duplicates: Literal["error", "first", "last", "all"] | None
    unordered_ids: bool | None
    ignore_case: bool | None
    normalize: NormalForm
    integers: IntegerKind
    value_type: str | None
    share_values: bool | None
    compress: bool | None
    align: int | None
    meta: Mapping[str, str] | None
    strict: bool | None
    seed: int | None
    layout: Literal["packed", "compact", "classic"] | None
    family: str | None
    fingerprint: int | None
    bloom: float | None
    threads: int | None
    memory: int | None
    temp_dir: str | os.PathLike[str] | None
    progress: Callable[[str, int, int], object] | None


class BuildOptions(ShardOptions, total=False):
    """The keywords of `build` and `Builder`, except `ids`."""

    min_keys: int | None
    shards: int | None


class ReadOptions(TypedDict, total=False):
    """The keywords of `Builder.add_file`, which explains them."""

    format: str | None
    key: str | int | None
    value: str | int | Sequence[str | int] | None
    keys_only: bool | None
    header: bool | None
    delimiter: str | bytes | None
    skip: int | None
    comment: str | bytes | Sequence[str | bytes] | None
    inline_comment: str | bytes | Sequence[str | bytes] | None
    pointer: str | None
    trim: bool | None
    encoding: str | None
