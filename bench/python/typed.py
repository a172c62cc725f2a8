"""Times typed values against what users would do without fks. All tasks take turns."""

import random
import sqlite3
import statistics
import time

import numpy
import polars
import pyarrow

import fks
from lookups import ROUNDS, RUNS

KEYS = 1_000_000
SINGLE_QUERIES = 40_000
#: A matrix is as long as a model's input, and the vocabulary as large as that of a big model.
MATRIX_ROWS, MATRICES, VOCABULARY, DIMENSION = 512, 200, 250_000, 384


def make_table(words):
    rng = numpy.random.default_rng(1)
    return pyarrow.table(
        {
            "key": words,
            "name": [word.upper() for word in reversed(words)],
            "price": rng.random(len(words)) * 100,
            "stock": rng.integers(0, 100_000, len(words)),
            "active": rng.random(len(words)) < 0.5,
            "shelf": pyarrow.array(
                rng.integers(0, 999, len(words), "int32"), mask=rng.random(len(words)) < 0.1
            ),
        }
    )


def built(path, *entries, **options):
    fks.build(path, *entries, **options)
    return fks.open(path)


def comparisons(words, folder):
    """Each comparison's name, its queries, what it divides by, and the two ways to answer."""
    rng = random.Random(1)
    words = rng.sample(words, min(KEYS, len(words)))
    table = make_table(words)
    counts = built(folder / "counts.fks", table, key="key", value="stock", ids=True)
    rows = built(folder / "rows.fks", table, key="key")
    frame = polars.from_arrow(table)
    database = sqlite3.connect(folder / "rows.sqlite")
    database.execute("drop table if exists t")
    database.execute(
        "create table t (key text primary key, name, price, stock, active, shelf) without rowid"
    )
    database.executemany("insert into t values (?, ?, ?, ?, ?, ?)", frame.sort("key").iter_rows())
    database.commit()
    database.execute("pragma mmap_size = 1000000000")
    vocabulary = words[:VOCABULARY]
    vectors = numpy.random.default_rng(1).random((len(vocabulary), DIMENSION), "float32")
    embeddings = built(folder / "vectors.fks", vocabulary, vectors)
    numbers = {word: row for row, word in enumerate(vocabulary)}

    def fresh(pool, count):
        """New `str` objects, for which CPython has cached no hash."""
        return "\n".join(rng.choices(pool, k=count)).split("\n")

    def column():
        return pyarrow.array(rng.choices(words, k=KEYS))

    def join(keys):
        return keys.to_frame("key").join(frame, on="key", how="left", maintain_order="left")

    def each(answer):
        def answer_all(queries):
            for query in queries:
                answer(query)

        return answer_all

    select = "select name, price, stock, active, shelf from t where key = ?"
    return [
        ("`get_many`, integers / `id_many`", column, KEYS, counts.get_many, counts.id_many),
        (
            "`get_many`, rows / a Polars left join",
            lambda: polars.Series(column()),
            KEYS,
            rows.get_many,
            join,
        ),
        (
            "`d[key]`, a row / sqlite3",
            lambda: fresh(words, SINGLE_QUERIES),
            SINGLE_QUERIES,
            each(lambda key: rows[key]),
            each(lambda key: database.execute(select, (key,)).fetchone()),
        ),
        (
            "`matrix` / a `dict` and NumPy",
            lambda: [fresh(vocabulary, MATRIX_ROWS) for _ in range(MATRICES)],
            MATRIX_ROWS * MATRICES,
            each(embeddings.matrix),
            each(lambda batch: vectors[[numbers[word] for word in batch]]),
        ),
    ]


def measure(words, folder):
    """For each comparison, the median nanoseconds per query of each run: ours, and the peer's."""
    rng, results = random.Random(1), {}
    for name, make_queries, count, *answers in comparisons(words, folder):
        results[name] = ([], [])
        for answer in answers * 3:
            answer(make_queries())
        for _ in range(RUNS):
            times = ([], [])
            for _ in range(ROUNDS):
                for side in rng.sample([0, 1], 2):
                    queries = make_queries()
                    # Polars joins on all processors, so this is time on the clock.
                    start = time.perf_counter_ns()
                    answers[side](queries)
                    times[side].append((time.perf_counter_ns() - start) / count)
            for runs, rounds in zip(results[name], times, strict=True):
                runs.append(statistics.median(rounds))
    return results
