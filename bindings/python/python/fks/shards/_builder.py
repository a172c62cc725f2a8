"""Building one shard."""

from __future__ import annotations

import os
import tempfile
from typing import TYPE_CHECKING, Any

from .. import _fks
from .._builder import Builder
from .._errors import OptionError
from .._types import BuildOptions, Path, ShardOptions, Summary
from ._location import LocalLocation, locate

if TYPE_CHECKING:
    from typing_extensions import Unpack


class ShardBuilder(Builder):
    """A `Builder` of shard `index` of `shards`, for the manifest that is going to be at `path`.

    It takes the entries that a `Router` sends to this shard, and refuses any others. Every
    shard must be written, also one without keys. Unless ids are unordered, each key must be given
    its own, and no two shards may share one. All shards must have one kind of integer keys, so
    `integers=True` means "signed" here.

    No reader sees the shard until `commit` has published it. The shard's name follows from its
    contents and it appears in one step, so building it again is harmless, even at the same time.
    For an object store, it is written in `temp_dir` and then uploaded.
    """

    __module__ = "fks.shards"

    #: What `commit` needs to know, once the shard has been written.
    receipt: _fks.Receipt | None

    def __init__(
        self,
        path: Path,
        index: int,
        shards: int,
        *,
        filesystem: Any = None,
        ids: bool | None = None,
        **options: Unpack[ShardOptions],
    ) -> None:
        if dict(options).get("min_keys") is not None:
            raise OptionError("min_keys= concerns the whole dictionary; pass it to commit")
        # This refuses a wrong number of shards now, and not after all entries have been added.
        _fks.Router({"shards": shards})
        if not 0 <= index < shards:
            raise OptionError(f"there is no shard {index} among {shards}; they count from 0")
        if options.get("integers") is True:
            options["integers"] = "signed"
        self.receipt = None
        self._index, self._shards = index, shards
        self._location = locate(path, filesystem)
        self._staging: tempfile.TemporaryDirectory[str] | None = None
        if isinstance(self._location, LocalLocation):
            self._local_path = self._location.path
        else:
            self._staging = tempfile.TemporaryDirectory(prefix="fks-", dir=options.get("temp_dir"))
            self._local_path = os.path.join(self._staging.name, self._location.name)
        try:
            _fks.check_manifest_path(self._local_path)
            # Without a minimum, an empty shard would be warned about as an empty dictionary is.
            build_options: BuildOptions = {**options, "min_keys": 0, "shards": None}
            super().__init__(self._local_path, ids=ids, **build_options)
        except BaseException:
            self._remove_staging()
            raise

    def discard(self) -> None:
        """End the build without writing anything."""
        super().discard()
        if self._process_id == os.getpid():
            self._remove_staging()

    def _write_output(self) -> Summary:
        try:
            receipt, summary = self._builder.write_shard(self._index, self._shards)
            if not isinstance(self._location, LocalLocation):
                staged = os.path.join(os.path.dirname(self._local_path), receipt.name)
                with open(staged, "rb") as shard:
                    self._location.store(receipt.name, shard)
        finally:
            self._remove_staging()
        self.receipt = receipt
        return summary

    def _remove_staging(self) -> None:
        if self._staging is not None:
            self._staging.cleanup()
