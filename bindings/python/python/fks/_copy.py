"""Copying a dictionary between folders and object stores."""

from __future__ import annotations

import contextlib
import os
import tempfile
from typing import Any

from . import _fks
from ._errors import DamagedError
from ._types import Path
from .shards._location import LocalLocation, Location, locate
from .shards._store import StoreLocation


def copy(
    source: Path, target: Path, *, source_filesystem: Any = None, target_filesystem: Any = None
) -> None:
    """Check the dictionary at `source`, and replace `target` with it in one step.

    Either may be a URI such as "s3://bucket/words.fks". Shards that the target has already are
    not copied again. After any failure, `target` is the whole old dictionary or the whole new one.
    On its way to a store, each file passes through the system's folder for temporary files.

    Args:
        source_filesystem: The `pyarrow.fs` file system that `source` is in.
        target_filesystem: The one that `target` is in.
    """
    origin, destination = locate(source, source_filesystem), locate(target, target_filesystem)
    if isinstance(destination, LocalLocation):
        os.makedirs(os.path.dirname(destination.path), exist_ok=True)
        _fks.copy(lambda shard: origin.source(shard or origin.name), destination.path, None)
        return

    manifest = None
    # A file without an outline may be compressed. If it is damaged, copying it will say so.
    with contextlib.suppress(DamagedError), origin.open(origin.name) as file:
        manifest = _fks.Outline(file, origin.path).manifest
    destination.prepare()
    if manifest is None:
        _upload(origin, origin.name, None, destination, destination.name)
        return
    names, renamed = manifest.shard_names(), manifest.renamed(destination.name)
    for name, checksum, new_name in zip(
        names, renamed.shard_checksums(), renamed.shard_names(), strict=True
    ):
        if not destination.has(new_name, checksum):
            _upload(origin, name, checksum, destination, new_name)
    destination.publish(renamed)


def _upload(
    origin: Location, name: str, checksum: int | None, store: StoreLocation, as_name: str
) -> None:
    with tempfile.TemporaryDirectory(prefix="fks-") as folder:
        checked = os.path.join(folder, "checked")
        origin.fetch(name, checked, checksum)
        with open(checked, "rb") as file:
            store.store(as_name, file)
