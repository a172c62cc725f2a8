"""What the executors do in a build: route the keys, and build one shard in each task."""

from __future__ import annotations

import itertools
import json
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
from pyspark import TaskContext

from .._errors import InputError
from .._types import ShardOptions
from ..shards import Router, ShardBuilder
from ..shards._location import Location

#: A task's output has one row with a receipt and the build's counts. If there are ids, it also
#: has a row for each of them, so that Spark can look for one that two shards share.
OUTPUT_SCHEMA = "shard int, id long, receipt binary, counts string"

#: The fields of a `Summary` that a manifest does not record.
COUNTS = ("repeated", "overridden", "removed", "spilled_bytes")

DEFAULT_MEMORY = 256 << 20


@dataclass(frozen=True)
class BuildPlan:
    """All that a task needs to know. The names of the user's columns are for messages."""

    location: Location
    shards: int
    options: ShardOptions
    key: str
    value: str | Sequence[str] | None
    id: str | None
    order_by: tuple[str, ...]


def route(router: Router, key_column: str, keys: pa.Array) -> pa.Array:
    """The shard of each key. A null is refused here, before the rows are shuffled."""
    if keys.null_count:
        raise InputError(
            f"the column {key_column!r} has a null, which cannot be a key; "
            "drop such rows first, as df.dropna(subset=...) does"
        )
    return router.route_many(keys)


def build_shard(plan: BuildPlan, batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    """Build the shard whose rows these are. One of them is its marker, which has a null key."""
    batches = filter(len, batches)
    first = next(batches, None)
    if first is None:
        return
    index = first["shard"][0].as_py()
    path, filesystem = plan.location.arguments()
    builder = ShardBuilder(
        path, index, plan.shards, filesystem=filesystem, ids=plan.id is not None, **_options(plan)
    )
    value, id = None if plan.value is None else "value", None if plan.id is None else "id"
    try:
        with builder:
            for batch in itertools.chain([first], batches):
                rows = batch.filter(batch["key"].is_valid()) if batch["key"].null_count else batch
                _refuse_nulls(plan, rows)
                # A table gives the shard the type of its values even if it has no rows.
                builder.update(rows, key="key", value=value, id=id, keys_only=value is None)
                if id is not None:
                    yield _output(len(rows), shard=rows["shard"], id=rows["id"])
    except InputError as error:
        raise InputError(f"shard {index}: {error}") from None

    assert builder.receipt is not None
    summary: Any = builder.summary
    counts = json.dumps({name: summary[name] for name in COUNTS})
    yield _output(1, shard=[index], receipt=[bytes(builder.receipt)], counts=[counts])


def _options(plan: BuildPlan) -> ShardOptions:
    """The user's options, with defaults that leave the rest of the machine to other tasks."""
    options = plan.options.copy()
    if options.get("memory") is None:
        options["memory"] = DEFAULT_MEMORY
    if options.get("threads") is None:
        task = TaskContext.get()
        options["threads"] = max(1, int(task.cpus())) if task else 1
    # Spark's scratch folders are on the large disks, and it empties them when the job ends.
    scratch = [folder for folder in os.getenv("SPARK_LOCAL_DIRS", "").split(",") if folder]
    if options.get("temp_dir") is None and scratch:
        options["temp_dir"] = scratch[os.getpid() % len(scratch)]
    return options


def _refuse_nulls(plan: BuildPlan, rows: pa.RecordBatch) -> None:
    names: dict[str, tuple[object, ...]]
    names = {"value": (plan.value,), "id": (plan.id,), "has_order": plan.order_by}
    for column, users_names in names.items():
        if column in rows.schema.names and rows[column].null_count:
            key = rows["key"].filter(rows[column].is_null())[0].as_py()
            shown = repr(key[:100]) if isinstance(key, (str, bytes)) else key
            culprit = " or ".join(map(repr, users_names))
            cure = f", or keep nulls with value=[{culprit}]" if column == "value" else ""
            raise InputError(
                f"key {shown} has a null in the column {culprit}; "
                f"fill or drop such rows first{cure}"
            )


def _output(length: int, **columns: Any) -> pa.RecordBatch:
    """Rows of `OUTPUT_SCHEMA`, in which the columns that are not given are null."""
    types = {"shard": pa.int32(), "id": pa.int64(), "receipt": pa.binary(), "counts": pa.string()}
    arrays = [
        pa.array(columns[name], kind) if name in columns else pa.nulls(length, kind)
        for name, kind in types.items()
    ]
    return pa.record_batch(arrays, names=list(types))
