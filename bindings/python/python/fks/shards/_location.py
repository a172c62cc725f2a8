"""Where a dictionary is: in a local or shared folder, or in an object store.

Both kinds of location have the same methods, in which a `name` is that of a file in the
dictionary's folder. A location can be pickled, to send it to a task.
"""

from __future__ import annotations

import os
import pathlib
import re
import urllib.parse
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, BinaryIO, TypeAlias

from .. import _fks
from .._errors import OptionError
from .._kinds import is_instance
from .._types import Path
from ._store import StoreLocation

#: One slash is enough, as in Hadoop's "file:/folder". One letter is no scheme but a drive.
_URI = re.compile(r"([A-Za-z][A-Za-z0-9+.-]+):(/.*)", re.DOTALL)

#: Hadoop's names for S3, which users of Spark write out of habit.
_HADOOP_S3_SCHEMES = ("s3a", "s3n")


@dataclass(frozen=True)
class LocalLocation:
    """A dictionary that the operating system can reach, so that the library does the work."""

    #: Absolute and without links, so that every process finds the same folder.
    path: str
    #: Absolute, with its links as the user gave them.
    given_path: str

    @classmethod
    def of(cls, path: str) -> LocalLocation:
        return cls(os.path.realpath(path), str(pathlib.Path(path).absolute()))

    @property
    def name(self) -> str:
        return os.path.basename(self.path)

    def beside(self, name: str) -> str:
        return os.path.join(os.path.dirname(self.path), name)

    def arguments(self) -> tuple[str, Any]:
        """The `path` and `filesystem` that lead to this location."""
        return self.path, None

    def prepare(self) -> None:
        """Create the folder, and fail now if no dictionary can be written there."""
        os.makedirs(os.path.dirname(self.path), exist_ok=True)
        _fks.check_manifest_path(self.path)

    def open(self, name: str) -> BinaryIO:
        return open(self.beside(name), "rb")

    def source(self, name: str) -> tuple[str, BinaryIO | None]:
        """What a copy reads: here only a path, which the library opens."""
        return _fks.find_shard(self.path, self.given_path, name), None

    def fetch(self, name: str, target: str, checksum: int | None = None) -> None:
        """Make the local file `target` a verified copy of an ordinary file."""
        _fks.copy(lambda _: self.source(name), target, checksum)

    def publish(self, manifest: _fks.Manifest) -> None:
        manifest.publish(self.path)

    def clean(self, older_than: timedelta, dry_run: bool) -> list[str]:
        return _fks.clean(self.path, older_than, dry_run)


Location: TypeAlias = LocalLocation | StoreLocation


def locate(path: Path, filesystem: Any) -> Location:
    """Interpret a local path, a URI, or a path in a `pyarrow.fs` file system."""
    text = os.fsdecode(path)
    if text.endswith("/") or not text:
        raise OptionError("the path must name the dictionary's file, and not a folder")
    match = _URI.fullmatch(text)
    scheme, rest = (match[1].lower(), match[2]) if match else (None, text)
    if scheme == "file":
        scheme, rest = None, _path_of_file_uri(text)

    if filesystem is None:
        if scheme is None:
            return LocalLocation.of(rest)
        return StoreLocation.of_uri(f"{'s3' if scheme in _HADOOP_S3_SCHEMES else scheme}:{rest}")
    if not is_instance(filesystem, "pyarrow.fs", "FileSystem"):
        kind = type(filesystem).__name__
        raise TypeError(f"filesystem must be a pyarrow.fs.FileSystem, not {kind}")
    if not is_instance(filesystem, "pyarrow.fs", "LocalFileSystem"):
        if scheme is not None and "?" in rest:
            raise OptionError("with filesystem=, a URI's options would be ignored; leave them out")
        return StoreLocation(filesystem, rest if scheme is None else rest.removeprefix("//"))
    if scheme is not None:
        raise OptionError(f"the path starts with {scheme}:, but filesystem= is the local one")
    return LocalLocation.of(rest)


def _path_of_file_uri(uri: str) -> str:
    parts = urllib.parse.urlsplit(uri)
    if parts.netloc not in ("", "localhost") or parts.query or parts.fragment:
        raise OptionError(f"{uri!r} is no local path; write it as file:///folder/name")
    return urllib.parse.unquote(parts.path)
