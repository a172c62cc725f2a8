"""What a host does around fks: it changes its environment, forks, and holds locks."""

import gzip
import os
import subprocess
import sys
import warnings
from datetime import timedelta

import pytest

import fks
from fks.shards import ShardBuilder, clean, commit

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs LD_PRELOAD and flock")

#: Stands between the process and the C library, to make rare moments certain.
SHIM = r"""
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

int watches_environment, pause_pipes[2];

char *getenv(const char *name) {
    if (watches_environment && !((int (*)(void))dlsym(RTLD_DEFAULT, "PyGILState_Check"))())
        dprintf(1, "read %s without the GIL\n", name);
    return REAL(getenv)(name);
}

static int has_published;

int rename(const char *from, const char *to) {
    has_published = pause_pipes[0] && !strstr(to, ".shard");
    return REAL(rename)(from, to);
}

/* Pauses where a new manifest's temporary name is given up, which is with every lock held. */
int statx(int folder, const char *path, int flags, unsigned mask, struct statx *found) {
    char byte = 0;
    if (has_published) {
        int paused = pause_pipes[0];
        has_published = pause_pipes[0] = 0;
        if (write(paused, &byte, 1) != 1 || read(pause_pipes[1], &byte, 1) != 1) _exit(3);
    }
    return REAL(statx)(folder, path, flags, mask, found);
}
"""


@pytest.fixture
def shim(tmp_path_factory, monkeypatch):
    library = tmp_path_factory.mktemp("shim") / "shim.so"
    command = ["cc", "-shared", "-fPIC", "-xc", "-", "-o", library, "-ldl"]
    subprocess.run(command, input=SHIM, text=True, check=True)
    monkeypatch.setenv("LD_PRELOAD", str(library))


@pytest.fixture
def locked_folder(tmp_path):
    import fcntl

    folder = os.open(tmp_path, os.O_RDONLY)
    fcntl.flock(folder, fcntl.LOCK_EX)
    yield lambda: fcntl.flock(folder, fcntl.LOCK_UN)
    os.close(folder)


def test_the_environment_is_read_only_with_the_gil(shim, run_python):
    output = run_python("""
        import ctypes, datetime, gzip, pathlib, fks, fks.shards

        ctypes.c_int.in_dll(ctypes.CDLL(None), "watches_environment").value = 1
        entries = {str(n): "x" * 200 for n in range(30_000)}
        print(fks.build("d.fks", entries, threads=2, memory=4 << 20)["spilled_bytes"] > 0)
        pathlib.Path("d.gz").write_bytes(gzip.compress(pathlib.Path("d.fks").read_bytes()))
        with fks.Builder("s.fks", shards=2, threads=2) as builder:
            builder.add_file("d.gz")
        for name in ["d.fks", "d.gz", "s.fks"]:
            fks.open(name).verify()
            fks.open(name, in_memory=True).verify()
        print(fks.shards.clean("s.fks", older_than=datetime.timedelta(0)), flush=True)
        ctypes.CDLL(None).getenv(b"CONTROL")
        ctypes.c_int.in_dll(ctypes.CDLL(None), "watches_environment").value = 0
    """)
    assert output == "True\n[]\nread CONTROL without the GIL\n"


def test_a_change_of_tmpdir_is_honoured(path, monkeypatch):
    fks.build(path, ["a"])
    path.write_bytes(gzip.compress(path.read_bytes()))
    monkeypatch.setenv("TMPDIR", str(path.parent / "gone"))
    with pytest.raises(FileNotFoundError, match="gone"):
        fks.open(path)
    monkeypatch.setenv("TMPDIR", str(path.parent / "lost"))
    with pytest.raises(FileNotFoundError, match="lost"):
        fks.build(path, ["a"], shards=2)
    monkeypatch.undo()
    assert list(fks.open(path)) == ["a"]


def test_a_fork_in_mid_publication_leaves_nothing_locked(shim, run_python):
    output = run_python("""
        import ctypes, fcntl, os, signal, threading, fks

        fks.build("d.fks", ["old"], shards=2)
        fks.build("child.fks", ["old"])
        paused, resume, built, end = (os.pipe() for _ in range(4))
        (ctypes.c_int * 2).in_dll(ctypes.CDLL(None), "pause_pipes")[:] = paused[1], resume[0]
        thread = threading.Thread(target=lambda: fks.build("d.fks", ["new"], shards=2))
        thread.start()
        os.read(paused[0], 1)
        if os.fork() == 0:
            signal.alarm(120)  # Only a child that hangs lives this long.
            os.close(end[1])
            fks.build("child.fks", ["new"])
            os.write(built[1], b"built")
            os.read(end[0], 1)
            os._exit(0)
        os.close(built[1])
        print(os.read(built[0], 5))
        os.write(resume[1], b".")
        thread.join()
        fcntl.flock(os.open(".", os.O_RDONLY), fcntl.LOCK_EX | fcntl.LOCK_NB)
        os.close(end[1])
        print(os.wait()[1], *fks.open("d.fks"), *fks.open("child.fks"))
    """)
    assert output == "b'built'\n0 new new\n"


def commit_one_shard(path):
    with ShardBuilder(path, 0, 1) as builder:
        builder.add("a")
    commit(path, [builder.receipt])


WAYS_TO_LOCK = [
    lambda path: fks.build(path, ["a"], shards=2),
    commit_one_shard,
    lambda path: clean(path, older_than=timedelta(0)),
]


@pytest.mark.parametrize("work", WAYS_TO_LOCK)
def test_a_long_wait_is_reported_while_it_lasts(path, locked_folder, work):
    notes = []
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = lambda note, *_: (notes.append(str(note)), locked_folder())
        work(path)
    assert notes == [f"waiting for another process to unlock the folder {path.parent}"]


@pytest.mark.parametrize("work", WAYS_TO_LOCK)
def test_an_exception_ends_a_long_wait(path, locked_folder, work):
    with pytest.raises(fks.BuildWarning, match="waiting"):
        work(path)
    assert not path.exists()


def test_the_import_is_refused_without_the_gil(run_python):
    output = run_python("""
        import sys

        sys._is_gil_enabled = lambda: False
        try:
            import fks
        except ImportError as error:
            print(error)
    """)
    assert "PYTHON_GIL=0" in output
