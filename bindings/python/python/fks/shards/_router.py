"""From keys to the indices of their shards."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, overload

from .. import _batch, _fks
from .._kinds import is_instance, open_column, require_collection
from .._types import Arrow, IntegerKind, Key, NormalForm


class Router:
    """Tells which of so many `shards` a key belongs in. It can be pickled.

    The options must be those that the shards are built with. Keys that are equal once folded
    get the same shard. With `integers`, the keys are numbers.
    """

    __module__ = "fks.shards"

    def __init__(
        self,
        shards: int,
        *,
        seed: int | None = None,
        ignore_case: bool | None = None,
        normalize: NormalForm = None,
        integers: IntegerKind = None,
    ) -> None:
        folding = {"ignore_case": ignore_case, "normalize": normalize}
        self.__setstate__({"shards": shards, "seed": seed, "integers": integers, **folding})

    def route(self, key: Key) -> int:
        """Return the index of the shard of `key`, from 0."""
        return self._router.route(key)

    @overload
    def route_many(self, keys: list[str] | list[bytes] | list[int]) -> list[int]: ...
    @overload
    def route_many(self, keys: Iterable[Key] | Arrow) -> Any: ...
    def route_many(self, keys: Iterable[Key] | Arrow) -> Any:
        """Return the index of each key's shard.

        An Arrow column gives one of `int32`, which is null where the key is. That is the
        fastest kind. A NumPy array gives one of `int32`, and any other iterable gives a list.
        """
        source: Any = keys
        if is_instance(source, "numpy", "ndarray"):
            import numpy

            indices = map(self._router.route, source.flat)
            return numpy.fromiter(indices, numpy.int32, source.size).reshape(source.shape)
        require_collection(source, "the keys", "route takes a single key")
        column = open_column(source)
        if isinstance(column, _fks.ArrowStream):
            return _batch.like(source, self._router.route_arrow(column))
        return list(map(self._router.route, column))

    def __getstate__(self) -> dict[str, object]:
        return self._options

    def __setstate__(self, options: dict[str, object]) -> None:
        self._router = _fks.Router(options)
        self._options = options
