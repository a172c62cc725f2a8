"""`fks.spark.lookup` beside Spark's broadcast and sort-merge joins, in interleaved rounds."""

import statistics
import sys
import time

from pyspark.sql import functions as sql

import fks.spark
import rows

SCAN = "reading the queries, with no join"
LOOKUP = "`fks.spark.lookup`"
BY_SHARD = "the same with `by_shard=True`"
SORT_MERGE = "sort-merge join"
BROADCAST = "broadcast join"

#: The operator that each contestant's plan must have, so that the right thing is timed.
OPERATORS = {
    SCAN: "Scan parquet",
    LOOKUP: "ArrowEvalPython",
    BY_SHARD: "ArrowEvalPython",
    SORT_MERGE: "SortMergeJoin",
    BROADCAST: "BroadcastHashJoin",
}


def digest(df):
    """One row that depends on every key and its answer."""
    return df.agg(sql.count("*"), sql.sum(sql.hash("key", "value")))


def spread(numbers):
    return f"{statistics.median(numbers):.1f} ({min(numbers):.1f}-{max(numbers):.1f})"


def report(spark, folder, arguments):
    table = rows.through_parquet(rows.table(spark, arguments.table_rows), folder / "table")
    answered = rows.queries(spark, arguments.queries, arguments.table_rows)
    queries = rows.through_parquet(answered.select("key"), folder / "queries")
    expected = digest(answered.withColumnRenamed("expected", "value")).collect()

    path = folder / "table.fks"
    start = time.perf_counter()
    fks.spark.build(table, path, key="key", value="value", shards=arguments.shards)
    build_seconds = time.perf_counter() - start

    contestants = {
        SCAN: lambda: queries.withColumn("value", sql.col("key")),
        LOOKUP: lambda: fks.spark.lookup(queries, path, key="key"),
        BY_SHARD: lambda: fks.spark.lookup(queries, path, key="key", by_shard=True),
        SORT_MERGE: lambda: queries.join(table.hint("merge"), "key", "left"),
        BROADCAST: lambda: queries.join(table.hint("broadcast"), "key", "left"),
    }
    names = list(contestants)
    seconds = {name: [] for name in names}
    for turn in range(arguments.rounds):
        for name in names[turn % len(names) :] + names[: turn % len(names)]:
            # No contestant should pay for the garbage of the one before it.
            spark.sparkContext._jvm.System.gc()
            start = time.perf_counter()
            query = digest(contestants[name]())
            result = query.collect()
            seconds[name].append(time.perf_counter() - start)
            print(f"{name}: {seconds[name][-1]:.1f} s", file=sys.stderr, flush=True)

            assert OPERATORS[name] in query._jdf.queryExecution().executedPlan().toString()
            assert name == SCAN or result == expected
            spark.sparkContext._gateway.detach(query._jdf)

    print(
        f"{arguments.queries:,} queries against {arguments.table_rows:,} rows, "
        f"whose dictionary took {build_seconds:.1f} s to build.\n"
    )
    print("| | seconds | time / that of `lookup` |\n| --- | ---: | ---: |")
    for name, times in seconds.items():
        ratios = [theirs / ours for theirs, ours in zip(times, seconds[LOOKUP], strict=True)]
        print(f"| {name} | {spread(times)} | {spread(ratios)} |")
