"""Times lookups. All contestants and tasks take turns, in an order that is shuffled each round."""

import gc
import random
import statistics
import time

import pyarrow

RUNS = 3
ROUNDS = 5
QUERIES = 40_000
#: An Arrow batch is longer, so that its timing too lasts for many milliseconds.
ARROW_ROWS = 400_000
#: Each timing takes its queries from another part of a pool, so none finds them in the cache.
POOL = 1_000_000

#: Each task's name, and the method that does it. Not every contestant takes Arrow columns.
TASKS = {
    "`in`, hit": "count_present",
    "`in`, miss": "count_present",
    "`get`": "get_each",
    "list batch": "list_batch",
    "Arrow batch": "arrow_batch",
}


class Queries:
    def __init__(self, words, rng):
        self.rng = rng
        self.hits = rng.choices(words, k=POOL)
        self.column = pyarrow.array(self.hits)
        known = set(words)
        misspelled = (self.misspell(word) for word in self.hits[: POOL // 4])
        self.misses = [word for word in misspelled if word not in known]

    def misspell(self, word):
        position = self.rng.randrange(len(word))
        return word[:position] + self.rng.choice("abcdefghijklmnoprstuwz") + word[position + 1 :]

    def fresh(self, pool):
        """New `str` objects, as from a file or a request: CPython has cached no hash or UTF-8."""
        start = self.rng.randrange(len(pool) - QUERIES)
        return "\n".join(pool[start : start + QUERIES]).split("\n")

    def for_task(self, task):
        if task == "Arrow batch":
            return self.column.slice(self.rng.randrange(POOL - ARROW_ROWS), ARROW_ROWS)
        return self.fresh(self.misses if task == "`in`, miss" else self.hits)


def time_task(table, task, queries):
    """Nanoseconds of processor time per query, so that waiting for a busy machine is left out."""
    method, batch = getattr(table, TASKS[task]), queries.for_task(task)
    start = time.process_time_ns()
    answers = method(batch)
    elapsed = time.process_time_ns() - start

    found = answers if isinstance(answers, int) else count_found(answers)
    assert found == (0 if task == "`in`, miss" else len(batch)), (table.name, task, found)
    return elapsed / len(batch)


def count_found(answers):
    if isinstance(answers, pyarrow.Array):
        return len(answers) - answers.null_count
    # lexindex marks an absent key in a packed result with the largest 32-bit number.
    return sum(answer is not None and answer != 2**32 - 1 for answer in answers)


def measure(tables, words):
    """For each contestant's name and task, the median time of each run."""
    rng = random.Random(1)
    queries = Queries(words, rng)
    turns = [(table, task) for table in tables for task in TASKS if hasattr(table, TASKS[task])]
    results = {(table.name, task): [] for table, task in turns}
    gc.disable()
    # Warm up: the first lookups map pages, and in fks they check blocks' checksums.
    for table in tables:
        table.get_each(queries.hits[:300_000])
    for _ in range(RUNS):
        times = {key: [] for key in results}
        for _ in range(ROUNDS):
            rng.shuffle(turns)
            for table, task in turns:
                times[table.name, task].append(time_task(table, task, queries))
        for key, rounds in times.items():
            results[key].append(statistics.median(rounds))
    gc.enable()
    return results
