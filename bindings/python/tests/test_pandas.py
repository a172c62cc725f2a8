"""Frames and Series. CI runs these with pandas 2 and 3, with and without pyarrow."""

import datetime as dt
import importlib.util
import uuid

import numpy as np
import pandas as pd
import pytest

import fks

HAS_PYARROW = importlib.util.find_spec("pyarrow") is not None
needs_pyarrow = pytest.mark.skipif(not HAS_PYARROW, reason="pyarrow is not installed")


@pytest.fixture
def frame():
    return pd.DataFrame({"k": ["a", "b", "c"], "v": ["x", "y", "z"], "id": [1, 2, 3]})


def listed(series):
    return [None if pd.isna(item) else item for item in series]


@pytest.mark.parametrize("dtype", [object, "string", "category"])
def test_a_series_gives_a_series(make, dtype):
    d = make({"a": 2**63 - 1}, ids=True)
    keys = pd.Series(["a", None, "x"], index=[5, 3, 3], name="n", dtype=dtype)
    for answers, expected in [
        (d.get_many(keys), [2**63 - 1, None, None]),
        (d.get_many(keys, default=0), [2**63 - 1, 0, 0]),
        (d.id_many(keys), [0, None, None]),
        (d.contains_many(keys), [True, None, False]),
        (d.key_many(d.id_many(keys)), ["a", None, None]),
    ]:
        assert (list(answers.index), answers.name, listed(answers)) == ([5, 3, 3], "n", expected)


def test_missing_and_impossible_keys_are_absent(colours):
    for keys in [pd.Series([np.nan, np.nan]), pd.Series([pd.NA, "\ud800"], dtype=object)]:
        assert listed(colours.get_many(keys)) == [None, None]
    assert colours.get_many(np.array([pd.NA, np.nan, "apple"])).tolist() == [None, None, "red"]


def test_a_frame_is_no_column_of_keys(colours, frame):
    with pytest.raises(TypeError, match="one of its columns"):
        colours.get_many(frame)


def test_columns(make, frame):
    frame["unused"] = [object(), 1, "a"]
    assert make(frame, key="k", value="v") == {"a": "x", "b": "y", "c": "z"}
    assert make(frame, key="k", value="id") == {"a": 1, "b": 2, "c": 3}
    assert make(frame["k"], frame["id"] / 2) == {"a": 0.5, "b": 1, "c": 1.5}
    assert make(frame, key="k", keys_only=True, id="id").id("c") == 3


def test_the_index_holds_the_keys(make, frame):
    indexed, expected = frame.set_index("k")[["v"]], {"a": "x", "b": "y", "c": "z"}
    for entries in [indexed, indexed["v"], indexed.rename_axis(None)]:
        assert make(entries, key=fks.INDEX) == expected
    assert make(indexed["v"].rename(None), key=fks.INDEX) == expected
    for entries in [indexed["v"], indexed.rename_axis(None)]:
        with pytest.warns(fks.BuildWarning, match=r"key=fks\.INDEX") as notes:
            assert set(make(entries)) == {"x", "y", "z"}
        assert notes[0].filename.endswith("conftest.py")
    assert set(make(indexed["v"], keys_only=True)) == {"x", "y", "z"}
    assert set(make(frame["v"][frame["id"] != 2])) == {"x", "z"}
    assert make(frame.set_index("id"), key="id", value="v", integers=True)[2] == "y"
    with pytest.raises(fks.InputError, match="strict="):
        make(indexed["v"], strict=True)
    with pytest.raises(fks.OptionError, match="one level"):
        make(frame.set_index(["k", "id"]), key=fks.INDEX)


@pytest.mark.parametrize("ids", [[1, 2, 3], [1, 5, 3]])
def test_an_index_joins_the_values_only_if_chosen(make, frame, ids):
    assert make(frame.assign(id=ids).set_index("id"), key="k")["a"] == "x"


def test_numbers_as_names_get_a_note(make):
    frame = pd.DataFrame([["a", "b", "c"]])
    with pytest.warns(fks.BuildWarning, match="counted from 1.*as '1'"):
        assert make(frame, key=1, value=2) == {"a": "b"}
    assert make(frame, key="1", value="2") == {"b": "c"}


def test_objects_are_read_as_in_a_list(make, colours):
    uuids = pd.Series([uuid.UUID(int=1)])
    for use in [make, colours.get_many, lambda it: make(it.to_frame("k"))]:
        with pytest.raises(TypeError, match="UUID"):
            use(uuids)
    documents = [7, {"a": 1}, {"b": 2.5}]
    assert make(pd.DataFrame({"k": list("abc"), "v": documents})).get_many(list("abc")) == documents
    with pytest.raises(fks.InputError, match="f64"):
        make(["a", "b"], pd.Series([np.ones(2, "f4"), np.ones(2)]))


@needs_pyarrow
def test_rows(make):
    count = 20_000
    frame = pd.DataFrame(
        {
            "k": [str(n) for n in range(count)],
            "late": pd.Series([None] * (count - 1) + ["text"], dtype=object),
            "big": pd.array([2**63 - 1, None] * (count // 2), "Int64"),
            "at": pd.date_range("2024-03-31", periods=count, freq="1001ns", tz="Europe/Paris"),
        }
    )
    found = make(frame).get_many(frame["k"]).struct.explode()
    for name in ["late", "big", "at"]:
        assert listed(found[name]) == listed(frame[name])
    nested = frame[:2].assign(odd=[np.array([1, 2]), None], more=[{"a": [1]}, {"a": []}])
    assert make(nested, value=["odd", "more"])["0"] == {"odd": [1, 2], "more": {"a": [1]}}
    for column in [
        [1, "a"],
        [1.5, True],
        ["x", b"y"],
        [{"a": 1}, {"b": 1}],
        [dt.date(2020, 1, 1), dt.datetime(2020, 1, 1, 5)],
        [dt.datetime(2020, 1, 1), dt.datetime(2020, 1, 1, tzinfo=dt.timezone.utc)],
    ]:
        with pytest.raises(TypeError, match="the column 'odd' has no single type"):
            make(frame[:2].assign(odd=column))


@pytest.mark.skipif(HAS_PYARROW, reason="pyarrow is installed")
def test_rows_need_pyarrow(make, frame):
    with pytest.raises(TypeError, match="need pyarrow"):
        make(frame)


@needs_pyarrow
def test_parquet_remembers_the_index(make, frame, tmp_path):
    import pyarrow.parquet as pq

    file = tmp_path / "frame.parquet"
    frame.set_index("k")[["v"]].to_parquet(file)
    for entries in [file, pq.read_table(file)]:
        with pytest.warns(fks.BuildWarning, match=r"key=fks\.INDEX"):
            make(entries)
        assert make(entries, key=fks.INDEX)["a"] == "x"
    frame.set_index("id").to_parquet(file)
    assert make(file, key="id", integers=True)[3] == {"k": "c", "v": "z"}
    frame[["k", "v"]].iloc[[2, 0, 1]].to_parquet(file)
    assert make(file)["a"] == "x"
