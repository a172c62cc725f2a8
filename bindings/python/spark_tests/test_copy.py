"""`fks.copy` with object stores."""

import gzip

import pyarrow.fs
import pytest

import fks

WORDS = {f"Word{number}": f"meaning {number}" for number in range(300)}


@pyarrow.fs.FileSystemHandler.register
class Unreliable:
    """The local file system, whose moves are counted and can fail."""

    def __init__(self):
        self.local = pyarrow.fs.LocalFileSystem()
        self.moved, self.failure, self.moves_left = [], None, 0

    def __getattr__(self, name):
        return getattr(self.local, name.removesuffix("_selector"))

    def create_dir(self, path, recursive):
        self.local.create_dir(path, recursive=recursive)

    def open_output_stream(self, path, metadata):
        return self.local.open_output_stream(path)

    def move(self, source, target):
        if self.failure and len(self.moved) >= self.moves_left:
            raise self.failure
        self.local.move(source, target)
        self.moved.append(target)


@pytest.mark.parametrize("shards", [1, 4])
def test_there_and_back_under_any_name(bucket, path, tmp_path, shards):
    first, second = bucket.uri("a/my wörds #1 100%.fks"), f"{bucket.name}/b/live.fks"
    # Each version's manifest has the same size, which is all that `aws s3 sync` compares.
    for version in "123":
        fks.build(path, {**WORDS, "version": version}, shards=shards)
        fks.copy(path, first)
        fks.copy(first, second, target_filesystem=bucket.filesystem)
        fks.copy(second, tmp_path / "back/live.fks", source_filesystem=bucket.filesystem)
        assert fks.open(tmp_path / "back/live.fks") == {**WORDS, "version": version}
    stored = bucket.filesystem.get_file_info(pyarrow.fs.FileSelector(f"{bucket.name}/a"))
    assert min(file.base_name for file in stored) == "my wörds #1 100%.fks"
    assert len(stored) == (1 if shards == 1 else 6)


def test_damage_is_not_uploaded_or_downloaded(bucket, path):
    fks.build(path, WORDS)
    sound = path.read_bytes()
    damaged = sound[:999] + b"\xff" + sound[1000:]
    with bucket.filesystem.open_output_stream(f"{bucket.name}/bad.fks") as file:
        file.write(damaged)
    with pytest.raises(fks.DamagedError, match=r"bad\.fks"):
        fks.copy(bucket.uri("bad.fks"), path)
    with pytest.raises(FileNotFoundError):
        fks.copy(bucket.uri("absent.fks"), path)
    assert path.read_bytes() == sound
    path.write_bytes(damaged)
    with pytest.raises(fks.DamagedError, match=r"words\.fks"):
        fks.copy(path, bucket.uri("new.fks"))
    assert not bucket.filesystem.get_file_info(f"{bucket.name}/new.fks").is_file


def test_a_failure_at_any_step_keeps_the_old_version_and_a_retry_goes_on(path, tmp_path):
    store, target = Unreliable(), tmp_path / "store/live.fks"
    options = {"target_filesystem": pyarrow.fs.PyFileSystem(store)}
    fks.build(path, dict.fromkeys(WORDS, "old"), shards=3)
    fks.copy(path, target, **options)
    fks.build(path, WORDS, shards=3)
    store.failure, store.moves_left = OSError("the disk is full"), 2
    # Each attempt gets as far as its trial move and one more file.
    for _ in range(3):
        store.moved.clear()
        with pytest.raises(OSError, match="full"):
            fks.copy(path, target, **options)
        assert fks.open(target) == dict.fromkeys(WORDS, "old")
    store.moved.clear()
    fks.copy(path, target, **options)
    assert (store.moved[-1], fks.open(target)) == (str(target), WORDS)


def test_a_store_that_cannot_publish_is_refused_first(path, tmp_path):
    fks.build(path, WORDS, shards=3)
    store, target = Unreliable(), tmp_path / "store/live.fks"
    store.failure = NotImplementedError("no moves")
    with pytest.raises(fks.OptionError, match="in one step"):
        fks.copy(path, target, target_filesystem=pyarrow.fs.PyFileSystem(store))
    assert list(target.parent.iterdir()) == []
    with pytest.raises(fks.OptionError, match="/dbfs/folder") as caught:
        fks.copy(path, "dbfs://user:secret@host/words.fks")
    assert "secret" not in str(caught.value)


def test_a_compressed_source_is_unpacked_on_its_way_up(bucket, path, tmp_path):
    fks.build(path, WORDS)
    (tmp_path / "words.gz").write_bytes(gzip.compress(path.read_bytes()))
    fks.copy(tmp_path / "words.gz", bucket.uri("words.fks"))
    assert bucket.filesystem.open_input_file(f"{bucket.name}/words.fks").read() == path.read_bytes()
