"""After the build: `copy`, `Reloader`, `from_bytes`, and updates that race."""

import copy
import gc
import multiprocessing
import os
import pickle
import threading
import time
import warnings

import pytest

import fks

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it replaces files that are mapped")

KEYS = [str(number) for number in range(50)]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "live.fks"


def publish(path, value, **options):
    fks.build(path, dict.fromkeys(KEYS, value), **options)


def value_of(dictionary):
    [value] = set(dictionary.get_many(KEYS))
    return value


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize("shards", [1, 3])
def test_copy_checks_what_it_copies(path, tmp_path, shards):
    source = tmp_path / "build" / "next.fks"
    source.parent.mkdir()
    publish(source, "old", shards=shards)
    fks.copy(source, path.as_uri())
    publish(source, "new", shards=shards)
    for file in source.parent.iterdir():
        if shards == 1 or file != source:
            file.write_bytes(file.read_bytes()[:-1])
    with pytest.raises(fks.DamagedError, match=r"next\.fks"):
        fks.copy(source, path)
    with pytest.raises(FileNotFoundError, match=r"absent\.fks"):
        fks.copy(tmp_path / "absent.fks", path)
    assert value_of(fks.open(path)) == "old"


@pytest.mark.parametrize("shards", [1, 3])
def test_readers_keep_their_version(path, shards):
    publish(path, "0", shards=shards)
    live = fks.Reloader(path)
    first = live.reader()
    live.reader().close()
    assert not live.refresh()
    for version in "123":
        publish(path, version, shards=shards)
        assert value_of(live.reader()) != version
        assert live.refresh()
    path.unlink()
    with pytest.raises(FileNotFoundError):
        live.refresh()
    assert [value_of(first), value_of(live.reader())] == ["0", "3"]


@pytest.mark.parametrize("action", ["default", "error"])
def test_the_background_reports_each_failure_once_and_goes_on(path, action):
    publish(path, "0")
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter(action)
        live = fks.Reloader(path, every=0.01)
        for count in (1, 2):
            path.unlink()
            wait_until(lambda count=count: len(notes) == count)
            publish(path, str(count))
            wait_until(lambda count=count: value_of(live.reader()) == str(count))
    assert [note.category for note in notes] == [RuntimeWarning] * 2
    assert "live.fks" in str(notes[0].message)


def test_a_repaired_shard_is_taken_although_the_contents_are_the_same(path):
    publish(path, "0", shards=2)
    live = fks.Reloader(path)
    shard = next(path.parent.glob("*.shard"))
    with shard.open("r+b") as file:
        file.write(bytes(shard.stat().st_size))
    publish(path, "0", shards=2)
    assert not live.refresh()
    assert value_of(live.reader()) == "0"


def test_the_thread_ends_with_its_reloader(path):
    publish(path, "0")
    before = set(threading.enumerate())
    live = fks.Reloader(path, every=3600)
    [thread] = set(threading.enumerate()) - before
    del live
    gc.collect()
    wait_until(lambda: not thread.is_alive())


def follow(live, is_running):
    is_running.set()
    wait_until(lambda: value_of(live.reader()) == "new")


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_reloader_goes_on_in_another_process(path, method, monkeypatch):
    monkeypatch.syspath_prepend(os.path.dirname(__file__))
    publish(path, "old", shards=2)
    live, context = fks.Reloader(path, every=0.001), multiprocessing.get_context(method)
    is_running = context.Event()
    worker = context.Process(target=follow, args=(live, is_running))
    worker.start()
    assert is_running.wait(120)
    publish(path, "new", shards=2)
    worker.join()
    assert worker.exitcode == 0


@pytest.mark.parametrize("every", [0, -1, float("nan"), 1e18, "5"])
def test_a_wrong_interval_is_refused(path, every):
    with pytest.raises(fks.OptionError, match="every="):
        fks.Reloader(path, every=every)


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview])
def test_from_bytes_is_pickled_with_them(path, kind):
    fks.build(path, {"a": b"12345678"}, align=64)
    opened = fks.from_bytes(kind(path.read_bytes()), binary=True)
    path.unlink()
    for each in (opened, pickle.loads(pickle.dumps(opened)), copy.deepcopy(opened)):
        assert (dict(each), each.path, len(each.view("a", "d"))) == ({b"a": b"12345678"}, None, 1)


def test_from_bytes_takes_a_filter_but_no_manifest_or_path(path):
    publish(path, "0", fingerprint=16)
    assert isinstance(fks.from_bytes(path.read_bytes()), fks.Filter)
    publish(path, "0", shards=2)
    with pytest.raises(fks.UnsupportedError, match="manifest"):
        fks.from_bytes(path.read_bytes())
    with pytest.raises(TypeError):
        fks.from_bytes(str(path))


def test_private_copies_and_copied_objects_survive_rebuilds(path):
    class Labelled(fks.Dict):
        pass

    publish(path, "0", shards=3)
    private, labelled = fks.open(path, in_memory=True), Labelled(path)
    labelled.labels = [labelled]
    labelled.preload()
    for version in "123":
        publish(path, version, shards=3)
    shallow, deep = copy.copy(labelled), copy.deepcopy(labelled)
    labelled.close()
    assert [value_of(each) for each in (private, shallow, deep)] == ["0"] * 3
    assert shallow.labels is labelled.labels
    assert deep.labels[0] is deep


@pytest.mark.parametrize("shards", [1, 3])
def test_an_update_of_a_replaced_file_fails(path, shards):
    publish(path, "old", shards=shards)
    builder = fks.Builder(path)
    builder.update(fks.open(path))
    publish(path, "new", shards=shards)
    with pytest.raises(fks.ReplacedError, match="run the update again"), builder:
        builder.add("more", "x")
    assert value_of(fks.open(path)) == "new"


def test_only_the_process_that_rebuilt_a_file_may_go_back_to_an_older_reader(path, run_python):
    publish(path, "old")
    old = fks.open(path)
    publish(path, "new")
    fks.build(path, old)
    assert value_of(fks.open(path)) == "old"
    run_python(f"import fks; fks.build({str(path)!r}, ['theirs'])")
    with pytest.raises(fks.ReplacedError):
        fks.build(path, old)
