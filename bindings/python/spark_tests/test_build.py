"""`fks.spark.build`."""

import os
import re
from datetime import timedelta

import pytest
from pyspark import TaskContext
from pyspark.errors import PythonException

import fks
import fks.spark
from fks.spark import _tasks

WORDS = {f"Word{number}": f"meaning {number}" for number in range(1000)}
COLUMNS = {"key": "word", "value": "meaning"}


def shard_names(path):
    return {file.name for file in path.parent.glob(f"{path.name}.*")}


def local_checksum(path, *entries, **options):
    """The checksum that the same dictionary has if one process builds it."""
    local = path.with_name("local.fks")
    fks.build(local, *entries, **options)
    return fks.open(local).checksum()


def wrap_tasks(monkeypatch, wrapper):
    """Makes each task run `wrapper(build_shard, plan, batches)`."""
    build_shard = _tasks.build_shard
    monkeypatch.setattr(_tasks, "build_shard", lambda *it: wrapper(build_shard, *it))


def test_one_shuffle_gives_the_bytes_of_a_local_build(words, tmp_path, monkeypatch):
    collected = []
    collect = type(words).collect

    def recording_collect(df):
        collected.append((df._jdf.queryExecution().executedPlan().toString(), collect(df)))
        return collected[-1][1]

    monkeypatch.setattr(type(words), "collect", recording_collect)
    path = tmp_path / "new folder" / "words.fks"
    options = {"shards": 4, "seed": 3, "meta": {"source": "test"}}
    summary = fks.spark.build(words.union(words.where("number < 5")), path, **COLUMNS, **options)

    [(plan, rows)] = collected
    assert (len(re.findall(r"\bExchange\b", plan)), len(rows)) == (1, 4)
    assert (summary["keys"], summary["repeated"], summary["shards"]) == (1000, 5, 4)
    assert summary.keys() == fks.Summary.__required_keys__
    assert fks.open(path).checksum() == local_checksum(path, WORDS, **options)


def test_tasks_that_fail_after_writing_or_run_twice(words, path, tmp_path, monkeypatch):
    log = tmp_path / "attempts"
    log.mkdir()

    def unreliable(build_shard, plan, batches):
        task, batches = TaskContext.get(), list(batches)
        attempt = (task.partitionId(), task.attemptNumber())
        (log / "{}-{}".format(*attempt)).write_text(str(os.getppid()))
        if attempt == (0, 0):
            # A source that is not deterministic gives this attempt other rows.
            list(build_shard(plan, iter(batches[:1])))
            raise RuntimeError("lost after writing")
        # A speculative copy writes the same shard, and its result is dropped.
        list(build_shard(plan, iter(batches)))
        if attempt == (1, 0):
            os._exit(1)
        return build_shard(plan, iter(batches))

    wrap_tasks(monkeypatch, unreliable)
    fks.spark.build(words, path, **COLUMNS, shards=4)

    assert sorted(os.listdir(log)) == ["0-0", "0-1", "1-0", "1-1", "2-0", "3-0"]
    assert len({file.read_text() for file in log.iterdir()}) == 2, "both executors took part"
    assert len(shard_names(path)) == 5
    assert len(fks.shards.clean(path, older_than=timedelta(0))) == 1
    fks.open(path).verify()
    assert fks.open(path) == WORDS


def test_a_failed_job_keeps_the_old_dictionary(words, path, monkeypatch):
    def failing(build_shard, plan, batches):
        list(build_shard(plan, batches))
        raise RuntimeError("lost after writing")

    fks.build(path, {"old": "entry"}, shards=2)
    with pytest.raises(fks.InputError, match="1000, below the minimum of 1001"):
        fks.spark.build(words, path, **COLUMNS, shards=2, min_keys=1001)
    wrap_tasks(monkeypatch, failing)
    with pytest.raises(PythonException, match="lost after writing"):
        fks.spark.build(words, path, key="word", shards=2)
    assert fks.open(path) == {"old": "entry"}


def test_ids_and_folding(words, path):
    options = {"shards": 3, "ignore_case": True}
    both = words.union(words.selectExpr("lower(word)", "meaning", "number"))
    fks.spark.build(both, path, **COLUMNS, id="number", **options)
    assert fks.open(path).checksum() == local_checksum(path, WORDS, ids=True, **options)
    assert fks.open(path).id("WORD77") == 77


def test_an_id_that_two_shards_share(words, path):
    router = fks.shards.Router(2)
    other = next(n for n in range(501, 900) if router.route(f"Word{n}") != router.route("Word500"))
    rows = words.selectExpr("word", f"if(number = {other}, 500, number) as number")
    with pytest.raises(fks.InputError, match="two keys have id 500, in shards 0 and 1"):
        fks.spark.build(rows, path, key="word", id="number", shards=2)
    assert not path.exists()


@pytest.mark.parametrize(
    ("policy", "expected"), [("first", ["z"]), ("last", ["m"]), ("all", ["z", "a", "m"])]
)
def test_policies_follow_a_column(table, path, policy, expected):
    rows = table(word=["k", "k", "j", "k"], meaning=["a", "m", "j", "z"], time=[9, 10, 0, -1])
    fks.spark.build(rows, path, **COLUMNS, shards=2, duplicates=policy, order_by="time")
    assert (fks.open(path).get_all("k"), fks.open(path)["j"]) == (expected, "j")


def test_empty_shards_and_empty_tables(table, path):
    rows = table(**{"a.b": [-7], "id": [b"\xff"]})
    fks.spark.build(rows, path, key="a.b", value="id", shards=3)
    assert fks.open(path, binary=True) == {b"-7": b"\xff"}
    with pytest.warns(fks.BuildWarning, match="no keys"):
        fks.spark.build(rows.limit(0), path, key="id", shards=2)
    assert (len(fks.open(path)), fks.open(path).stats()["shards"]) == (0, 2)


def test_a_task_spills_what_its_budget_cannot_hold(spark, path):
    rows = spark.range(4000, numPartitions=2).selectExpr("id", "repeat(id, 1000) as text")
    summary = fks.spark.build(rows, path, key="id", value="text", shards=1, memory=4 << 20)
    assert summary["spilled_bytes"] > 4 << 20
    assert fks.open(path)["3999"] == "3999" * 1000


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"word": ["a", None]}, {}, "the column 'word' has a null, which cannot be a key"),
        ({"meaning": ["1", None]}, {}, "key 'b' has a null in the column 'meaning'"),
        ({"n": [None, 1]}, {"order_by": "n"}, "key 'a' has a null in the column 'n'"),
        ({"word": ["a", "a"]}, {}, r'^shard \d: duplicate key "a" has different values'),
    ],
)
def test_bad_rows(table, path, columns, options, message):
    rows = table(**{"word": ["a", "b"], "meaning": ["1", "2"], **columns})
    with pytest.raises(fks.InputError, match=message):
        fks.spark.build(rows, path, **COLUMNS, shards=2, **options)
    assert not path.exists()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"key": "wrod"}, fks.OptionError, "matches no column; the columns are 'word', "),
        ({"key": "ratio"}, TypeError, "not double; cast the column first"),
        ({"id": "meaning"}, TypeError, "must be a column of integers"),
        ({"ids": True}, fks.OptionError, "name a column of ids with id="),
        ({"duplicates": "last"}, fks.OptionError, "with order_by="),
        ({"shards": 0}, fks.OptionError, "number of shards"),
        ({"bloom": 2.0}, fks.OptionError, "false-positive rate"),
        ({"colour": "red"}, TypeError, "unexpected keyword argument 'colour'"),
    ],
)
def test_bad_arguments_are_refused_before_the_job(words, tmp_path, options, error, message):
    rows = words.selectExpr("*", "number / 2 as ratio").where("raise_error('the job ran') is null")
    with pytest.raises(error, match=message):
        fks.spark.build(rows, tmp_path / "new" / "words.fks", **{"key": "word", **options})
    assert list(tmp_path.iterdir()) == []
