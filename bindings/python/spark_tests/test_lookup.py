"""`fks.spark.lookup`."""

import re
from pathlib import Path

import pyarrow.fs
import pytest
from pyspark.errors import PythonException

import fks
import fks.spark

WORDS = {f"Word{number}": f"meaning {number}" for number in range(1000)}


def answers(df):
    return [row[-1] for row in df.collect()]


def test_it_adds_a_column_without_a_shuffle(words, table, path):
    fks.build(path, {**WORDS, "": "empty"}, shards=5, ignore_case=True)
    others = table(word=["absent", None, "WORD1", ""], meaning=[""] * 4, number=[0] * 4)
    result = fks.spark.lookup(words.union(others), path, key="word", output="found")
    assert result.columns == ["word", "meaning", "number", "found"]
    assert answers(result) == [*WORDS.values(), None, None, "meaning 1", "empty"]
    assert "Exchange" not in result._jdf.queryExecution().executedPlan().toString()


def test_each_kind_of_dictionary(table, tmp_path):
    fks.build(tmp_path / "both", {"1": b"\xff"}, ids=[7], shards=2)
    fks.build(tmp_path / "ids", ["0", "1"], ids=True)
    fks.build(tmp_path / "keys", ["1"], shards=2)
    df = table(number=[1, 2, None])
    fks.spark.build(df.where("number = 1"), tmp_path / "filter", key="number", bloom=1e-6, shards=2)
    df = fks.spark.lookup(df, tmp_path / "both", key="number", binary=True)
    df = fks.spark.lookup(df, tmp_path / "both", key="number", output="id", ids=True)
    for name in ["ids", "keys", "filter"]:
        df = fks.spark.lookup(df, tmp_path / name, key="number", output=name)
    assert [tuple(row) for row in df.collect()] == [
        (1, b"\xff", 7, 1, True, True),
        (2, *[None] * 5),
        (None,) * 6,
    ]


def test_fingerprints_with_unordered_ids(words, path):
    options = {"fingerprint": 32, "unordered_ids": True, "shards": 3}
    fks.spark.build(words, path, key="word", value="meaning", **options)
    with pytest.raises(fks.OptionError, match="probable=True"):
        fks.spark.lookup(words, path, key="word")
    found = fks.spark.lookup(words, path, key="word", probable=True)
    assert answers(found) == list(WORDS.values())
    ids = fks.spark.lookup(words, path, key="word", ids=True, probable=True)
    assert sorted(answers(ids)) == list(range(len(WORDS)))


def test_a_rebuild_does_not_change_a_planned_lookup(table, path):
    def plan():
        return fks.spark.lookup(table(word=["apple"]), path, key="word")

    fks.build(path, {"apple": "red"}, shards=2)
    before = plan()
    fks.build(path, {"apple": "green"}, shards=2)
    assert (answers(before), answers(plan())) == (["red"], ["green"])


def test_a_missing_shard_is_named(words, path):
    fks.build(path, WORDS, shards=2)
    shard = next(path.parent.glob("*.shard"))
    shard.unlink()
    with pytest.raises(PythonException, match=shard.name):
        fks.spark.lookup(words, path, key="word").collect()


def test_bad_arguments(words, path):
    with pytest.raises(FileNotFoundError):
        fks.spark.lookup(words, path, key="word")
    path.write_text("some text")
    with pytest.raises(fks.DamagedError, match=r"words\.fks: not an fks file"):
        fks.spark.lookup(words, path, key="word")
    fks.build(path, WORDS)
    with pytest.raises(fks.OptionError, match="there is a column 'Meaning' already"):
        fks.spark.lookup(words, path, key="word", output="Meaning")
    with pytest.raises(fks.OptionError, match="needs a dictionary with ids"):
        fks.spark.lookup(words, path, key="word", ids=True)


@pytest.mark.parametrize("by_uri", [True, False])
def test_on_s3_each_shard_is_fetched_once(words, bucket, tmp_path, by_uri):
    if by_uri:
        place = {"path": bucket.uri("a/words.fks", scheme="s3a")}
    else:
        place = {"path": f"{bucket.name}/a/words.fks", "filesystem": bucket.filesystem}
    fks.spark.build(words, **place, key="word", value="meaning", shards=3)
    stored = bucket.filesystem.get_file_info(pyarrow.fs.FileSelector(f"{bucket.name}/a"))
    assert len(stored) == 4

    result = fks.spark.lookup(words, **place, key="word", cache_dir=tmp_path)
    assert answers(result) == list(WORDS.values())
    assert len(list(tmp_path.glob("*/*/files/*.shard"))) == 3, "the executors share one copy"
    bucket.filesystem.delete_dir_contents(bucket.name)
    assert answers(result.repartition(2).sort("number")) == list(WORDS.values())


def test_the_recipe(spark, tmp_path, monkeypatch):
    page = Path(__file__).resolve().parents[3] / "docs/scale.md"
    examples = re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.M)
    assert examples
    monkeypatch.chdir(tmp_path)
    exec("\n".join(examples), {})


@pytest.mark.parametrize("integers", [False, True])
def test_by_shard_each_task_opens_one_shard(spark, words, path, tmp_path, integers):
    entries = dict(enumerate(WORDS.values())) if integers else WORDS
    fks.build(path, entries, shards=4, integers=integers)
    key, cache = "number" if integers else "word", tmp_path / "cache"
    rows = words.union(spark.sql("select null, null, null"))
    result = fks.spark.lookup(rows, path, key=key, by_shard=True, cache_dir=cache)
    assert {row[key]: row.value for row in result.collect()} == {**entries, None: None}
    assert list(cache.glob("*/*")) == []

    # A task that needed any shard but its own would fail once the others are gone.
    shards = sorted(path.parent.glob("*.shard"))
    for index, own in enumerate(shards):
        hidden = [it.rename(it.with_suffix(".hidden")) for it in shards if it != own]
        found = spark.sparkContext.runJob(result.rdd, list, [index])
        assert found
        assert all(row.value == entries.get(row[key]) for row in found)
        for file in hidden:
            file.rename(file.with_suffix(".shard"))


def test_by_shard_needs_shards(words, path):
    fks.build(path, WORDS)
    with pytest.raises(fks.OptionError, match="by_shard"):
        fks.spark.lookup(words, path, key="word", by_shard=True)


def test_a_stream_follows_rebuilds_of_the_same_kind(spark, path, tmp_path):
    inbox = tmp_path / "inbox"
    inbox.mkdir()
    fks.build(path, {"key": "0"}, shards=2)
    stream = fks.spark.lookup(spark.readStream.text(str(inbox)), path, key="value", output="found")
    query = stream.writeStream.format("memory").queryName("seen").start()

    def send(name):
        (tmp_path / name).write_text("key\n")
        (tmp_path / name).rename(inbox / name)
        query.processAllAvailable()

    try:
        send("first")
        for version in "123":
            fks.build(path, {"key": version}, shards=2)
        send("second")
        assert answers(spark.table("seen")) == ["0", "3"]
        fks.build(path, ["key"], shards=2)
        with pytest.raises(Exception, match="another kind of keys or answers"):
            send("third")
    finally:
        query.stop()
