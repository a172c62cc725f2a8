"""Publishing and cleaning follow the same rules on S3 as in a local folder."""

import io
import time
from datetime import timedelta

import pyarrow.fs
import pytest

import fks
from fks.shards import Router, ShardBuilder, clean, commit
from fks.shards._location import locate
from fks.shards._store import StoreLocation

NOW = timedelta(0)


class Folder:
    """A folder with the dictionary `words.fks` in it."""

    def __init__(self, filesystem, path):
        self.filesystem, self.folder, self.path = filesystem, path, f"{path}/words.fks"

    def names(self):
        files = self.filesystem.get_file_info(pyarrow.fs.FileSelector(self.folder))
        return {file.base_name for file in files}

    def read(self, name):
        with self.filesystem.open_input_file(f"{self.folder}/{name}") as file:
            return file.read()

    def write(self, name, data):
        with self.filesystem.open_output_stream(f"{self.folder}/{name}") as file:
            file.write(data)

    def write_shards(self, value):
        router, receipts = Router(2), []
        for index in range(2):
            with ShardBuilder(self.path, index, 2, filesystem=self.filesystem) as builder:
                builder.update({key: value for key in "abcdefgh" if router.route(key) == index})
            receipts.append(builder.receipt)
        return receipts

    def publish(self, value):
        receipts = self.write_shards(value)
        commit(self.path, receipts, filesystem=self.filesystem)
        return {receipt.name for receipt in receipts}

    def clean(self, **options):
        return set(clean(self.path, filesystem=self.filesystem, **options))


@pytest.fixture
def s3_folder(bucket):
    return Folder(bucket.filesystem, f"{bucket.name}/folder")


@pytest.fixture(params=["local", "s3"])
def folder(request, tmp_path_factory):
    if request.param == "s3":
        return request.getfixturevalue("s3_folder")
    return Folder(pyarrow.fs.LocalFileSystem(), str(tmp_path_factory.mktemp("folder")))


def test_old_shards_stay_for_one_generation(folder, tmp_path):
    first, second = folder.publish("1"), folder.publish("2")
    assert folder.publish("2") == second
    assert folder.names() == {"words.fks", *first, *second}
    third = folder.publish("3")
    assert folder.names() == {"words.fks", *second, *third}

    for name in folder.names():
        (tmp_path / name).write_bytes(folder.read(name))
    assert fks.open(tmp_path / "words.fks") == dict.fromkeys("abcdefgh", "3")


def test_publishing_spares_a_file_that_took_an_old_shards_name(folder):
    taken, _ = folder.publish("1")
    folder.write(taken, b"somebody's notes")
    assert {"words.fks", taken, *folder.publish("2"), *folder.publish("3")} == folder.names()


def test_a_missing_shard_stops_the_commit(folder):
    folder.publish("1")
    old = folder.read("words.fks")
    receipts = folder.write_shards("2")
    folder.filesystem.delete_file(f"{folder.folder}/{receipts[1].name}")
    with pytest.raises(FileNotFoundError, match=receipts[1].name):
        commit(folder.path, receipts, filesystem=folder.filesystem)
    assert folder.read("words.fks") == old


def test_clean_removes_only_our_unused_shards(folder):
    retired, current = folder.publish("1"), folder.publish("2")
    orphans = {receipt.name for receipt in folder.write_shards("3")}
    shard = min(current)
    foreign = {
        "notes.txt": b"",
        "words.fks.backup.shard": folder.read(shard),
        shard.replace("words", "other"): folder.read(shard),
        "words.fks.00000-0123456789abcdef.shard": folder.read(shard),
        "words.fks.00001-0123456789abcdef.shard": b"no fks file",
        f"notes.txt.{'0' * 32}.fks-upload": b"",
    }
    for name, data in foreign.items():
        folder.write(name, data)

    assert folder.clean() == set()
    assert folder.clean(older_than=NOW, dry_run=True) == retired | orphans
    assert folder.clean(older_than=NOW) == retired | orphans
    assert folder.names() == {"words.fks", *current, *foreign}


def test_clean_spares_the_shards_of_a_copied_manifest(folder):
    folder.publish("1")
    folder.write("rollback.fks", folder.read("words.fks"))
    current = folder.publish("2")
    assert folder.clean(older_than=NOW) == set()
    folder.filesystem.delete_file(folder.path)
    assert folder.clean(older_than=NOW) == current


def test_a_damaged_manifest_stops_clean_but_not_a_rebuild(folder):
    old = folder.publish("1")
    folder.write("words.fks", folder.read("words.fks")[:-1])
    with pytest.raises(fks.DamagedError, match=r"words\.fks"):
        folder.clean(older_than=NOW)
    folder.publish("2")
    assert folder.clean(older_than=NOW) == old


def test_an_interrupted_upload_replaces_nothing(s3_folder):
    class BrokenFile(io.BytesIO):
        def read(self, size):
            if self.tell():
                raise OSError("the disk failed")
            return super().read(size)

    shard = min(s3_folder.publish("1"))
    names, data = s3_folder.names(), s3_folder.read(shard)
    with pytest.raises(OSError, match="the disk failed"):
        locate(s3_folder.path, s3_folder.filesystem).store(shard, BrokenFile(b"a start"))
    assert (s3_folder.names(), s3_folder.read(shard)) == (names, data)

    left_by_a_kill = f"{shard}.{'0' * 32}.fks-upload"
    s3_folder.write(left_by_a_kill, b"a start")
    assert s3_folder.clean() == set()
    assert s3_folder.clean(older_than=NOW) == {left_by_a_kill}


def test_a_shard_of_several_parts_leaves_no_local_files(bucket, tmp_path):
    entries = {str(number): bytes([number]) * (1 << 20) for number in range(20)}
    with ShardBuilder(bucket.uri("big.fks"), 0, 1, temp_dir=tmp_path) as builder:
        builder.update(entries)
    assert list(tmp_path.iterdir()) == []
    locate(bucket.uri("big.fks"), None).fetch(builder.receipt.name, str(tmp_path / "copy"))
    assert fks.open(tmp_path / "copy", binary=True).get_many(list(entries)) == [*entries.values()]
    assert clean(bucket.uri("big.fks"), older_than=NOW) == [builder.receipt.name]


def test_file_uris_are_local(tmp_path):
    path = tmp_path / "my words.fks"
    assert locate(path.as_uri(), None) == locate(f"file:{path}", None) == locate(path, None)


@pytest.mark.parametrize("uri", ["dbfs:/words.fks", "file://folder/words.fks", "file:///a#b"])
def test_a_uri_is_never_taken_for_a_relative_path(uri):
    with pytest.raises(ValueError, match=uri):
        locate(uri, None)


def test_publishing_spares_the_shards_of_a_copied_manifest(folder):
    first = folder.publish("1")
    folder.write("live.fks", folder.read("words.fks"))
    folder.publish("2")
    assert {"words.fks", "live.fks", *first, *folder.publish("3"), *folder.publish("4")} == (
        folder.names()
    )


def test_a_retired_version_that_is_being_brought_back_is_spared(folder):
    folder.publish("1"), folder.publish("2")
    # S3 keeps times in seconds.
    time.sleep(2.5)
    receipts = folder.write_shards("1")
    folder.publish("3")
    assert commit(folder.path, receipts, filesystem=folder.filesystem)["keys"] == 8


def test_a_publisher_notices_that_another_has_removed_its_shard(s3_folder, monkeypatch):
    receipts, store = s3_folder.write_shards("1"), StoreLocation.store

    def store_after_a_rival(location, name, source):
        s3_folder.filesystem.delete_file(location.beside(receipts[0].name))
        store(location, name, source)

    monkeypatch.setattr(StoreLocation, "store", store_after_a_rival)
    with pytest.raises(FileNotFoundError, match="publish again"):
        commit(s3_folder.path, receipts, filesystem=s3_folder.filesystem)
