"""The version of a dictionary that a lookup was planned with."""

from __future__ import annotations

import io
from dataclasses import dataclass, replace

import pyarrow as pa

from .. import _fks
from .._errors import ReplacedError
from ..shards._location import Location


@dataclass(frozen=True)
class Snapshot:
    """What the driver has read of a dictionary, and sends to each task."""

    location: Location
    #: The manifest's bytes, or None for an ordinary file, which is known by its checksum.
    manifest: bytes | None
    checksum: int
    has_values: bool
    has_ids: bool
    is_filter: bool
    has_integer_keys: bool
    #: The recorded type of the values, if there is one and the lookup needs it.
    value_type: pa.DataType | None

    @classmethod
    def take(cls, location: Location, *, needs_type: bool = False) -> Snapshot:
        with location.open(location.name) as file:
            outline, manifest = _fks.Outline(file, location.path), None
            if outline.manifest is not None:
                file.seek(0)
                manifest = file.read()
                # An object store may have replaced the manifest between the two reads.
                outline = _fks.Outline(io.BytesIO(manifest), location.path)
        kind = (outline.has_values, outline.has_ids, outline.is_filter, outline.has_integer_keys)
        # A type that this release does not know is no obstacle to reading ids or stored bytes.
        column = outline.empty_column() if needs_type else None
        value_type = None if column is None else pa.array(column).type
        return cls(location, manifest, outline.checksum, *kind, value_type)

    def read_manifest(self) -> _fks.Manifest | None:
        if self.manifest is None:
            return None
        return _fks.Outline(io.BytesIO(self.manifest), self.location.path).manifest

    def latest(self, *, needs_type: bool) -> Snapshot:
        """The version that is there now, which must give answers of the same kind."""
        latest = Snapshot.take(self.location, needs_type=needs_type)
        if replace(latest, manifest=self.manifest, checksum=self.checksum) != self:
            raise ReplacedError(
                f"{self.location.path!r} has been replaced by a dictionary with another kind of "
                "keys or answers; restart the query"
            )
        return latest
