"""A damaged file gives the right answer or an error, and never a wrong answer or a crash."""

import contextlib

import numpy as np
import pyarrow as pa
import pytest

import fks

ENTRIES = {f"key{number}": "value" * (number % 40) for number in range(300)}
QUERIES = [*list(ENTRIES)[::10], "absent"]
FILTER_QUESTIONS = [
    lambda file: [key in file for key in QUERIES],
    lambda file: file.contains_many(np.array(QUERIES)).tolist(),
    lambda file: (len(file), file.meta, file.stats()),
]
DICT_QUESTIONS = [
    *FILTER_QUESTIONS,
    lambda d: [(d.get(key), d.id(key), d.get_all(key)) for key in QUERIES],
    lambda d: d.get_many(QUERIES),
    lambda d: d.id_many(pa.array(QUERIES)),
    lambda d: [d.key(id) for id in range(0, 310, 10)],
    lambda d: list(d.items()),
]


@pytest.mark.parametrize(
    ("options", "questions"),
    [
        ({"ids": True}, DICT_QUESTIONS),
        ({"ids": True, "layout": "classic", "ignore_case": True}, DICT_QUESTIONS),
        ({"bloom": 0.01, "keys_only": True}, FILTER_QUESTIONS),
    ],
)
def test_flipped_bits(make, path, options, questions):
    with make(ENTRIES, meta={"name": "value"}, **options) as file:
        expected = [question(file) for question in questions]
    whole = path.read_bytes()
    for position in range(0, len(whole), len(whole) // 150):
        damaged = bytearray(whole)
        damaged[position] ^= 1 << position % 8
        path.write_bytes(damaged)
        try:
            file = fks.open(path)
        except (fks.DamagedError, fks.UnsupportedError):
            continue
        with file:
            for question, answer in zip(questions, expected, strict=True):
                with contextlib.suppress(fks.DamagedError):
                    assert question(file) == answer
            with pytest.raises(fks.DamagedError, match=r"test\.fks"):
                file.verify()


def test_a_damaged_value_raises_in_every_kind_of_lookup(path):
    fks.build(path, {**ENTRIES, "target": "needle" * 3000})
    whole = path.read_bytes()
    path.write_bytes(whole.replace(b"needle", b"noodle"))
    d = fks.open(path)
    for read in [
        lambda: d["target"],
        lambda: d.get("target", "default"),
        lambda: d.get_many(["target"]),
        lambda: d.get_many(pa.array(["target"])),
        lambda: list(d.values()),
        lambda: fks.build(path, d),
    ]:
        with pytest.raises(fks.DamagedError):
            read()


def test_truncated_and_foreign_files(path):
    fks.build(path, ENTRIES)
    whole = path.read_bytes()
    for contents in [b"", whole[:5], whole[:100], whole[:-1], b"apple\n" * 100]:
        path.write_bytes(contents)
        with pytest.raises(fks.DamagedError, match=r"test\.fks"):
            fks.open(path)
