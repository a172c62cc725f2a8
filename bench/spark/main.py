"""Measures a build on Spark, and lookups beside Spark's own joins. It prints Markdown."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from pyspark.sql import SparkSession

import big_build
import joins

PARTS = ["build", "joins"]


def start_spark(folder, heap):
    """Spark in one process, which spares its joins the network and a second broadcast copy."""
    os.environ.update(PYSPARK_PYTHON=sys.executable, TMPDIR=str(folder))
    cores = len(os.sched_getaffinity(0))
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.memory": heap,
        "spark.driver.maxResultSize": "0",
        "spark.local.dir": str(folder),
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.warehouse.dir": str(folder / "warehouse"),
        # Spark's tuning guide advises Kryo, and enough initial partitions for adaptive
        # execution, which is on by default, to choose their size.
        "spark.serializer": "org.apache.spark.serializer.KryoSerializer",
        "spark.sql.adaptive.enabled": "true",
        "spark.sql.broadcastTimeout": "3600",
    }
    spark = SparkSession.builder.master(f"local[{cores}]").config(map=settings).getOrCreate()
    spark.sparkContext.setLogLevel("ERROR")
    print(f"Spark {spark.version}, local[{cores}], a heap of {heap}\n", flush=True)
    return spark


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", default=PARTS, choices=PARTS)
    parser.add_argument("--build-rows", type=int, default=50_000_000)
    parser.add_argument("--table-rows", type=int, default=20_000_000)
    parser.add_argument("--queries", type=int, default=20_000_000)
    parser.add_argument("--shards", type=int, default=16)
    parser.add_argument("--memory", type=int, default=256, help="each task's budget, in MiB")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--heap", default="12g", help="the memory of Spark's process")
    arguments = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        spark = start_spark(folder, arguments.heap)
        try:
            if "build" in arguments.parts:
                big_build.report(spark, folder, arguments)
            if "joins" in arguments.parts:
                joins.report(spark, folder, arguments)
        finally:
            spark.stop()


if __name__ == "__main__":
    main()
