"""The compact layout, files without keys, and unordered ids."""

import pickle
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pytest

import fks

COUNTS = {f"word-{index}": index for index in range(3000)}
WORDS = list(COUNTS)


@pytest.mark.parametrize("shards", [1, 3])
def test_a_compact_dictionary_is_a_mapping(make, shards):
    counts = make(COUNTS, layout="compact", unordered_ids=True, shards=shards)
    assert counts == COUNTS
    assert "absent" not in counts
    assert counts.id_many(list(counts)) == list(range(len(COUNTS)))
    assert counts.key_many(counts.id_many(WORDS)) == WORDS
    assert (counts.stats()["layout"], counts.stats()["id_bytes"]) == ("compact", 0)


@pytest.mark.parametrize("shards", [1, 3])
def test_a_filter_gives_probable_values_and_ids(make, shards):
    counts = make(COUNTS, fingerprint=32, ids=True, shards=shards)
    assert isinstance(counts, fks.Filter)
    assert not isinstance(counts, Mapping)
    assert (counts.value_type, counts.stats()["fingerprint_bits"]) == ("integer", 32)
    assert (counts.get("word-7"), counts.id("word-7"), counts.get_all("word-7")) == (7, 7, [7])
    assert (counts.get("absent", -1), counts.id("absent")) == (-1, None)
    for ask in (counts.get_many, counts.id_many):
        assert ask([*WORDS, "absent"]) == [*range(3000), None]
        assert ask(pa.array(["word-5", None, "absent"])).to_pylist() == [5, None, None]
        assert ask(np.array(["word-5", "absent"])).tolist() == [5, None]


def test_a_filter_never_passes_for_a_dictionary(make, path, tmp_path):
    counts = make(COUNTS, fingerprint=16)
    for use in (lambda: counts["word-1"], lambda: list(counts)):
        with pytest.raises(TypeError):
            use()
    with pytest.raises(fks.Error, match="a file of fingerprints, not an exact"):
        fks.Dict(path)
    with pytest.raises(fks.Error, match="stores no keys"):
        fks.build(tmp_path / "update.fks", counts)


def test_a_minimal_perfect_hash_function_of_integers(make):
    keys = np.arange(-5000, 5000) * 7
    function = make(keys, integers=True, fingerprint=0, unordered_ids=True)
    assert sorted(function.id_many(keys).tolist()) == list(range(10_000))


def test_a_pickled_filter_still_gives_bytes(make):
    filter = make({"fig": "green"}, fingerprint=8, binary=True)
    assert pickle.loads(pickle.dumps(filter)).get("fig") == b"green"


@pytest.mark.parametrize("bits", [-1, 65, 1.5, True])
def test_impossible_fingerprints_are_refused(path, bits):
    with pytest.raises((fks.OptionError, TypeError), match="fingerprint"):
        fks.build(path, WORDS, fingerprint=bits)
