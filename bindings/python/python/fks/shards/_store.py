"""A dictionary in an object store, or in any other `pyarrow.fs` file system.

The library decides what a manifest holds and which shards may be deleted. This module lists
files, and moves or deletes them.
"""

from __future__ import annotations

import contextlib
import errno
import io
import posixpath
import re
import urllib.parse
import uuid
from datetime import datetime, timedelta, timezone
from typing import Any, BinaryIO

from .. import _fks
from .._errors import DamagedError, OptionError, UnsupportedError

#: The bytes that are read or written at once.
_CHUNK_LEN = 16 << 20

#: The temporary name of an upload. Its group is the name that the file is going to have.
_UPLOAD_NAME = re.compile(r"(.+)\.[0-9a-f]{32}\.fks-upload", re.DOTALL)

_LONE_PERCENT = re.compile(r"%(?![0-9A-Fa-f]{2})")

_UNKNOWN_SCHEME = (
    "give a path where it is mounted, such as /dbfs/folder/name for dbfs:/folder/name, "
    "or pass a pyarrow.fs file system"
)
_MALFORMED_URI = "give a URI as a str and not as a Path, and write a ? in a name as %3F"


class StoreLocation:
    """The dictionary at `path` in `filesystem`."""

    def __init__(self, filesystem: Any, path: str, uri: str | None = None) -> None:
        self._filesystem = filesystem
        self._uri = uri
        self.path = path
        self._folder, self.name = posixpath.split(path)

    @classmethod
    def of_uri(cls, uri: str) -> StoreLocation:
        import pyarrow.fs

        # pyarrow takes neither spaces nor "ö", and would drop whatever follows a "#".
        escaped = urllib.parse.quote(_LONE_PERCENT.sub("%25", uri), safe="%/:?@!$&'()*+,;=[]")
        try:
            filesystem, path = pyarrow.fs.FileSystem.from_uri(escaped)
        except pyarrow.ArrowInvalid as error:
            # The user's name and the options may hold secrets.
            shown = re.sub(r"(?<=//).*@", "", uri).partition("?")[0]
            cause = str(error).replace(escaped, shown)
            cure = _UNKNOWN_SCHEME if "Unrecognized" in cause else _MALFORMED_URI
            raise OptionError(f"{cause}; {cure}") from None
        return cls(filesystem, path, uri)

    def __reduce__(self) -> tuple[Any, ...]:
        # A URI is resolved anew on each machine, which may have credentials of its own.
        if self._uri is not None:
            return StoreLocation.of_uri, (self._uri,)
        return StoreLocation, (self._filesystem, self.path)

    def beside(self, name: str) -> str:
        return posixpath.join(self._folder, name)

    def arguments(self) -> tuple[str, Any]:
        """The `path` and `filesystem` that lead to this location."""
        return self.path, self._filesystem

    def prepare(self) -> None:
        """Create the folder, and fail now if the store is out of reach or cannot publish."""
        if not self._is_absent(self.path) and not self._info(self.path).is_file:
            raise IsADirectoryError(errno.EISDIR, "Is a directory", self.path)
        if self._folder and self._is_absent(self._folder):
            self._filesystem.create_dir(self._folder)
        probes = [_upload_name(self.name) for _ in range(2)]
        try:
            for probe in probes:
                self._filesystem.open_output_stream(self.beside(probe)).close()
            self._filesystem.move(*map(self.beside, probes))
        except (NotImplementedError, FileExistsError) as error:
            raise OptionError(
                f"the store of {self.path!r} cannot replace a file in one step ({error}); "
                "write to a folder, and upload first the shards and then the manifest"
            ) from None
        finally:
            with contextlib.suppress(OSError):
                self._delete(probes)

    def open(self, name: str) -> BinaryIO:
        file: BinaryIO = self._filesystem.open_input_file(self.beside(name))
        return file

    def source(self, name: str) -> tuple[str, BinaryIO | None]:
        """What a copy reads: a name for its messages, and the file."""
        return self.beside(name), self.open(name)

    def fetch(self, name: str, target: str, checksum: int | None = None) -> None:
        """Make the local file `target` a verified copy of an ordinary file."""
        _fks.copy(lambda _: self.source(name), target, checksum)

    def has(self, name: str, checksum: int) -> bool:
        """Whether the file is there with its length and checksum. The rest is not downloaded."""
        with contextlib.suppress(FileNotFoundError, DamagedError, UnsupportedError):
            return self._outline(name).checksum == checksum
        return False

    def store(self, name: str, source: BinaryIO) -> None:
        """Upload a file, which appears in one step.

        pyarrow cannot abort an upload: after a failure it stores the part that was written.
        That must not happen under a name that readers use, so the upload has another at first.
        """
        temporary = self.beside(_upload_name(name))
        try:
            with self._filesystem.open_output_stream(temporary, compression=None) as upload:
                while chunk := source.read(_CHUNK_LEN):
                    upload.write(chunk)
                    # Otherwise all that the network has not taken yet would wait in memory.
                    upload.flush()
            self._filesystem.move(temporary, self.beside(name))
        except BaseException:
            with contextlib.suppress(OSError):
                self._filesystem.delete_file(temporary)
            raise

    def publish(self, manifest: _fks.Manifest) -> None:
        """Replace the manifest, and remove the shards that the old one had retired."""
        self._find_shards(manifest, "cannot find the shard")
        data, obsolete = manifest.replacement(self.name, self._previous_manifest())
        # A shard that was written again after it was retired is about to be published again.
        older_than = _age(self._info(self.path))
        self.store(self.name, io.BytesIO(data))
        # The dictionary is published. Whatever stays is an orphan, which `clean` finds later.
        with contextlib.suppress(OSError):
            if obsolete:
                # Any other file in the folder may be a manifest that still uses them.
                others = [
                    name for name in self._ages() if not name.endswith((".shard", ".fks-upload"))
                ]
                names = obsolete + others
                self._delete(_fks.removable_shards(self.name, names, older_than, self._inspect))
        # A store has no lock, so another publisher may have removed one of ours meanwhile.
        self._find_shards(manifest, "the manifest is published, but lacks a shard; publish again")

    def clean(self, older_than: timedelta, dry_run: bool) -> list[str]:
        """Remove unused shards and interrupted uploads, and return their names."""
        ages = self._ages()
        uploads = set(filter(self._is_own_upload, ages))
        shards = _fks.removable_shards(
            self.name, [*ages.keys() - uploads], older_than, self._inspect
        )
        removed = sorted(shards + [name for name in uploads if ages[name] >= older_than])
        self._delete([] if dry_run else removed)
        return removed

    def _ages(self) -> dict[str, timedelta]:
        import pyarrow.fs

        listing = self._filesystem.get_file_info(pyarrow.fs.FileSelector(self._folder))
        return {file.base_name: _age(file) for file in listing if file.is_file}

    def _find_shards(self, manifest: _fks.Manifest, complaint: str) -> None:
        for shard in self._filesystem.get_file_info(list(map(self.beside, manifest.shard_names()))):
            if not shard.is_file:
                raise FileNotFoundError(errno.ENOENT, complaint, shard.path)

    def _delete(self, names: list[str]) -> None:
        for name in names:
            with contextlib.suppress(FileNotFoundError):
                self._filesystem.delete_file(self.beside(name))

    def _inspect(self, name: str) -> tuple[_fks.Outline, timedelta] | None:
        with contextlib.suppress(FileNotFoundError):
            return self._outline(name), _age(self._info(self.beside(name)))
        return None

    def _previous_manifest(self) -> bytes | None:
        """The bytes at the path, unless they are no manifest and so may be many."""
        # A damaged manifest must not block its own repair. Its shards become orphans.
        with contextlib.suppress(FileNotFoundError, DamagedError, UnsupportedError):
            if self._outline(self.name).manifest is not None:
                with self.open(self.name) as file:
                    return file.read()
        return None

    def _is_own_upload(self, name: str) -> bool:
        match = _UPLOAD_NAME.fullmatch(name)
        if match is None:
            return False
        return match[1] == self.name or _fks.is_shard_name(self.name, match[1])

    def _outline(self, name: str) -> _fks.Outline:
        with self.open(name) as file:
            return _fks.Outline(file, self.beside(name))

    def _info(self, path: str) -> Any:
        return self._filesystem.get_file_info(path)

    def _is_absent(self, path: str) -> bool:
        import pyarrow.fs

        return bool(self._info(path).type == pyarrow.fs.FileType.NotFound)


def _upload_name(name: str) -> str:
    return f"{name}.{uuid.uuid4().hex}.fks-upload"


def _age(file: Any) -> timedelta:
    """How long ago a file was written. A time that is unknown or in the future counts as now."""
    now = datetime.now(timezone.utc)
    written: datetime = file.mtime or now
    return now - min(written, now)
