"""What the driver does in a build: plan the job, collect the receipts, and commit them."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Sequence
from functools import reduce
from operator import and_
from typing import TYPE_CHECKING, Any, cast

import pyarrow as pa
from pyspark.sql import Column, DataFrame, Row
from pyspark.sql import functions as sql
from pyspark.sql.functions import arrow_udf  # type: ignore[attr-defined, unused-ignore]

from .. import _fks
from .._errors import BuildWarning, InputError, OptionError
from .._types import Path, ShardOptions, Summary
from ..shards import Receipt, Router, commit
from ..shards._location import locate
from . import _columns, _tasks
from ._failures import task_errors_restored
from ._tasks import BuildPlan

if TYPE_CHECKING:
    from typing_extensions import Unpack


def build(
    df: DataFrame,
    path: Path,
    *,
    key: str,
    value: str | Sequence[str] | None = None,
    id: str | None = None,
    order_by: str | Sequence[str] = (),
    shards: int = 64,
    min_keys: int | None = None,
    filesystem: Any = None,
    **options: Unpack[ShardOptions],
) -> Summary:
    """Write the rows of `df` as a sharded dictionary, and return its figures.

    The rows are shuffled once, and each shard is built by one task. The driver then publishes
    the manifest in one step, so a job that fails leaves the old dictionary.

    Args:
        path: The manifest's path in a folder that all machines share, or a URI such as
            "s3://bucket/words.fks". The shards are put beside it.
        key: The column of the keys: strings, binary, or integers, which are stored in decimal.
            With `integers`, the column has integers, which are stored as such. True means
            "signed". For keys of 2**63 and more, give "unsigned" and a column of decimals.
        value: The column of the values, or a list of columns, which are stored as rows and may
            have nulls. The file records their type, except that a lone column of strings,
            binary or integers is stored as plain text or bytes unless `value_type` is given.
            Without `value`, the result is a key list.
        id: The column of the keys' ids. No two keys may have the same.
        order_by: The column, or columns, whose ascending order says which of a key's values is
            first. `duplicates="first"`, `"last"` and `"all"` need it.
        shards: The number of shards, and so of tasks.
        min_keys: Fail if the dictionary would have fewer keys.
        filesystem: The `pyarrow.fs` file system that `path` is in. It is sent to the tasks.
        options: Those of `fks.Builder`. `memory` (256 MiB by default), `threads` (the task's
            processors), `temp_dir` (Spark's scratch folder) and `progress` apply to each task.
    """
    order_columns = (order_by,) if isinstance(order_by, str) else tuple(order_by)
    if options.get("integers") is True:
        # No task sees all keys, so the kind is fixed here, as that of Spark's own integers.
        options["integers"] = "signed"
    plan = BuildPlan(locate(path, filesystem), shards, options, key, value, id, order_columns)
    _check_options(plan, min_keys)
    keys = _columns.keys(df, key, bool(options.get("integers")), BuildWarning)
    rows = _rows_by_shard(df, keys, plan)
    plan.location.prepare()

    build_shard = _tasks.build_shard
    output = rows.mapInArrow(lambda batches: build_shard(plan, iter(batches)), _tasks.OUTPUT_SCHEMA)
    with task_errors_restored():
        results = output.collect() if id is None else _collect_and_check_ids(output, shards)

    receipts = [Receipt(bytes(result.receipt)) for result in results]
    path, filesystem = plan.location.arguments()
    stats = commit(path, receipts, min_keys=min_keys, filesystem=filesystem)
    counts = [json.loads(result.counts) for result in results]
    totals = {name: sum(shard[name] for shard in counts) for name in _tasks.COUNTS}
    return cast(Summary, {**stats, **totals})


def _check_options(plan: BuildPlan, min_keys: int | None) -> None:
    """Refuse wrong options before the job starts, and not in each task after the shuffle."""
    if "ids" in plan.options:
        raise OptionError("a shuffle loses the order of the rows; name a column of ids with id=")
    # The folder for temporary files needs to exist only on the executors.
    options = {**plan.options, "ids": plan.id is not None, "min_keys": min_keys, "temp_dir": None}
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, plan.location.name)
        _fks.check_manifest_path(path)
        _fks.Builder(path, options, None).discard()

    defaults = {"share_values": False, "compress": False, "align": 1, "value_type": None}
    for name, unused in defaults.items():
        if plan.value is None and (options.get(name) or unused) != unused:
            raise OptionError(f"{name}= concerns values; name a column of them with value=")

    policy = (plan.options.get("duplicates") or "error").lower()
    if policy != "error" and not plan.order_by:
        raise OptionError(
            f"duplicates={policy!r} depends on the order of the rows, which a shuffle loses; "
            "name a column that gives the order with order_by="
        )


def _rows_by_shard(df: DataFrame, keys: Column, plan: BuildPlan) -> DataFrame:
    """The rows with one partition for each shard, under the column names that tasks expect."""
    columns = {"key": keys}
    if plan.value is not None:
        columns["value"] = _columns.values(df, plan.value, bool(plan.options.get("value_type")))
    if plan.id is not None:
        columns["id"] = _columns.integers(df, "id", plan.id)
    entry_names = list(columns)
    order = {
        f"order{position}": _columns.find(df, "order_by", name)
        for position, name in enumerate(plan.order_by)
    }
    rows = df.select(*(column.alias(name) for name, column in (columns | order).items()))
    rows = rows.withColumn("shard", _routing_function(plan)("key"))

    # A shard without keys must be built too, so each gets a marker: a row with a null key.
    indices = df.sparkSession.range(plan.shards, numPartitions=1)
    markers = indices.select(sql.col("id").cast("int").alias("shard"))
    rows = rows.unionByName(markers, allowMissingColumns=True)
    rows = rows.repartitionById(plan.shards, "shard")

    # Rows arrive in any order. Where that decides which value or spelling is kept, they are
    # sorted by all their columns, so that every attempt writes the same bytes.
    if order or plan.options.get("ignore_case") or plan.options.get("normalize"):
        rows = rows.sortWithinPartitions(*order, *entry_names)
    if order:
        has_order = reduce(and_, (sql.col(name).isNotNull() for name in order))
        rows = rows.withColumn("has_order", sql.when(has_order, True)).drop(*order)
    return rows


def _routing_function(plan: BuildPlan) -> Any:
    options, key_column = plan.options, plan.key
    router = Router(
        plan.shards,
        seed=options.get("seed"),
        ignore_case=options.get("ignore_case"),
        normalize=options.get("normalize"),
        integers=options.get("integers"),
    )

    def fks_route(keys: pa.Array) -> pa.Array:
        return _tasks.route(router, key_column, keys)

    return arrow_udf(fks_route, "int")


def _collect_and_check_ids(output: DataFrame, shards: int) -> list[Row]:
    """Collect the receipts, unless two shards have the same id.

    A task can check only its own ids. So the ids alone are shuffled again, in the same job.
    """
    groups = output.groupBy("id", "receipt", "counts").agg(
        sql.min("shard").alias("first_shard"), sql.max("shard").alias("last_shard")
    )
    is_receipt = sql.col("receipt").isNotNull()
    wanted = groups.where(is_receipt | (sql.col("first_shard") != sql.col("last_shard")))
    # One shared id is enough to report, and there may be billions.
    results: list[Row] = wanted.orderBy(sql.asc_nulls_first("id")).limit(shards + 1).collect()
    if results and results[-1].id is not None:
        shared = results[-1]
        raise InputError(
            f"two keys have id {shared.id}, in shards {shared.first_shard} and "
            f"{shared.last_shard}; give one of them another id"
        )
    return results
