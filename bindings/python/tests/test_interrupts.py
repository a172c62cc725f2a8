"""Ctrl-C and the progress callback stop a build, and the old file stays."""

import os
import threading

import pytest

import fks

STAGES = ["reading", "sorting", "placing", "writing"]
needs_unix = pytest.mark.skipif(os.name != "posix", reason="needs Unix's signals and pipes")


def many_keys():
    """Enough keys for every stage to report its progress."""
    return map(str, range(300_000))


@pytest.mark.parametrize("stage", STAGES)
def test_an_exception_in_the_callback_stops_the_build(path, stage):
    def progress(current, done, total):
        assert current in STAGES
        if current == stage:
            raise ZeroDivisionError(stage)

    fks.build(path, ["old"])
    with pytest.raises(ZeroDivisionError, match=stage):
        fks.build(path, many_keys(), progress=progress)
    assert list(fks.open(path)) == ["old"]


def test_an_exception_in_the_last_report_stops_the_build(path):
    def progress(stage, done, total):
        if (stage, done) == ("writing", total):
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        fks.build(path, ["a"], progress=progress)
    assert not path.exists()


@needs_unix
@pytest.mark.parametrize("stage", STAGES)
def test_ctrl_c_in_each_stage(run_python, stage):
    output = run_python(f"""
        import os, signal, fks

        def progress(stage, done, total):
            if stage == "{stage}":
                signal.raise_signal(signal.SIGINT)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        fks.build("d.fks", ["old"])
        with open("keys.txt", "w") as file:
            file.writelines(f"{{number}}\\n" for number in range(300_000))
        try:
            with fks.Builder("d.fks", progress=progress) as builder:
                builder.add_file("keys.txt")
        except KeyboardInterrupt:
            print(list(fks.open("d.fks")), sorted(os.listdir()))
    """)
    assert output == "['old'] ['d.fks', 'keys.txt', 'script.py']\n"


@needs_unix
@pytest.mark.parametrize(
    "endless_call",
    [
        "fks.build('new.fks', itertools.repeat('key'), memory=1 << 20)",
        "fks.open('d.fks').contains_many(itertools.repeat('key' * 1000))",
        "fks.Builder('new.fks').add_file('silent pipe')",
    ],
)
def test_a_signal_interrupts_a_call_that_runs_no_python_code(run_python, endless_call):
    output = run_python(f"""
        import itertools, os, signal, fks

        fks.build("d.fks", ["old"])
        os.mkfifo("silent pipe")
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        try:
            signal.setitimer(signal.ITIMER_REAL, 0.2)
            {endless_call}
        except KeyboardInterrupt:
            print(os.path.exists("new.fks"))
    """)
    assert output == "False\n"


@needs_unix
def test_ctrl_c_cancels_writing_without_a_callback(run_python):
    output = run_python("""
        import os, signal, threading, fks

        was_handled = threading.Event()

        def on_ctrl_c(*_):
            was_handled.set()
            raise KeyboardInterrupt

        def read_output():
            # Until this reads on, the pipe is full and holds the build in its last stage.
            with open("pipe", "rb") as pipe:
                pipe.read(1)
                os.kill(os.getpid(), signal.SIGINT)
                was_handled.wait()
                print(len(pipe.read()))

        os.mkfifo("pipe")
        signal.signal(signal.SIGINT, on_ctrl_c)
        threading.Thread(target=read_output).start()
        try:
            fks.build("pipe", ((str(number), "x" * 5000) for number in range(10_000)))
        except KeyboardInterrupt:
            pass
    """)
    assert int(output) < 25_000_000


def test_the_callback_runs_on_the_calling_thread(path):
    threads = set()
    fks.build(path, many_keys(), progress=lambda *_: threads.add(threading.current_thread()))
    assert threads == {threading.current_thread()}
