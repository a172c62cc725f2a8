"""Fixtures that several test files share."""

import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import fks


@pytest.fixture
def repository():
    return Path(__file__).resolve().parents[3]


@pytest.fixture
def path(tmp_path):
    """Where a test builds its file."""
    return tmp_path / "test.fks"


@pytest.fixture
def make(path):
    """Builds a file from the arguments of `fks.build`, and opens it."""

    def make(*entries, binary=False, **options):
        fks.build(path, *entries, **options)
        return fks.open(path, binary=binary)

    return make


@pytest.fixture
def colours(make):
    return make({"apple": "red", "żółw": "zielony", "": "none", "plum": ""}, ids=True)


@pytest.fixture
def run_python(tmp_path):
    """Runs a script in a process of its own, in the test's folder, and returns its output."""

    def run(script):
        file = tmp_path / "script.py"
        file.write_text(textwrap.dedent(script), encoding="utf-8")
        result = subprocess.run(
            [sys.executable, file], cwd=tmp_path, capture_output=True, text=True, timeout=300
        )
        assert result.returncode == 0, result.stderr
        return result.stdout

    return run
