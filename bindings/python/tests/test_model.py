"""A file must answer as a plain `dict` of its entries does."""

import unicodedata

import pyarrow as pa
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import fks

# A small alphabet makes keys repeat and fold together. All Unicode versions agree on it.
TRICKY_TEXT = st.text("aAßsSéÉe\u0301ﬁ\0😀", max_size=3)


def fold(key, ignore_case, normalize):
    if normalize:
        key = unicodedata.normalize("NFD", key)
    if ignore_case:
        key = key.casefold()
    return unicodedata.normalize("NFC", key) if normalize else key


def check(path, entries, queries, identity, *, binary, duplicates, **options):
    """Compares a file with a model, in which `identity` tells which keys are the same."""
    model = {}
    for key, value in entries:
        model.setdefault(identity(key), []).append(value)
    kept = {"first": slice(1), "last": slice(-1, None), "all": slice(None)}[duplicates]
    model = {key: values[kept] for key, values in model.items()}
    queries = [key for key, _ in entries] + queries
    all_values = [model.get(identity(key), []) for key in queries]
    values = [values[0] if values else None for values in all_values]
    ids = [list(model).index(identity(key)) if identity(key) in model else None for key in queries]

    fks.build(path, entries, ids=True, duplicates=duplicates, **options)
    with fks.open(path, binary=binary) as d:
        d.verify()
        assert len(d) == len(model)
        assert [(identity(key), value) for key, value in d.items()] == [
            (key, values[0]) for key, values in model.items()
        ]
        assert [d.key(id) for id in range(len(d))] == list(d)
        assert [d.get_all(key) for key in queries] == all_values
        column = pa.array(queries, pa.binary() if binary else pa.string())
        for single, batch, expected in [
            (d.get, d.get_many, values),
            (d.id, d.id_many, ids),
            (d.__contains__, d.contains_many, [id is not None for id in ids]),
        ]:
            assert list(map(single, queries)) == expected
            assert batch(queries) == batch(column).to_pylist() == expected


pytestmark = pytest.mark.filterwarnings("ignore::fks.BuildWarning")
policies = st.sampled_from(["first", "last", "all"])
# Each example replaces the file, so they can share its path.
model_settings = settings(deadline=None, database=None, suppress_health_check=list(HealthCheck))


@model_settings
@given(st.data(), st.booleans(), policies, st.sampled_from(["packed", "classic"]))
def test_any_keys_and_values(path, data, binary, duplicates, layout):
    strings = st.binary(max_size=80) if binary else st.text(max_size=80)
    entries = data.draw(st.lists(st.tuples(strings, strings)))
    queries = data.draw(st.lists(strings))
    options = {"binary": binary, "duplicates": duplicates, "layout": layout}
    check(path, entries, queries, lambda key: key, **options)


@model_settings
@given(
    st.lists(st.tuples(TRICKY_TEXT, st.text())),
    st.lists(TRICKY_TEXT),
    policies,
    st.booleans(),
    st.sampled_from([None, "nfc"]),
)
def test_folded_keys(path, entries, queries, duplicates, ignore_case, normalize):
    folding = {"ignore_case": ignore_case, "normalize": normalize}
    options = {"binary": False, "duplicates": duplicates, **folding}
    check(path, entries, queries, lambda key: fold(key, **folding), **options)
