"""Closing, threads, pickling and processes."""

import copy
import os
import pickle
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import pyarrow as pa
import pytest

import fks


def test_everything_raises_after_closing(colours):
    with colours as d:
        iterator, view = iter(d), d.items()
        next(iterator)
    assert d.closed
    d.close()
    for use in [
        lambda: "apple" in d,
        lambda: d["apple"],
        lambda: len(d),
        lambda: d.meta,
        lambda: d.id_many(["apple"]),
        lambda: d.get_many(pa.array(["apple"])),
        lambda: next(iterator),
        lambda: list(view),
        lambda: pickle.dumps(d),
        d.verify,
    ]:
        with pytest.raises(fks.ClosedError):
            use()


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_file_stays_mapped_until_a_batch_ends(colours, path):
    def is_mapped():
        with open("/proc/self/maps") as maps:
            return str(path) in maps.read()

    def keys():
        yield "apple"
        colours.close()
        assert is_mapped()
        yield "żółw"

    assert colours.get_many(keys()) == ["red", "zielony"]
    assert not is_mapped()


def test_an_iterator_keeps_its_dictionary_alive(make):
    d = make(["a", "b"], ids=True)
    iterator, reference = iter(d), weakref.ref(d)
    del d
    assert list(iterator) == ["a", "b"]
    del iterator
    assert reference() is None


def test_closing_while_threads_run_batches(make):
    keys = [str(number) for number in range(20_000)]
    d = make(keys, ids=True)
    all_are_running = threading.Barrier(4)

    def look_up_until_closed(batch):
        assert d.id_many(batch)[-1] is not None
        all_are_running.wait()
        while True:
            try:
                ids = d.id_many(batch)
            except fks.ClosedError:
                return
            assert pa.array(ids).to_pylist() == list(range(len(keys)))

    with ThreadPoolExecutor(3) as pool:
        runs = pool.map(look_up_until_closed, [keys, pa.array(keys), pa.array(keys)])
        all_are_running.wait()
        d.close()
        assert list(runs) == [None] * 3


def test_threads_share_a_builder(path):
    with fks.Builder(path) as builder, ThreadPoolExecutor(4) as pool:

        def add(thread):
            builder.update(pa.array([f"{thread}-{number}" for number in range(5000)]))
            builder.add(str(thread))

        list(pool.map(add, range(8)))
    assert len(fks.open(path)) == 8 * 5001


def test_a_pickle_holds_an_absolute_path_and_no_contents(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fks.build("d.fks", {"a": "x" * 10_000})
    d = fks.open("d.fks", binary=True)
    monkeypatch.chdir(tmp_path.parent)
    for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
        pickled = pickle.dumps(d, protocol)
        assert len(pickled) < 1000
        assert pickle.loads(pickled)["a"] == b"x" * 10_000


def test_a_copy_is_closed_on_its_own(make):
    passes = make(["a"], bloom=0.01)
    other = copy.deepcopy(passes)
    passes.close()
    assert type(other) is fks.Filter
    assert "a" in other


def test_a_replaced_file_is_an_error(make, path):
    old = make({"a": "1"})
    pickled = pickle.dumps(old)
    fks.build(path, {"a": "1"})
    assert pickle.loads(pickled) == old
    fks.build(path, {"a": "2"})
    assert old["a"] == "1"
    for stale in [pickled, pickle.dumps(old)]:
        with pytest.raises(fks.ReplacedError, match=r"test\.fks"):
            pickle.loads(stale)


def test_errors_can_be_pickled():
    error = pickle.loads(pickle.dumps(fks.DamagedError("text")))
    assert (type(error), error.args) == (fks.DamagedError, ("text",))


@pytest.mark.parametrize("method", ["fork", "forkserver", "spawn"])
def test_workers_read_and_build(run_python, method):
    output = run_python(f"""
        import multiprocessing, fks

        def build(name):
            # Large enough for the builder to start its threads.
            fks.build(name, {{str(n): "x" * 100 for n in range(20_000)}}, threads=2)
            return fks.open(name)

        def work(d, name):
            d.verify()
            return len(d["7"]), build(name)

        if __name__ == "__main__":
            d = build("parent.fks")
            with multiprocessing.get_context("{method}").Pool(2) as pool:
                results = pool.starmap(work, [(d, "a.fks"), (d, "b.fks")])
            print([(length, len(built)) for length, built in results])
    """)
    assert output == "[(100, 20000), (100, 20000)]\n"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_leaves_its_parents_builder_alone(run_python):
    output = run_python("""
        import os, sys, fks

        with fks.Builder("d.fks", memory=16 << 20, threads=2) as builder:
            builder.update((str(n), "x" * 500) for n in range(50_000))
            if os.fork() == 0:
                try:
                    builder.add("child", "x")
                except fks.Error as error:
                    print(error)
                sys.exit()
            print(os.wait()[1], os.path.exists("d.fks"))
        print(len(fks.open("d.fks")))
    """)
    refusal, *rest = output.splitlines()
    assert "after a fork" in refusal
    assert rest == ["0 False", "50000"]
