"""An executor's copy of a dictionary, which fills up as lookups need its shards."""

from __future__ import annotations

import contextlib
import functools
import pathlib
import uuid
from collections.abc import Iterator

import pyarrow as pa

from .. import _reader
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
    """A reader of one snapshot in the machine's cache, or in an entry that `is_private`."""

    def __init__(
        self, snapshot: Snapshot, cache_folder: str | None, binary: bool, is_private: bool = False
    ) -> None:
        self.version = _version_of(snapshot)
        self.snapshot = snapshot
        self._manifest = snapshot.read_manifest()
        self._shard_names = self._manifest.shard_names() if self._manifest else []
        self._checksums = self._manifest.shard_checksums() if self._manifest else []
        self._missing = set(range(len(self._shard_names)))
        source = snapshot.location.path
        # The next private entry of this source removes one that a killed task has left.
        self.entry = (
            CacheEntry(cache_folder, f"private:{source}", uuid.uuid4().bytes)
            if is_private
            else CacheEntry(cache_folder, source, self.version, self._shard_names)
        )
        try:
            self._reader = self._open(binary)
        except DamagedError:
            self.entry.forget(_MAIN_FILE)
            self._reader = self._open(binary)

    def reader_for(self, keys: pa.Array) -> _reader.Dict[str] | _reader.Filter:
        """The reader, once the shards of these keys are in the cache."""
        if self._manifest and self._missing:
            indices = pa.array(self._manifest.route(open_arrow(keys))).unique()
            self._fetch_shards(self._missing.intersection(indices.to_pylist()))
        return self._reader

    def forget_damaged_files(self, error: DamagedError) -> None:
        """Make the next attempt fetch a damaged file again, in case only the copy is bad."""
        for name in [_MAIN_FILE, *self._shard_names]:
            if name in str(error):
                self.entry.forget(name)

    def _open(self, binary: bool) -> _reader.Dict[str] | _reader.Filter:
        self.entry.provide(_MAIN_FILE, self._fetch_main_file)
        reader: _reader.Dict[str] = _reader.open(self.entry.path_of(_MAIN_FILE), binary=binary)
        if reader.checksum() != self.snapshot.checksum:
            raise DamagedError(f"{reader.path!r} is not the file that was put into the cache")
        return reader

    def _fetch_shards(self, indices: set[int]) -> None:
        # The first round skips what others are fetching, so that processes share the work.
        for wait in (False, True):
            for index in sorted(indices & self._missing):
                name, checksum = self._shard_names[index], self._checksums[index]
                fetch = functools.partial(self.snapshot.location.fetch, name, checksum=checksum)
                if self.entry.provide(name, fetch, wait=wait):
                    self._missing.remove(index)

    def _fetch_main_file(self, target: str) -> None:
        location = self.snapshot.location
        if self.snapshot.manifest is not None:
            pathlib.Path(target).write_bytes(self.snapshot.manifest)
            return
        try:
            location.fetch(location.name, target, self.snapshot.checksum)
        except DamagedError:
            if Snapshot.take(location).checksum == self.snapshot.checksum:
                raise
            text = f"{location.path!r} has been replaced since lookup was called"
            raise ReplacedError(text) from None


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


@contextlib.contextmanager
def use_once(snapshot: Snapshot, cache_folder: str | None, binary: bool) -> Iterator[Replica]:
    """A replica that ends with its task, so that a machine holds only the shards in use."""
    replica = Replica(snapshot, cache_folder, binary, is_private=True)
    try:
        yield replica
    finally:
        replica.entry.remove()


def _version_of(snapshot: Snapshot) -> bytes:
    return snapshot.manifest or snapshot.checksum.to_bytes(8, "little")
