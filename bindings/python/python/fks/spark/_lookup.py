"""Adds a column of answers to a DataFrame."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import DataFrame
from pyspark.sql.functions import arrow_udf  # type: ignore[attr-defined, unused-ignore]

from .._errors import OptionError
from .._types import Path
from ..shards._location import locate
from . import _columns, _replica
from ._snapshot import Snapshot


def lookup(
    df: DataFrame,
    path: Path,
    *,
    key: str,
    output: str = "value",
    ids: bool = False,
    binary: bool = False,
    cache_dir: Path | None = None,
    filesystem: Any = None,
) -> DataFrame:
    """Return `df` with one more column, which is null where the key is null or absent.

    The column holds each key's first value. If the dictionary has no values it holds the id, and
    if it has no ids either, or is a filter, it holds true.

    Nothing is shuffled. Each machine fetches a shard when a task first needs it, and all its
    tasks map that copy. The manifest is read now, so all tasks answer from the same dictionary
    even if it is rebuilt while they run.

    Args:
        path: A sharded dictionary or an ordinary file, in a folder that all machines share or
            at a URI such as "s3://bucket/words.fks".
        key: The column of the keys: strings, binary, or integers, which stand for their digits.
            If the dictionary was built with `integers`, the column must have integers.
        output: The name of the new column.
        ids: Give ids, even if the dictionary has values.
        binary: Give values as binary instead of strings.
        cache_dir: The folder on each machine in which the copies are kept. Default: the
            system's folder for temporary files.
        filesystem: The `pyarrow.fs` file system that `path` is in. It is sent to the tasks.
    """
    # A wrong name is reported before anything is fetched.
    _columns.find(df, "key", key)
    # Spark would replace the column, and by default it ignores case in names.
    if output.lower() in map(str.lower, df.columns):
        raise OptionError(f"there is a column {output!r} already; choose another name with output=")
    snapshot = Snapshot.take(locate(path, filesystem))
    keys = _columns.keys(df, key, snapshot.has_integer_keys)
    output_type = _output_type(snapshot, ids, binary)
    cache_folder = None if cache_dir is None else os.fsdecode(cache_dir)

    def fks_lookup(batches: Iterator[pa.Array]) -> Iterator[pa.Array]:
        with _replica.use(snapshot, cache_folder, binary) as replica:
            for batch in batches:
                yield _answer(replica.reader_for(batch), batch, output_type)

    return df.withColumn(output, arrow_udf(fks_lookup, output_type)(keys))


def _output_type(snapshot: Snapshot, ids: bool, binary: bool) -> str:
    if ids and not snapshot.has_ids:
        raise OptionError(
            f"ids=True needs a dictionary with ids, unlike {snapshot.location.path!r}"
        )
    if snapshot.has_values and not ids:
        return "binary" if binary else "string"
    return "long" if snapshot.has_ids else "boolean"


def _answer(reader: Any, keys: pa.Array, output_type: str) -> pa.Array:
    if output_type == "boolean":
        return pc.if_else(reader.contains_many(keys), True, None)
    if output_type == "long":
        # The cast fails on an id that Spark's signed integers cannot hold.
        return reader.id_many(keys).cast(pa.int64())
    return reader.get_many(keys).cast(pa.binary() if output_type == "binary" else pa.string())
