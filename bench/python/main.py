"""Compares fks with other read-only tables for Python, and prints Markdown tables."""

import argparse
import importlib.metadata
import operator
import platform
import random
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import contestants
import lookups
import memory
import typed
from contestants import file_of

WORD_LISTS = ["polish", "ngerman"]
PARTS = ["lookups", "footprint", "typed"]
QUERIES_PER_WORKER = 100_000


def spread(numbers, digits=0):
    """The median, and the range in brackets."""
    low, median, high = min(numbers), statistics.median(numbers), max(numbers)
    return f"{median:,.{digits}f} ({low:,.{digits}f}-{high:,.{digits}f})"


def print_table(header, rows):
    alignment = ["---"] + ["---:"] * (len(header) - 1)
    for row in [header, alignment, *rows]:
        print("|", " | ".join(row), "|")
    print(flush=True)


def report_lookups(words, folder):
    tables = [contestant(file_of(contestant, folder)) for contestant in contestants.ALL]
    times = lookups.measure(tables, words)
    for table in tables:
        table.close()

    def ratios(task):
        peers = [times[it.name, task] for it in contestants.PEERS if (it.name, task) in times]
        best_peer = map(min, zip(*peers, strict=True))
        return [ours / best for ours, best in zip(times["fks", task], best_peer, strict=True)]

    def cell(name, task):
        return spread(times[name, task]) if (name, task) in times else ""

    rows = [[table.name, *(cell(table.name, task) for task in lookups.TASKS)] for table in tables]
    rows.append(["fks / fastest peer", *(spread(ratios(task), 2) for task in lookups.TASKS)])
    print_table(["ns per query", *lookups.TASKS], rows)


def report_typed(words, folder):
    rows = [
        [name, spread(ours), spread(peer), spread(list(map(operator.truediv, ours, peer)), 2)]
        for name, (ours, peer) in typed.measure(words, folder).items()
    ]
    print_table(["ns per query", "fks", "peer", "ratio"], rows)


def time_opening(contestant, folder, word):
    """Milliseconds to open a cached file and answer one query."""
    start = time.perf_counter()
    table = contestant(file_of(contestant, folder))
    assert table.count_present([word]) == 1
    elapsed = time.perf_counter() - start
    table.close()
    return elapsed * 1000


def memory_of_workers(folder, name, start_method="spawn"):
    command = [sys.executable, "-B", memory.__file__, folder, name, start_method]
    return f"{int(subprocess.check_output(command)) / 1e6:,.0f}"


def report_footprint(words, folder):
    for worker in range(memory.WORKERS):
        queries = random.Random(worker).choices(words, k=QUERIES_PER_WORKER)
        (folder / f"queries-{worker}.txt").write_text("\n".join(queries) + "\n", encoding="utf-8")
    rows = []
    for contestant in contestants.ALL:
        # The first opening imports the library. A `dict` needs none, and is slow to load.
        if contestant is not contestants.Dict:
            time_opening(contestant, folder, words[0])
        times = [time_opening(contestant, folder, words[0]) for _ in range(lookups.RUNS)]
        opening = spread(times, digits=2 if max(times) < 10 else 0)
        size = f"{file_of(contestant, folder).stat().st_size / 1e6:.1f}"
        pss = memory_of_workers(folder, contestant.__name__)
        rows.append([contestant.name, opening, size, pss])
    rows.append(["dict, loaded before a fork", "", "", memory_of_workers(folder, "Dict", "fork")])
    rows.append(["no table", "", "", memory_of_workers(folder, "none")])
    print_table(["", "open, ms", "file, MB", "eight workers, MB"], rows)


def run(word_list, parts, folder):
    lines = Path("/usr/share/dict", word_list).read_text(encoding="utf-8").splitlines()
    words = list(dict.fromkeys(lines))
    print(f"{word_list}: {len(words):,} words\n")
    folder.mkdir(parents=True, exist_ok=True)
    for contestant in contestants.ALL if set(parts) - {"typed"} else []:
        if not file_of(contestant, folder).exists():
            contestant.build(words, file_of(contestant, folder))
    if "lookups" in parts:
        report_lookups(words, folder)
    if "footprint" in parts:
        report_footprint(words, folder)
    if "typed" in parts:
        report_typed(words, folder)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--words", nargs="+", default=WORD_LISTS, help="lists in /usr/share/dict")
    parser.add_argument("--parts", nargs="*", default=PARTS, choices=PARTS)
    parser.add_argument("--keep", type=Path, help="a folder that keeps the files between runs")
    arguments = parser.parse_args()

    packages = ["lexindex", "marisa-trie", "lmdb", "pyarrow", "polars", "numpy"]
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in packages)
    print(f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}, {versions}\n")
    with tempfile.TemporaryDirectory() as scratch:
        for word_list in arguments.words:
            run(word_list, arguments.parts, (arguments.keep or Path(scratch)).resolve() / word_list)


if __name__ == "__main__":
    main()
