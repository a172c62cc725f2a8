"""Publishing a manifest, and removing the shards that no manifest needs."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from .. import _fks
from .._errors import BuildWarning, InputError, OptionError
from .._types import Path, Stats
from ._location import locate


def commit(
    path: Path,
    receipts: Iterable[_fks.Receipt],
    *,
    min_keys: int | None = None,
    filesystem: Any = None,
) -> Stats:
    """Publish the shards that `receipts` describe as the dictionary at `path`, in one step.

    Each shard needs exactly one receipt, in any order. The shards of the old manifest stay
    for its readers until the next commit, which removes them. Returns the dictionary's figures.

    Receipts do not list ids, so two shards that share one may go unnoticed. `verify` finds that.

    Args:
        min_keys: Fail, and keep the old dictionary, if the new one has fewer keys.
        filesystem: The `pyarrow.fs` file system that `path` is in.
    """
    manifest = _fks.Manifest(list(receipts))
    stats = manifest.stats()
    if min_keys is not None and stats["keys"] < min_keys:
        raise InputError(
            f"the number of keys would be {stats['keys']}, below the minimum of {min_keys} "
            "that min_keys= sets; nothing was published"
        )
    if min_keys is None and stats["keys"] == 0:
        text = "the result has no keys; min_keys=1 makes that an error and keeps the old output"
        warnings.warn(text, BuildWarning, stacklevel=2)
    locate(path, filesystem).publish(manifest)
    return stats


def clean(
    path: Path,
    *,
    older_than: timedelta = timedelta(hours=1),
    dry_run: bool = False,
    filesystem: Any = None,
) -> list[str]:
    """Remove the unused shards of the dictionary at `path`, and return their names.

    These are the shards of failed builds and of replaced manifests. A file is removed only if
    it has the name of one of this dictionary's shards and the checksum that the name gives,
    and no manifest in the folder uses it. In an object store, the temporary objects of
    interrupted uploads go too.

    Args:
        older_than: Keep whatever was written or replaced more recently. Choose it longer than
            a build or a reader runs.
        dry_run: Only return the names.
        filesystem: The `pyarrow.fs` file system that `path` is in.
    """
    if not isinstance(older_than, timedelta):
        raise TypeError(f"older_than must be a timedelta, not {type(older_than).__name__}")
    if older_than < timedelta(0):
        raise OptionError("older_than= must not be negative")
    return locate(path, filesystem).clean(older_than, dry_run)
