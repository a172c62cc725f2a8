"""How a type checker sees the package. mypy checks this file, and nothing runs it."""

from collections.abc import Mapping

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
