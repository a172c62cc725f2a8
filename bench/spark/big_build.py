"""One large build, with each task's time and peak memory. The result is verified and sampled."""

import json
import re
import shutil
import time
from pathlib import Path
from unittest import mock

import fks
import fks.spark
import rows
from fks.spark import _tasks

SAMPLE_LEN = 1_000_000


def measured(build_shard, log):
    """Wraps a task, so that it leaves its figures in the folder `log`."""

    def task(plan, batches):
        def memory_in_mib(field):
            status = Path("/proc/self/status").read_text()
            return int(re.search(rf"{field}:\s+(\d+) kB", status)[1]) // 1024

        # This resets the peak, which an earlier task of the same process has set.
        Path("/proc/self/clear_refs").write_text("5")
        before, start = memory_in_mib("VmRSS"), time.perf_counter()
        output = list(build_shard(plan, batches))
        figures = [time.perf_counter() - start, before, memory_in_mib("VmHWM")]
        (log / f"{output[-1]['shard'][0].as_py():05}").write_text(json.dumps(figures))
        return output

    return task


def report(spark, scratch, arguments):
    folder = scratch / "build"
    log, path = folder / "tasks", folder / "table.fks"
    log.mkdir(parents=True)
    table = rows.through_parquet(rows.table(spark, arguments.build_rows), folder / "input")

    options = {"shards": arguments.shards, "memory": arguments.memory << 20}
    start = time.perf_counter()
    with mock.patch.object(_tasks, "build_shard", measured(_tasks.build_shard, log)):
        summary = fks.spark.build(table, path, key="key", value="value", **options)
    build_seconds = time.perf_counter() - start

    with fks.open(path) as dictionary:
        start = time.perf_counter()
        dictionary.verify()
        verify_seconds = time.perf_counter() - start
        sample = rows.queries(spark, SAMPLE_LEN, arguments.build_rows).toArrow()
        assert len(dictionary) == arguments.build_rows
        assert dictionary.get_many(sample["key"]).to_pylist() == sample["expected"].to_pylist()

    print(
        f"Built {summary['keys']:,} keys in {arguments.shards} shards in {build_seconds:.1f} s: "
        f"{summary['file_bytes']:,} bytes, a manifest of {path.stat().st_size:,}, and "
        f"{summary['spilled_bytes']:,} spilled under a budget of {arguments.memory} MiB. "
        f"Verified in {verify_seconds:.1f} s. All {SAMPLE_LEN:,} sampled answers are right, "
        f"{sample['expected'].null_count:,} of them absent.\n"
    )
    print("| shard | seconds | MiB before | peak MiB |\n| ---: | ---: | ---: | ---: |")
    for file in sorted(log.iterdir()):
        seconds, before, peak = json.loads(file.read_text())
        print(f"| {int(file.name)} | {seconds:.1f} | {before} | {peak} |")
    print(flush=True)
    shutil.rmtree(folder)
