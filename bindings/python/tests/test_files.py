"""Building from text files and from other fks files."""

import errno
import gzip
import warnings

import pytest

import fks
from fks import _types

FRUIT = {"fig": "1", "plum": "2"}
NAMES = {"fig": "", "plum": ""}


@pytest.fixture
def from_file(tmp_path, path):
    def from_file(name, contents, **options):
        (tmp_path / name).write_bytes(contents)
        with fks.Builder(path) as builder:
            builder.add_file(tmp_path / name, **options)
        return fks.open(path)

    return from_file


@pytest.mark.filterwarnings("ignore::fks.BuildWarning")
@pytest.mark.parametrize(
    ("name", "contents", "options", "expected"),
    [
        ("a.txt", b"fig\nplum\n", {}, NAMES),
        ("a.txt", b"fig\0plum\0", {"format": "null"}, NAMES),
        ("a.tsv.gz", gzip.compress(b"fig\t1\nplum\t2\n"), {}, FRUIT),
        ("a.tsv", b"fig\t1\nplum\t2\n", {"keys_only": True}, NAMES),
        ("a.csv", b"n,x,name\n1,,fig\n2,,plum\n", {"key": "name", "value": "n"}, FRUIT),
        ("a.csv", b"1,fig\n2,plum\n", {"key": 2, "value": 1, "header": False}, FRUIT),
        ("a.tsv", b"k\ta\tb\tc\nfig\t1\t2\t3\n", {"value": ["c", 2]}, {"fig": "3\t1"}),
        ("a.tsv", b"k\t1\nx\tfig\n", {"key": "1", "value": "k"}, {"fig": "x"}),
        ("a.txt", b"title\nfig: 1\nplum :2\n", {"delimiter": ":", "skip": 1, "trim": True}, FRUIT),
        ("a.json", b'{"data": {"fig": 1, "plum": 2}}', {"pointer": "/data"}, FRUIT),
        ("a.jsonl", b'{"k": "fig", "v": 1}\n', {"key": "k", "value": "v"}, {"fig": "1"}),
        ("a.cdbmake", b"+3,1:fig->1\n+4,1:plum->2\n\n", {}, FRUIT),
        ("a.txt", b"fig   1\nplum\t2\n", {"format": "fields"}, FRUIT),
        ("hosts", b"0.0.0.0 a.test b.test\n", {"format": "hosts"}, {"a.test": "", "b.test": ""}),
        ("a.txt", b"# a\nfig\n// b\nplum\n", {"comment": ["#", "//"]}, NAMES),
        ("a.txt", b"// b\nfig ; why\nplum\n", {"comment": "//", "inline_comment": ";"}, NAMES),
        ("a.txt", b"gr\xf6\xdfe\n", {"encoding": "latin1"}, {"größe": ""}),
    ],
    ids=lambda value: str(value) if isinstance(value, (str, dict)) else "",
)
def test_formats_and_reading_options(from_file, name, contents, options, expected):
    assert from_file(name, contents, **options) == expected


def test_a_vocabulary_gives_its_ids(from_file):
    assert from_file("v.txt", b"[PAD]\nfig\n\nplum\n", format="vocab").id("plum") == 3
    assert from_file("v.json", b'{"fig": 7, "plum": 0}', format="vocab").id("fig") == 7


def test_updating_a_file_in_place(tmp_path, path):
    fks.build(path, ["Fig", "plum"], ignore_case=True)
    (tmp_path / "new.txt").write_text("kiwi\n")
    (tmp_path / "old.txt").write_text("PLUM\n")
    with pytest.warns(fks.BuildWarning, match="removed 1 key"), fks.Builder(path) as builder:
        builder.add_file(path, tmp_path / "new.txt", remove=tmp_path / "old.txt")
    assert set(fks.open(path)) == {"Fig", "kiwi"}


def test_a_note_is_one_warning_that_names_a_keyword(from_file):
    with pytest.warns(fks.BuildWarning, match="comment='#'") as caught:
        from_file("a.txt", b"# fruit\nfig\n")
    assert [warning.filename for warning in caught] == [__file__]


def test_a_note_that_is_made_an_error_keeps_the_old_file(from_file, path):
    fks.build(path, FRUIT)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(fks.BuildWarning):
            from_file("a.txt", b"# fruit\nfig\n")
    assert fks.open(path) == FRUIT


@pytest.mark.parametrize(
    ("options", "error", "text"),
    [
        ({"key": "nome"}, fks.InputError, 'a.csv.*no column "nome"; key='),
        ({"key": 0}, fks.OptionError, "from 1"),
        ({"key": 1.5}, TypeError, "key must be"),
        ({"format": "xml"}, fks.OptionError, "format='xml'"),
        ({"delimiter": "::"}, fks.OptionError, "one ASCII character"),
        ({"pointer": "/a"}, fks.OptionError, "pointer= does not apply"),
        ({"sep": ","}, TypeError, "'sep'"),
    ],
)
def test_wrong_reading_options(from_file, options, error, text):
    with pytest.raises(error, match=text):
        from_file("a.csv", b"name,n\nfig,1\n", **options)


def test_a_missing_input_is_an_os_error_and_changes_nothing(tmp_path, path):
    with fks.Builder(path) as builder:
        builder.add("a")
        with pytest.raises(FileNotFoundError) as caught:
            builder.add_file(tmp_path / "missing.txt")
    assert caught.value.errno == errno.ENOENT
    assert caught.value.filename == str(tmp_path / "missing.txt")
    assert list(fks.open(path)) == ["a"]


def test_a_text_input_is_not_overwritten(tmp_path):
    path = tmp_path / "words.txt"
    path.write_text("fig\n")
    with pytest.raises(fks.OptionError, match="overwritten"), fks.Builder(path) as builder:
        builder.add_file(path)
    assert path.read_text() == "fig\n"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("day,1,2,3\nmon,a,b,c\n", {"key": "day", "value": ["2", "3"]}, "b,c"),
        ("day,1,2,3\nmon,a,b,c\n", {"key": "day", "value": [2, 3]}, "a,b"),
        ('day,"x,y",x,y\nmon,a,b,c\n', {"key": "day", "value": ["y", "x,y"]}, "c,a"),
        ("mon,a,b,c\n", {"header": False, "value": ["4", "2"]}, "c,a"),
    ],
)
def test_a_list_of_columns_is_taken_item_by_item(tmp_path, text, options, expected):
    (tmp_path / "days.csv").write_text(text)
    with fks.Builder(tmp_path / "days.fks") as builder:
        builder.add_file(tmp_path / "days.csv", **options)
    assert fks.open(tmp_path / "days.fks") == {"mon": expected}


def test_the_keywords_are_those_of_the_library(tmp_path):
    """The library's tables know every keyword that the types declare."""
    keywords = dict.fromkeys(_types.BuildOptions.__annotations__)
    with fks.Builder(tmp_path / "empty.fks", **{**keywords, "min_keys": 0}) as builder:
        builder.add_file(**dict.fromkeys(_types.ReadOptions.__annotations__))
    assert builder.summary["keys"] == 0


def test_a_relative_temporary_folder_outlasts_a_change_of_directory(tmp_path, monkeypatch):
    (tmp_path / "spill").mkdir()
    monkeypatch.chdir(tmp_path)
    with fks.Builder("moved.fks", shards=2, temp_dir="spill") as builder:
        builder.add("a", "b")
        monkeypatch.chdir("spill")
    assert fks.open(tmp_path / "moved.fks") == {"a": "b"}
