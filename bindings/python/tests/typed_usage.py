"""How a type checker sees the package. mypy checks this file, and nothing runs it."""

from array import array
from collections.abc import Mapping

import numpy as np
from typing_extensions import assert_type

import fks

assert_type(fks.build("d.fks", {"apple": "red"}, ids=True, duplicates="all")["keys"], int)
fks.build("d.fks", [("apple", b"red")])
fks.build("d.fks", ["apple"], ids=[7])
fks.build("d.fks", ["apple"], duplicates="any")  # type: ignore[arg-type]

with fks.Builder("d.fks", memory=1 << 30) as builder:
    builder.add("apple", "red", id=7)
    builder.add_file("prices.csv", key="code", value=["price", 3])

text: Mapping[str, str] = fks.open("d.fks")
binary: Mapping[bytes, bytes] = fks.open("d.fks", binary=True)
fks.open("d.fks")["apple"].upper()

with fks.Dict("d.fks") as d:
    assert_type(d["apple"], str)
    assert_type(d.get("apple", 0), str | int)
    assert_type(d.get_many(["apple"]), list[str | None])
    assert_type(d.id_many(["apple"]), list[int | None])
    assert_type(dict(d.items()), dict[str, str])
assert_type(fks.Dict("d.fks", binary=True).key(0), bytes | None)

fks.build("n.fks", {404: "Not Found"}, integers=True, share_values=True, compress=True)
fks.build("n.fks", range(2), np.zeros((2, 4), np.float32), integers="unsigned", align=16)
fks.build("n.fks", [(7, array("f", [0.5]))], integers=True)
fks.build("n.fks", [404], integers="i64")  # type: ignore[arg-type]

old_spelling: fks.Dict[str] = fks.open("d.fks")
numbered: Mapping[int, str] = fks.open("n.fks")
codes: fks.Dict[int, bytes] = fks.Dict("n.fks", binary=True)
wrong: fks.Dict[bytes, str] = fks.Dict("n.fks")  # type: ignore[assignment]
assert_type(codes[404], bytes)
assert_type(codes.key(0), int | None)
assert_type(codes.get_many([404]), list[bytes | None])
assert_type(dict(codes.items()), dict[int, bytes])
assert_type(codes.view(404, "f").nbytes, int)


def typed_values(path: str) -> None:
    fks.build(path, {"fig": 3, "plum": 2.5}, value_type="float")
    fks.build(path, "prices.parquet", key=fks.INDEX, value=["name", 3])
    counts: fks.Dict[str, int] = fks.open(path)
    assert_type(counts["fig"], int)
    assert_type(counts.get_many(["fig"], default=0), list[int])
    assert_type(counts.id_many(["fig"], default=0), list[int])
    assert_type(counts.key_many([0]), list[str | None])
