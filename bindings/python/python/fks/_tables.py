"""Reads the chosen columns of data frames, Arrow tables and Parquet files, a piece at a time."""

from __future__ import annotations

import enum
import itertools
import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from . import _fks
from ._errors import InputError
from ._kinds import exact_array, import_pyarrow, is_arrow, is_instance, open_arrow, open_column


class Index(enum.Enum):
    """Stands for the index of a pandas frame or Series, where a column is chosen."""

    INDEX = "INDEX"

    def __repr__(self) -> str:
        return "fks.INDEX"


#: The most rows in a piece, and about the most bytes. Pieces are copies, which have to stay small
#: beside the memory budget.
_PIECE_ROWS, _PIECE_BYTES = 1 << 13, 4 << 20

#: pyarrow's names for the formats, by the endings of their files.
_FORMATS = {".parquet": "parquet", ".pq": "parquet", ".arrow": "ipc", ".feather": "ipc"}
_FORMATS |= {".ipc": "ipc", ".orc": "orc"}

#: The position of a column, or those of the columns that make up a row.
Part: TypeAlias = int | list[int]


@dataclass
class Table:
    """A table whose columns are known, but have not been read."""

    names: list[str]
    #: Gives each piece as one column for each part, in a form that `open_column` returns.
    read: Callable[[Sequence[Part]], Iterator[list[Any]]]
    #: The positions of the levels of a pandas index, which come after the other columns.
    index: list[int] = field(default_factory=list)
    #: Those of them that hold nothing but row numbers.
    row_numbers: list[int] = field(default_factory=list)


def unnamed_level(level: int) -> str:
    """The name under which pyarrow saves a level of an index that has none."""
    return f"__index_level_{level}__"


def open_table(source: Any) -> Table | Any:
    """`source` as a table if it is one, and otherwise as `open_column` gives it."""
    if isinstance(source, (str, os.PathLike)):
        source = _open_path(source)
    if is_instance(source, "pandas", "DataFrame"):
        return _pandas_table(source)
    if is_instance(source, "polars", "DataFrame") or is_instance(source, "polars", "LazyFrame"):
        return _polars_table(source)
    if is_instance(source, "pyarrow.parquet", "ParquetFile"):
        rows = source.metadata.num_rows
        return _pyarrow_table(source.schema_arrow, rows, _sized(_file_batches(source)))
    if is_instance(source, "pyarrow.dataset", "Dataset"):
        return _pyarrow_table(source.schema, None, _sized(_dataset_batches(source)))
    if is_instance(source, "pyarrow", "Table") or is_instance(source, "pyarrow", "RecordBatch"):
        return _pyarrow_table(source.schema, len(source), lambda _: [source])
    if is_instance(source, "pyarrow", "RecordBatchReader"):
        table = _pyarrow_table(source.schema, None, lambda _: [])
        return replace(table, read=lambda parts: _split(open_arrow(source), parts))
    if is_instance(source, "pyarrow.dataset", "Scanner"):
        return open_table(source.to_reader())
    stream = open_column(source)
    if (
        is_arrow(source)
        and isinstance(stream, _fks.ArrowStream)
        and stream.column_names is not None
    ):
        return Table(stream.column_names, lambda parts: _split(stream, parts))
    return stream


def _split(stream: _fks.ArrowStream, parts: Sequence[Part]) -> Iterator[list[Any]]:
    """The parts of each chunk of a table. Each keeps its field, which names an extension type."""
    for chunk in stream:
        yield [_fks.ArrowStream.part_of(chunk, part) for part in parts]


def _positions(parts: Sequence[Part]) -> list[int]:
    return sorted({it for part in parts for it in (part if isinstance(part, list) else [part])})


def _polars_table(frame: Any) -> Table:
    names = frame.collect_schema().names()

    def read(parts: Sequence[Part]) -> Iterator[list[Any]]:
        import polars

        chosen = frame.select(polars.nth(_positions(parts)))
        # The empty piece gives the types, even if no row follows.
        if isinstance(chosen, polars.LazyFrame):
            first = chosen.head(16).collect()
            rest = chosen.collect_batches(
                chunk_size=_piece_rows(len(first), first.estimated_size())
            )
            pieces = itertools.chain([first.clear()], rest)
        else:
            pieces = itertools.chain([chosen.clear()], chosen.iter_slices(_PIECE_ROWS))
        for piece in pieces:
            yield [
                open_arrow(piece[[names[it] for it in part]])
                if isinstance(part, list)
                else open_column(piece[names[part]])
                for part in parts
            ]

    return Table(names, read)


def _pandas_table(frame: Any) -> Table:
    levels = [unnamed_level(n) if it is None else str(it) for n, it in enumerate(frame.index.names)]
    names, width = [*map(str, frame.columns), *levels], len(frame.columns)

    def series(rows: Any, position: int) -> Any:
        if position < width:
            return rows.iloc[:, position]
        return rows.index.get_level_values(position - width).to_series()

    def row_reader(positions: list[int]) -> Callable[[Any], _fks.ArrowStream]:
        pyarrow = import_pyarrow()
        if pyarrow is None:
            raise TypeError("rows from pandas need pyarrow; install it, or choose one value=")

        def convert(rows: Any, position: int, kind: Any) -> Any:
            column = series(rows, position)
            try:
                if kind is None and column.dtype == object:
                    # All pieces need one type, so it comes from the whole column.
                    kind = pyarrow.infer_type(series(frame, position).to_numpy(), from_pandas=True)
                return exact_array(column, kind)
            except (pyarrow.ArrowException, ValueError, TypeError, OverflowError) as error:
                cause = f"the column {names[position]!r} has no single type in Arrow: {error}"
                raise TypeError(f"{cause}; convert it, or leave it out") from None

        kinds = {it: convert(frame.iloc[:0], it, None).type for it in positions}
        return lambda rows: open_arrow(
            pyarrow.table(
                [convert(rows, it, kinds[it]) for it in positions], [names[it] for it in positions]
            )
        )

    def column_reader(position: int) -> Callable[[Any], Any]:
        return lambda rows: open_column(series(rows, position))

    def read(parts: Sequence[Part]) -> Iterator[list[Any]]:
        readers = [row_reader(it) if isinstance(it, list) else column_reader(it) for it in parts]
        # The types of Python objects show only in the whole column, and they take no copy.
        has_objects = any(isinstance(it, int) and _may_be_mixed(series(frame, it)) for it in parts)
        step = max(1, len(frame)) if has_objects else _PIECE_ROWS
        for start in range(0, max(1, len(frame)), step):
            yield [reader(frame.iloc[start : start + step]) for reader in readers]

    index = list(range(width, len(names)))
    is_counted = is_instance(frame.index, "pandas", "RangeIndex") or (
        frame.index.dtype.kind in "iu" and frame.index.name is None
    )
    return Table(names, read, index, index if is_counted else [])


def _may_be_mixed(series: Any) -> bool:
    from pandas.api.types import infer_dtype

    return bool(series.dtype == object and infer_dtype(series) not in ("string", "bytes"))


def _pyarrow_table(schema: Any, rows: int | None, batches: Callable[[list[str]], Any]) -> Table:
    """`batches` gives the rows, with at least the columns that it is asked for."""
    names, width = list(schema.names), len(schema.names)
    saved_index = (schema.pandas_metadata or {}).get("index_columns", [])
    index = [names.index(it) for it in saved_index if it in names]
    is_counted = [it for it in index if names[it] == unnamed_level(0) and len(index) == 1]
    row_numbers = [it for it in is_counted if str(schema.types[it]).startswith("int")]
    # pandas saves an index such as 1, 2, 3 as a range, which holds only while no row is dropped.
    numbers = range(0)
    for level in (it for it in saved_index if isinstance(it, dict) and it["name"] not in names):
        numbers = range(level["start"], level["stop"], level["step"])
        if len(numbers) == rows:
            names.append(unnamed_level(0) if level["name"] is None else str(level["name"]))
            index = row_numbers = [width]

    def read(parts: Sequence[Part]) -> Iterator[list[Any]]:
        import pyarrow

        wanted, start = [names[it] for it in _positions(parts) if it < width], 0
        for batch in itertools.chain([schema.empty_table()], batches(wanted)):
            places = {it: it for it in range(width)}
            if batch.schema.names != schema.names:
                places = {names.index(name): it for it, name in enumerate(batch.schema.names)}
            if width in _positions(parts):
                places[width] = batch.num_columns
                counted = pyarrow.array(numbers[start : start + len(batch)], pyarrow.int64())
                batch, start = batch.append_column(names[width], counted), start + len(batch)
            moved: list[Part] = [
                [places[it] for it in part] if isinstance(part, list) else places[part]
                for part in parts
            ]
            yield from _split(open_arrow(batch), moved)

    return Table(names, read, index, row_numbers)


def _piece_rows(sample_rows: int, sample_bytes: int) -> int:
    return max(1, min(_PIECE_ROWS, _PIECE_BYTES * sample_rows // (sample_bytes + 1)))


def _sized(batches: Callable[[list[str], int], Any]) -> Callable[[list[str]], Any]:
    """Reads batches of as many rows as the first few suggest."""

    def read(names: list[str]) -> Any:
        first = next(filter(len, batches(names, 16)), None)
        return [] if first is None else batches(names, _piece_rows(len(first), first.nbytes))

    return read


def _file_batches(file: Any) -> Callable[[list[str], int], Any]:
    return lambda names, rows: file.iter_batches(rows, columns=names, use_threads=False)


def _dataset_batches(dataset: Any) -> Callable[[list[str], int], Any]:
    from pyarrow.dataset import ParquetFileFormat, ParquetFragmentScanOptions

    # By default, pyarrow reads far ahead of a consumer.
    options = {"batch_readahead": 0, "fragment_readahead": 0, "use_threads": False}
    if isinstance(getattr(dataset, "format", None), ParquetFileFormat):
        streaming = ParquetFragmentScanOptions(use_buffered_stream=True, pre_buffer=False)
        options["fragment_scan_options"] = streaming
    return lambda names, rows: dataset.to_batches(names, batch_size=rows, **options)


def _open_path(source: str | os.PathLike[str]) -> Any:
    """A file or a folder of a columnar format. Any other string is left to be refused.

    Text is not taken, because pyarrow would guess its types and turn the key 007 into 7.
    """
    path = os.fsdecode(source)
    kind = _FORMATS.get(os.path.splitext(path.rstrip("/"))[1].lower())
    if kind is None and os.path.isdir(path):
        kind = "parquet"
    elif kind is None and os.path.isfile(path):
        with open(path, "rb") as file:
            kind = {b"PAR1": "parquet", b"ARRO": "ipc"}.get(file.read(4))
    if kind is None:
        return source
    if import_pyarrow() is None:
        raise ImportError(f"reading {path!r} needs pyarrow; install it")
    from pyarrow import dataset, parquet

    if kind == "parquet" and os.path.isfile(path):
        return parquet.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False)
    return _open_folder(path, kind) if os.path.isdir(path) else dataset.dataset(path, format=kind)


def _open_folder(path: str, kind: str) -> Any:
    """The files of a folder as one dataset, without the casts and guesses that pyarrow makes."""
    import pyarrow
    from pyarrow import dataset

    found = dataset.dataset(path, format=kind, partitioning="hive")
    files = {it.path: it.physical_schema for it in found.get_fragments()}
    # part.2 comes before part.10.
    names = sorted(files, key=lambda it: re.sub(r"\d+", lambda digits: digits[0].zfill(20), it))
    if not names:
        raise InputError(f"{path!r} has no files, or only ones whose names start with _ or .")
    if name := next((it for it in names if not files[it].equals(files[names[0]])), None):
        raise InputError(
            f"{name!r} has other columns or types than {names[0]!r}; "
            "pass a pyarrow dataset with the schema that all should have"
        )
    # A folder such as zip=02134 gives text.
    levels = [
        (it, pyarrow.string()) for it in found.schema.names if it not in files[names[0]].names
    ]
    partitioning = dataset.partitioning(pyarrow.schema(levels), flavor="hive")
    return dataset.dataset(names, format=kind, partitioning=partitioning, partition_base_dir=path)
