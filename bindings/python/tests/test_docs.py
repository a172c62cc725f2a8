"""The manual's examples run, and everything public has a docstring."""

import inspect
import re
import shutil

import pytest

import fks


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_examples(repository, tmp_path, run_python, page):
    """A page's examples run in order, as one script, beside a copy of the fixtures."""
    text = (repository / page).read_text(encoding="utf-8")
    examples = re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    assert examples
    shutil.copytree(repository / "fixtures", tmp_path / "fixtures")
    run_python("\n".join(examples))


def test_docstrings():
    for name in fks.__all__:
        assert getattr(fks, name).__doc__, name
    for kind in [fks.Dict, fks.Filter, fks.Builder, fks.ArrowArray]:
        for name, member in inspect.getmembers(kind):
            assert name.startswith("_") or member.__doc__, f"{kind.__name__}.{name}"


def test_the_version_is_that_of_the_crate(repository):
    assert f'\nversion = "{fks.__version__}"\n' in (repository / "Cargo.toml").read_text()
