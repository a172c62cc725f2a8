"""The copies that an executor's machine keeps, tested without a cluster."""

import multiprocessing
import os
from pathlib import Path

import pyarrow as pa
import pyarrow.fs
import pytest

import fks
from fks.shards._location import locate
from fks.spark import _replica
from fks.spark._cache import CacheEntry
from fks.spark._snapshot import Snapshot

WORDS = {f"Word{number}": f"meaning {number}" for number in range(100)}


@pytest.fixture
def cache(tmp_path):
    return tmp_path / "cache"


def snapshot_of(path):
    """A snapshot whose files are copied, as those of an object store are."""
    filesystem = pyarrow.fs.SubTreeFileSystem(str(path.parent), pyarrow.fs.LocalFileSystem())
    return Snapshot.take(locate(path.name, filesystem))


def look_up(snapshot, cache, keys):
    with _replica.use(snapshot, str(cache), False) as replica:
        return replica.reader_for(pa.array(keys)).get_many(keys)


def test_only_needed_shards_are_fetched_and_each_is_mapped_once(path, cache):
    fks.build(path, WORDS, shards=8)
    for _ in range(2):
        assert look_up(snapshot_of(path), cache, ["Word1"]) == ["meaning 1"]
    [copy] = cache.glob("*/*/files/*.shard")
    # A second mapping would need the file.
    copy.unlink()
    (path.parent / copy.name).unlink()
    assert look_up(snapshot_of(path), cache, ["Word1"]) == ["meaning 1"]


def test_processes_share_one_fetch(cache, tmp_path):
    context = multiprocessing.get_context("fork")
    barrier = context.Barrier(4, timeout=300)

    def fetch(target):
        (tmp_path / f"fetched-by-{os.getpid()}").touch()
        Path(target).write_bytes(bytes(8 << 20))

    def work():
        entry = CacheEntry(str(cache), "source", b"version")
        barrier.wait()
        entry.provide("shard", fetch)
        assert os.path.getsize(entry.path_of("shard")) == 8 << 20

    workers = [context.Process(target=work) for _ in range(4)]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join()
    assert [worker.exitcode for worker in workers] == [0] * 4
    assert len(list(tmp_path.glob("fetched-by-*"))) == 1


def test_a_damaged_copy_is_fetched_again(path, cache):
    fks.build(path, WORDS, shards=2)
    shard = next(path.parent.glob("*.shard"))
    sound = shard.read_bytes()
    shard.write_bytes(sound[:-1])
    with pytest.raises(fks.DamagedError, match=shard.name):
        look_up(snapshot_of(path), cache, list(WORDS))
    shard.write_bytes(sound)
    assert look_up(snapshot_of(path), cache, list(WORDS)) == list(WORDS.values())


def test_a_replaced_ordinary_file_is_refused(path, cache):
    fks.build(path, {"apple": "red"})
    snapshot = snapshot_of(path)
    fks.build(path, {"apple": "green"})
    with pytest.raises(fks.ReplacedError):
        look_up(snapshot, cache, ["apple"])
    assert look_up(snapshot_of(path), cache, ["apple"]) == ["green"]


def test_only_stale_entries_that_nobody_uses_are_removed(cache):
    def folder_of(entry):
        return Path(entry.path_of("file")).parent.parent

    def unused(source, version):
        return folder_of(CacheEntry(str(cache), source, version))

    in_use = CacheEntry(str(cache), "words", b"1")
    replaced, recent, idle = unused("words", b"2"), unused("other", b"1"), unused("third", b"1")
    foreign = idle.with_name("notes")
    foreign.mkdir()
    for folder in [idle, foreign, folder_of(in_use)]:
        os.utime(folder, (0, 0))
    newest = unused("words", b"3")
    assert set(replaced.parent.iterdir()) == {folder_of(in_use), recent, foreign, newest}


def test_a_cache_that_others_can_write_to_is_refused(cache):
    CacheEntry(str(cache), "words", b"1")
    next(cache.iterdir()).chmod(0o777)
    with pytest.raises(PermissionError, match="cache_dir="):
        CacheEntry(str(cache), "words", b"1")


def test_a_new_version_fetches_only_the_shard_that_changed(path, cache):
    fks.build(path, WORDS, shards=8)
    look_up(snapshot_of(path), cache, list(WORDS))
    old_shards = list(path.parent.glob("*.shard"))
    fks.build(path, {**WORDS, "new": "key"}, shards=8)
    for shard in old_shards:
        shard.unlink()
    assert look_up(snapshot_of(path), cache, [*WORDS, "new"]) == [*WORDS.values(), "key"]


def test_overwriting_the_source_or_the_copy_gives_no_wrong_answer(path, cache, tmp_path):
    fks.build(tmp_path / "other.fks", {"apple": "bad"})
    fks.build(path, {"apple": "red"})
    for pattern in ("words.fks", "cache/*/*/files/:dictionary"):
        assert look_up(Snapshot.take(locate(path, None)), cache, ["apple"]) == ["red"]
        _replica._open_replicas.clear()
        next(tmp_path.glob(pattern)).write_bytes((tmp_path / "other.fks").read_bytes())
        fks.build(path, {"apple": "red"})
    assert look_up(Snapshot.take(locate(path, None)), cache, ["apple"]) == ["red"]
