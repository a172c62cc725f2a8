"""An executor's copy of a dictionary, which fills up as lookups need its shards."""

from __future__ import annotations

import contextlib
import functools
import io
import pathlib
from collections.abc import Iterator

import pyarrow as pa

from .. import _fks, _reader
from .._errors import DamagedError, ReplacedError
from .._kinds import open_arrow
from ._cache import CacheEntry
from ._snapshot import Snapshot

#: The name of the manifest or the ordinary file in a cache entry. A colon is in no shard's name.
_MAIN_FILE = ":dictionary"

#: So many dictionaries stay mapped between tasks.
_MAX_OPEN = 8

#: The replicas of this process by path, cache folder and `binary`, the most recently used last.
#: Spark runs one task after another in the same process, so each shard is mapped once.
_open_replicas: dict[tuple[str, str | None, bool], Replica] = {}


class Replica:
    """A reader of one snapshot in the machine's cache."""

    def __init__(self, snapshot: Snapshot, cache_folder: str | None, binary: bool) -> None:
        self.version = _version_of(snapshot)
        self.snapshot = snapshot
        self._entry = CacheEntry(cache_folder, snapshot.location.path, self.version)
        self._entry.provide(_MAIN_FILE, self._fetch_main_file)
        try:
            self._reader = _reader.open(self._entry.path_of(_MAIN_FILE), binary=binary)
        except DamagedError:
            self._entry.forget(_MAIN_FILE)
            raise

        self._manifest = None
        if snapshot.manifest is not None:
            outline = _fks.Outline(io.BytesIO(snapshot.manifest), snapshot.location.path)
            self._manifest = outline.manifest
        self._shard_names = self._manifest.shard_names() if self._manifest else []
        self._missing = set(range(len(self._shard_names)))

    def reader_for(self, keys: pa.Array) -> _reader.Dict[str] | _reader.Filter:
        """The reader, once the shards of these keys are in the cache."""
        if self._manifest and self._missing:
            self._fetch_shards(self._missing & self._manifest.shards_for(open_arrow(keys)))
        return self._reader

    def forget_damaged_files(self, error: DamagedError) -> None:
        """Make the next attempt fetch a damaged file again, in case only the copy is bad."""
        for name in [_MAIN_FILE, *self._shard_names]:
            if name in str(error):
                self._entry.forget(name)

    def _fetch_shards(self, indices: set[int]) -> None:
        # The first round skips what others are fetching, so that processes share the work.
        for wait in (False, True):
            for index in sorted(indices & self._missing):
                name = self._shard_names[index]
                fetch = functools.partial(self.snapshot.location.fetch, name)
                if self._entry.provide(name, fetch, wait=wait):
                    self._missing.remove(index)

    def _fetch_main_file(self, target: str) -> None:
        location = self.snapshot.location
        if self.snapshot.manifest is not None:
            pathlib.Path(target).write_bytes(self.snapshot.manifest)
            return
        location.fetch(location.name, target)
        with open(target, "rb") as file:
            if _fks.Outline(file, location.path).checksum != self.snapshot.checksum:
                raise ReplacedError(f"{location.path!r} has been replaced since lookup was called")


@contextlib.contextmanager
def use(snapshot: Snapshot, cache_folder: str | None, binary: bool) -> Iterator[Replica]:
    """The replica for one task. It is kept for the next, unless this one fails."""
    key = (snapshot.location.path, cache_folder, binary)
    replica = _open_replicas.pop(key, None)
    if replica is None or replica.version != _version_of(snapshot):
        # The old version is given up first, so that the cache can remove it.
        replica = None
        replica = Replica(snapshot, cache_folder, binary)
    # A later task may bring fresher credentials.
    replica.snapshot = snapshot
    try:
        yield replica
    except DamagedError as error:
        replica.forget_damaged_files(error)
        raise
    _open_replicas[key] = replica
    if len(_open_replicas) > _MAX_OPEN:
        del _open_replicas[next(iter(_open_replicas))]


def _version_of(snapshot: Snapshot) -> bytes:
    return snapshot.manifest or snapshot.checksum.to_bytes(8, "little")
