"""Adds a column of answers to a DataFrame."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql
from pyspark.sql.functions import arrow_udf  # type: ignore[attr-defined, unused-ignore]
from pyspark.sql.pandas.types import from_arrow_type

from .._errors import Error, OptionError, UnsupportedError
from .._kinds import open_arrow
from .._types import Path
from ..shards._location import locate
from . import _columns, _replica
from ._snapshot import Snapshot
from ._values import returned_type

#: The most that a task hands to Spark at once.
_MAX_PIECE_BYTES = 64 << 20


def lookup(
    df: DataFrame,
    path: Path,
    *,
    key: str,
    output: str = "value",
    ids: bool = False,
    binary: bool = False,
    probable: bool = False,
    by_shard: bool = False,
    cache_dir: Path | None = None,
    filesystem: Any = None,
) -> DataFrame:
    """Return `df` with one more column, which is null where the key is null or absent.

    The column holds each key's first value: in the type that the file records, a row as a struct,
    and otherwise as a string. If the dictionary has no values it holds the id, and if it has no
    ids either, it holds true.

    Each machine fetches a shard when a task first needs it, and all its tasks map that copy. The
    manifest is read now, so all tasks answer from the same dictionary even if it is rebuilt while
    they run. In a streaming query, each task takes the version that is current when it starts.

    Args:
        path: A sharded dictionary or an ordinary file, in a folder that all machines share or
            at a URI such as "s3://bucket/words.fks".
        key: The column of the keys: strings, binary, or integers, which stand for their digits.
            If the dictionary was built with `integers`, the column must have integers.
        output: The name of the new column.
        ids: Give ids, even if the dictionary has values.
        binary: Give the stored bytes of the values, whatever their type.
        probable: Take values or ids from a file of fingerprints, in which an absent key may get
            those of another.
        by_shard: First shuffle the rows by shard, which loses their order. Each task then fetches
            one shard and removes it afterwards, so no machine needs room for the dictionary.
        cache_dir: The folder on each machine in which the copies are kept. Default: the
            system's folder for temporary files.
        filesystem: The `pyarrow.fs` file system that `path` is in. It is sent to the tasks.
    """
    # A wrong name is reported before anything is fetched.
    _columns.find(df, "key", key)
    # Spark would replace the column, and by default it ignores case in names.
    if output.lower() in map(str.lower, df.columns):
        raise OptionError(f"there is a column {output!r} already; choose another name with output=")
    needs_type, is_streaming = not (ids or binary), df.isStreaming
    snapshot = Snapshot.take(locate(path, filesystem), needs_type=needs_type)
    keys = _columns.keys(df, key, snapshot.has_integer_keys, UserWarning)
    if snapshot.is_filter and (snapshot.has_values or snapshot.has_ids) and not probable:
        raise OptionError(
            f"{snapshot.location.path!r} stores no keys, so an absent key may get the answer of "
            "another; pass probable=True to accept that"
        )
    output_type, answer = _choose_answers(snapshot, ids, binary)
    cache_folder = None if cache_dir is None else os.fsdecode(cache_dir)
    if by_shard:
        df = _shuffled_by_shard(df, keys, snapshot)

    def fks_lookup(batches: Iterator[pa.Array]) -> Iterator[pa.Array]:
        # A stream outlives any version, whose shards the second rebuild after it removes.
        version = snapshot.latest(needs_type=needs_type) if is_streaming else snapshot
        use = _replica.use_once if by_shard else _replica.use
        with use(version, cache_folder, binary) as replica:
            for piece in _in_pieces(batches, lambda it: answer(replica.reader_for(it), it)):
                yield _cast(piece, output_type, snapshot.location.path)

    answers = arrow_udf(fks_lookup, from_arrow_type(output_type))(keys)
    # Spark copies an expression into a later filter on it, and would look each key up twice. It
    # does not copy a generator. Calling the function nondeterministic would work too, but then
    # no other filter could move past it to prune the input.
    return df.withColumn(output, sql.explode_outer(sql.array(answers)))


def _shuffled_by_shard(df: DataFrame, keys: Column, snapshot: Snapshot) -> DataFrame:
    """The rows, with one partition for each shard."""
    planned = snapshot.read_manifest()
    if planned is None:
        raise OptionError(
            f"by_shard=True needs a dictionary with shards, unlike {snapshot.location.path!r}"
        )

    def fks_route(batches: Iterator[pa.Array]) -> Iterator[pa.Array]:
        manifest = snapshot.read_manifest()
        assert manifest is not None
        return (pa.array(manifest.route(open_arrow(batch))) for batch in batches)

    return df.repartitionById(len(planned.shard_names()), arrow_udf(fks_route, "int")(keys))


def _choose_answers(
    snapshot: Snapshot, ids: bool, binary: bool
) -> tuple[pa.DataType, Callable[[Any, pa.Array], pa.Array]]:
    """The type of the new column, and a function that gives it from a reader and some keys."""
    if ids and not snapshot.has_ids:
        raise OptionError(
            f"ids=True needs a dictionary with ids, unlike {snapshot.location.path!r}"
        )
    if snapshot.has_values and not ids:
        kind = pa.binary() if binary else returned_type(snapshot.value_type or pa.string())
        return kind, lambda reader, keys: reader.get_many(keys)
    if snapshot.has_ids:
        return pa.int64(), lambda reader, keys: reader.id_many(keys)
    return pa.bool_(), lambda reader, keys: pc.if_else(reader.contains_many(keys), True, None)


def _in_pieces(
    batches: Iterator[pa.Array], answer: Callable[[pa.Array], pa.Array]
) -> Iterator[pa.Array]:
    """The answers to all keys, in arrays of at most `_MAX_PIECE_BYTES` or of one row.

    Spark limits the size of a batch of keys, which says nothing about that of its answers. So
    each piece is sized by the one before it, and one that turns out too large is asked again.
    """
    step = 64
    for keys in batches:
        while len(keys):
            asked = keys[:step]
            try:
                answers = answer(asked)
            except Error as error:
                # Answers that overflow their Arrow type have no class of error of their own.
                if type(error) is not Error or len(asked) == 1:
                    raise
                step = max(1, len(asked) // 64)
                continue
            if answers.nbytes <= _MAX_PIECE_BYTES or len(asked) == 1:
                yield answers
                keys = keys[step:]
            half_full = len(asked) * _MAX_PIECE_BYTES // (2 * answers.nbytes + 1)
            step = max(1, min(half_full, 8 * step))


def _cast(answers: pa.Array, output_type: pa.DataType, path: str) -> pa.Array:
    """Fails on what Spark cannot hold exactly, such as nanoseconds or an id of 2**63."""
    try:
        return answers.cast(output_type)
    except pa.ArrowInvalid as error:
        raise UnsupportedError(f"Spark cannot hold an answer from {path!r}: {error}") from None
