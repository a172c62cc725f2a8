"""Tables from Polars and from files."""

import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest

import fks

COUNT = 20_000
TABLE = pa.table(
    {
        "unused": pa.array([[("a", 1)]] * COUNT, pa.map_(pa.string(), pa.int8())),
        "n": range(COUNT),
        "a.b": [f"{n:05}" for n in range(COUNT)],
        "half": [n / 2 for n in range(COUNT)],
    }
)


@pytest.mark.parametrize(
    "opened",
    [
        str,
        lambda file: file,
        lambda file: file.parent,
        lambda file: file.rename(file.with_suffix("")),
        pq.ParquetFile,
        ds.dataset,
        lambda file: ds.dataset(file).scanner(),
        pl.scan_parquet,
        pl.read_parquet,
    ],
)
def test_parquet(make, tmp_path, opened):
    file = tmp_path / "folder" / "table.parquet"
    file.parent.mkdir()
    pq.write_table(TABLE, file, row_group_size=7000)
    d = make(opened(file), key="a.b", value=["half", "n"], id="n")
    assert (len(d), d["00007"], d.id("19999")) == (COUNT, {"half": 3.5, "n": 7}, 19999)


def test_other_files(make, tmp_path):
    with pa.ipc.new_file(tmp_path / "table.arrow", TABLE.schema) as writer:
        writer.write(TABLE)
    assert make(tmp_path / "table.arrow", key="a.b", value="n")["00007"] == 7
    with pytest.raises(FileNotFoundError):
        make(tmp_path / "absent.parquet")
    (tmp_path / "table.csv").write_text("k,v\n007,a\n")
    with pytest.raises(TypeError, match="add_file"):
        make(tmp_path / "table.csv")


def test_a_table_of_no_rows_keeps_its_type(make, tmp_path):
    table = TABLE.select(["a.b", "n", "half"])[:0]
    pq.write_table(table, tmp_path / "empty.parquet")
    for entries in [table, tmp_path / "empty.parquet", pl.DataFrame(table), pl.LazyFrame(table)]:
        with pytest.warns(fks.BuildWarning, match="no keys"):
            assert make(entries).value_type == "{n: i64, half: f64}"


def test_polars_rows_agree_with_a_join(make):
    frame = pl.DataFrame({"k": ["a", "b"], "s": ["é", None], "l": [[1, None], None]})
    queries = pl.DataFrame({"k": ["b", "x", None, "a"]})
    found = queries.with_columns(make(frame).get_many(queries["k"]).struct.unnest())
    assert found.equals(queries.join(frame, on="k", how="left", maintain_order="left"))
    assert found.schema == frame.schema


def test_polars_objects_are_read_as_in_a_list(make):
    keys = pl.Series("k", ["a", "b"], pl.Object)
    frame = pl.DataFrame([keys, pl.Series("v", [{"x": 1}, [2]], pl.Object)])
    assert make(frame) == {"a": {"x": 1}, "b": [2]}
    assert make(keys).contains_many(keys).to_list() == [True, True]
    with pytest.raises(TypeError, match="Object; cast the column 'v'"):
        make(frame, value=["v"])
    with pytest.raises(TypeError, match="Int128; cast the column 'v'"):
        make(frame.with_columns(v=pl.lit(1, pl.Int128)))


def test_an_unknown_frame_is_not_read_as_its_names(make):
    class Frame:
        columns = property(lambda _: ["k", "v"])

        def __iter__(self):
            return iter(self.columns)

    with pytest.raises(TypeError, match="convert it to pandas or pyarrow"):
        make(Frame())


def test_a_folder_is_read_in_order_and_without_casts(make, tmp_path):
    folder = tmp_path / "folder"
    (folder / "zip=02134").mkdir(parents=True)
    with pytest.raises(fks.InputError, match="no files"):
        make(folder)
    for part in [2, 10]:
        pq.write_table(pa.table({"k": ["a"], "v": [part]}), folder / f"zip=02134/p{part}.parquet")
    with pytest.warns(fks.BuildWarning, match="conflicting"):
        assert make(folder, duplicates="last")["a"] == {"v": 10, "zip": "02134"}
    pq.write_table(pa.table({"k": ["b"], "v": ["007"]}), folder / "zip=02134/p11.parquet")
    with pytest.raises(fks.InputError, match=r"p11\.parquet' has other columns or types"):
        make(folder)
