"""Measures the total memory of eight workers that use one table.

The measure is PSS, which splits each shared page evenly among the processes that map it. This
runs as a program of its own, so that its workers inherit nothing from the benchmark:

    memory.py FOLDER CONTESTANT START_METHOD

With `spawn`, each worker opens the table. With `fork`, the parent opens it first and its memory
counts too. The contestant `none` gives the memory of workers that have no table.
"""

import multiprocessing
import os
import re
import sys
from pathlib import Path

import contestants

WORKERS = 8


def open_table(folder, name):
    if name == "none":
        return None
    contestant = getattr(contestants, name)
    return contestant(contestants.file_of(contestant, folder))


def work(folder, name, inherited_table, worker, barrier):
    table = inherited_table or open_table(folder, name)
    with open(folder / f"queries-{worker}.txt", encoding="utf-8") as lines:
        while table and (queries := lines.readlines(10_000)):
            assert None not in table.get_each([query[:-1] for query in queries])
    barrier.wait()  # Ready to be measured.
    barrier.wait()  # Measured.


def pss_bytes(process_id):
    rollup = Path(f"/proc/{process_id}/smaps_rollup").read_text()
    return int(re.search(r"^Pss: +(\d+) kB", rollup, re.MULTILINE)[1]) * 1024


def main(folder, name, start_method):
    context = multiprocessing.get_context(start_method)
    table = open_table(folder, name) if start_method == "fork" else None
    barrier = context.Barrier(WORKERS + 1, timeout=300)
    workers = [
        context.Process(target=work, args=(folder, name, table, worker, barrier))
        for worker in range(WORKERS)
    ]
    for worker in workers:
        worker.start()
    barrier.wait()
    process_ids = [worker.pid for worker in workers] + ([os.getpid()] if table else [])
    print(sum(map(pss_bytes, process_ids)))
    barrier.wait()
    for worker in workers:
        worker.join()


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
