"""Single lookups, views and filters."""

import errno
import gzip
from collections.abc import ItemsView, KeysView, Mapping, MutableMapping, ValuesView

import pytest

import fks

COLOURS = {"apple": "red", "żółw": "zielony", "": "none", "plum": ""}


def test_is_a_read_only_mapping(colours):
    assert isinstance(colours, Mapping)
    assert not isinstance(colours, MutableMapping)
    assert dict(colours) == {**colours} == COLOURS
    assert list(colours.items()) == list(COLOURS.items())
    match colours:
        case {"apple": colour}:
            assert colour == "red"
        case _:
            pytest.fail("a mapping pattern did not match")
    with pytest.raises(TypeError):
        colours["pear"] = "green"
    with pytest.raises(TypeError):
        hash(colours)
    with pytest.raises(TypeError):
        reversed(colours)


def test_absent_keys(colours):
    assert "pear" not in colours
    assert colours.get("pear") is None
    assert colours.get("pear", 7) == colours.get("pear", default=7) == 7
    assert colours.get("plum", 7) == ""
    assert colours.get_all("pear") == []
    assert colours.id("pear") is None
    with pytest.raises(KeyError) as caught:
        colours["pear"]
    assert caught.value.args == ("pear",)


def test_views(colours):
    keys, values, items = colours.keys(), colours.values(), colours.items()
    assert all(map(isinstance, [keys, values, items], [KeysView, ValuesView, ItemsView]))
    assert len(keys) == len(values) == len(items) == 4
    assert keys == COLOURS.keys()
    assert items == COLOURS.items()
    assert keys & {"apple", "pear", 1} == {"apple"}
    assert list(values) == list(values) == list(COLOURS.values())
    assert "red" in values
    assert "apple" not in values
    assert ("plum", "") in items
    for other in [("apple", "green"), ("pear", None), (1, 2), "ab", 5]:
        assert other not in items


def test_equality(colours, make):
    assert colours == COLOURS
    assert COLOURS.__eq__(colours) is NotImplemented
    assert colours == fks.open(colours.path)
    assert colours != fks.open(colours.path, binary=True)
    assert colours != {**COLOURS, "apple": "green"}
    assert colours != {**COLOURS, "pear": "green"}
    assert colours != dict.fromkeys(range(4))
    assert colours != list(COLOURS)
    folded = make({"Apple": "red"}, ignore_case=True)
    assert folded == {"Apple": "red"}
    assert folded != {"apple": "red"}


def test_queries_may_be_any_kind_of_string(colours):
    class Word(str):
        pass

    utf8 = "żółw".encode()
    every_other_byte = memoryview(b"a.p.p.l.e")[::2]
    assert colours[every_other_byte] == "red"
    for key in [Word("żółw"), utf8, bytearray(utf8), memoryview(utf8)]:
        assert colours[key] == "zielony"


@pytest.mark.parametrize("key", [None, 5, 1.5, ("apple",), ["apple"], object()])
def test_a_wrong_type_is_refused(colours, key):
    d = colours
    for method in [d.__contains__, d.__getitem__, d.get, d.get_all, d.id, d.match_domain]:
        with pytest.raises(TypeError, match="must be str or bytes"):
            method(key)


@pytest.mark.parametrize("key", ["\ud800", "a" * 100 + "\udfff"])
def test_a_lone_surrogate_is_absent(make, key):
    d = make([key.encode(errors="surrogatepass"), ""], ids=True)
    assert key not in d
    assert d.get(key) is d.id(key) is d.match_domain(key) is None
    assert d.contains_many([key, ""]) == [False, True]
    assert d.get_many([key, ""]) == [None, ""]


def test_bytes_that_are_not_utf8(make, path):
    d = make({b"\xff": b"fine", b"key": b"\xfe"}, ids=True)
    assert d[b"\xff"] == "fine"
    for read in [lambda: d["key"], lambda: list(d), lambda: d.key(0), lambda: d.get_many(["key"])]:
        with pytest.raises(fks.NotUtf8Error, match=r"test\.fks: .*binary=True"):
            read()
    assert fks.open(path, binary=True) == {b"\xff": b"fine", b"key": b"\xfe"}


def test_a_key_list_has_empty_values(make):
    d = make(["ab", "c"])
    assert not d.has_values
    assert d == {"ab": "", "c": ""}
    assert d.get_many(["ab", "x"]) == ["", None]


def test_several_values(make):
    d = make([("a", "1"), ("b", "2"), ("a", "3")], duplicates="all")
    assert d == {"a": "1", "b": "2"}
    assert d.get_all("a") == ["1", "3"]
    assert (d.stats()["keys"], d.stats()["entries"]) == (2, 3)


def test_ids(colours):
    assert [colours.id(key) for key in COLOURS] == [0, 1, 2, 3]
    assert [colours.key(id) for id in range(4)] == list(COLOURS)
    assert [colours.key(id) for id in [4, -1, 2**64 - 1, 2**200]] == [None] * 4
    with pytest.raises(TypeError):
        colours.key("0")


def test_asking_for_ids_that_the_file_lacks_warns(make):
    d = make(["a"])
    assert not d.has_ids
    for ask in [lambda: d.id("a"), lambda: d.key(0), lambda: d.id_many(["a"])[0]]:
        with pytest.warns(RuntimeWarning, match="ids=True") as caught:
            assert ask() is None
        assert caught[0].filename == __file__


def test_match_domain(make):
    d = make(["b.test", "test"], ignore_case=True)
    assert d.match_domain("a.B.test") == "B.test"
    assert d.match_domain(b"ab.test") == b"test"
    assert d.match_domain("example") is None


def test_meta_stats_and_repr(make, path):
    d = make(["a"], meta={"source": "żółw"}, seed=7, normalize="nfkc")
    assert d.meta == {"source": "żółw"}
    stats = d.stats()
    assert stats.keys() == fks.Stats.__annotations__.keys()
    assert (stats["seed"], stats["normalize"], stats["layout"]) == (7, "nfkc", "packed")
    assert stats["file_bytes"] == path.stat().st_size
    assert repr(d) == f"<fks.Dict {str(path)!r}, 1 key>"
    d.close()
    assert repr(d).endswith("closed>")


@pytest.mark.parametrize("shards", [1, 2])
def test_a_summary_has_the_stats_of_its_file(path, repository, shards):
    typed = repository / "fixtures/frozen/named-type.fks"
    with fks.Builder(path, shards=shards) as builder:
        builder.add_file(typed)
    stats = fks.open(path).stats()
    assert stats.items() <= builder.summary.items()
    assert stats["type_name"] == fks.open(typed).stats()["type_name"] is not None
    assert stats["shards"] == stats["shard_count"] == (shards if shards > 1 else None)


def test_a_filter_cannot_pass_for_a_dictionary(make, path):
    keys = [f"key{number}" for number in range(1000)]
    passes = make(keys, bloom=0.01)
    assert type(passes) is fks.Filter
    assert not isinstance(passes, Mapping)
    assert not any(hasattr(passes, name) for name in ["get", "id", "keys", "get_many", "id_many"])
    assert all(key in passes for key in keys)
    assert all(passes.contains_many(keys))
    assert sum(passes.contains_many(f"other{number}" for number in range(1000))) < 50
    assert len(passes) == 1000
    passes.verify()
    with pytest.raises(TypeError):
        passes["key0"]
    with pytest.raises(TypeError):
        iter(passes)
    with pytest.raises(fks.Error, match="Bloom filter"):
        fks.Dict(path)
    assert "key0" in fks.Filter(path)


def test_the_classes_open_their_own_kind(colours, path):
    assert fks.Dict(path, binary=True)["apple"] == b"red"
    assert fks.Dict[str].__origin__ is fks.Dict
    with pytest.raises(fks.Error, match="exact dictionary"):
        fks.Filter(path)


def test_ways_to_open(colours, path):
    packed = path.with_suffix(".gz")
    packed.write_bytes(gzip.compress(path.read_bytes()))
    assert fks.open(packed) == fks.open(bytes(path)) == COLOURS
    colours.preload()
    colours.advise_random()
    colours.close()
    private = fks.open(path, in_memory=True)
    path.write_bytes(b"")
    assert private == COLOURS


@pytest.mark.parametrize("in_memory", [False, True])
def test_failures_to_open_are_os_errors(tmp_path, in_memory):
    with pytest.raises(FileNotFoundError) as caught:
        fks.open(tmp_path / "missing", in_memory=in_memory)
    assert (caught.value.errno, caught.value.filename) == (errno.ENOENT, str(tmp_path / "missing"))
    with pytest.raises(IsADirectoryError) as caught:
        fks.open(tmp_path, in_memory=in_memory)
    assert (caught.value.errno, caught.value.filename) == (errno.EISDIR, str(tmp_path))
    with pytest.raises(TypeError):
        fks.open(3)


def test_every_frozen_file_opens(repository):
    paths = list((repository / "fixtures/frozen").glob("*.fks"))
    assert paths
    for path in paths:
        with fks.open(path, binary=True) as file:
            file.verify()
            if isinstance(file, fks.Dict):
                assert file.get_many(list(file)) == list(file.values())
                assert len(set(file)) == len(file)
