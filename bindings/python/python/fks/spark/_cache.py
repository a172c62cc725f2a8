"""The folder in which the processes of one machine share their copies of dictionaries.

Each version of a dictionary has an *entry*: a folder named `SOURCE-VERSION`, after two hashes.
A process holds a shared lock on the entries that it uses, and only an entry without one is
ever removed. The locks end with their processes, so a killed task leaves none behind.
"""

from __future__ import annotations

import contextlib
import errno
import glob
import hashlib
import os
import re
import shutil
import stat
import tempfile
import time
import weakref
from collections.abc import Callable, Iterable, Iterator

#: An entry of another dictionary is removed when it has not been opened for so long.
_MAX_IDLE_SECONDS = 24 * 60 * 60

_ENTRY_NAME = re.compile(r"([0-9a-f]{32})-[0-9a-f]{32}")


class CacheEntry:
    """The files of one `version` of the dictionary at `source`. They stay while this exists.

    It starts with those of its `shards` that another version's entry has.
    """

    def __init__(
        self, parent: str | None, source: str, version: bytes, shards: Iterable[str] = ()
    ) -> None:
        self._root = root = _private_folder(parent or tempfile.gettempdir())
        source_hash = _hash(os.fsencode(source))
        self._folder = os.path.join(root, f"{source_hash}-{_hash(version)}")
        # This lock keeps others from removing the entry before it has been locked itself.
        with _exclusive_lock(root):
            for part in ("files", "fetching"):
                os.makedirs(os.path.join(self._folder, part), exist_ok=True)
            os.utime(self._folder)
            weakref.finalize(self, os.close, _lock(self._folder, shared=True))
            self._inherit(source_hash, set(shards))
            _remove_stale_entries(root, source_hash)

    def path_of(self, name: str) -> str:
        return os.path.join(self._folder, "files", name)

    def provide(self, name: str, fetch: Callable[[str], object], *, wait: bool = True) -> bool:
        """Have `fetch` create the file at the path it is given, unless someone has done so.

        Returns whether the file is there. Without `wait`, it is not while another process
        is fetching it.
        """
        if os.path.exists(self.path_of(name)):
            return True
        workspace = os.path.join(self._folder, "fetching", name)
        os.makedirs(workspace, exist_ok=True)
        try:
            descriptor = _lock(workspace, wait=wait)
        except BlockingIOError:
            return False
        partial = os.path.join(workspace, "partial")
        try:
            if not os.path.exists(self.path_of(name)):
                _remove_file(partial)  # A killed process may have left one.
                fetch(partial)
                os.replace(partial, self.path_of(name))
        finally:
            _remove_file(partial)
            os.close(descriptor)
        return True

    def forget(self, name: str) -> None:
        """Remove a file, so that it is fetched again."""
        _remove_file(self.path_of(name))

    def remove(self) -> None:
        """Remove an entry that no other process knows of."""
        with _exclusive_lock(self._root):
            shutil.rmtree(self._folder, ignore_errors=True)

    def _inherit(self, source_hash: str, shards: set[str]) -> None:
        """A shard's name contains its checksum, and nothing in the cache changes in place."""
        pattern = os.path.join(glob.escape(self._root), f"{source_hash}-*", "files", "*")
        for path in glob.glob(pattern):
            if os.path.basename(path) in shards:
                with contextlib.suppress(OSError):
                    os.link(path, self.path_of(os.path.basename(path)))


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


def _private_folder(parent: str) -> str:
    """This user's folder within `parent`, in which nobody else may have put files."""
    folder = os.path.join(os.path.abspath(parent), f"fks-cache-{os.getuid()}")
    os.makedirs(folder, mode=0o700, exist_ok=True)
    status = os.lstat(folder)
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o022:
        cause = "other users can write to the cache; name another folder with cache_dir="
        raise PermissionError(errno.EACCES, cause, folder)
    return folder


def _remove_stale_entries(root: str, source_hash: str) -> None:
    """Remove the unused entries of this dictionary, and the idle ones of others."""
    for name in os.listdir(root):
        folder, match = os.path.join(root, name), _ENTRY_NAME.fullmatch(name)
        if match is None:
            continue
        if match[1] == source_hash or time.time() - os.stat(folder).st_mtime > _MAX_IDLE_SECONDS:
            with contextlib.suppress(BlockingIOError), _exclusive_lock(folder, wait=False):
                shutil.rmtree(folder, ignore_errors=True)


def _remove_file(path: str) -> None:
    with contextlib.suppress(FileNotFoundError):
        os.remove(path)


@contextlib.contextmanager
def _exclusive_lock(folder: str, *, wait: bool = True) -> Iterator[None]:
    descriptor = _lock(folder, wait=wait)
    try:
        yield
    finally:
        os.close(descriptor)


def _lock(folder: str, *, shared: bool = False, wait: bool = True) -> int:
    """Lock a folder until the returned descriptor is closed, or raise `BlockingIOError`."""
    # Only executors get here, so a driver may run on Windows, which lacks this module.
    import fcntl

    kind = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, kind if wait else kind | fcntl.LOCK_NB)
    except BaseException:
        os.close(descriptor)
        raise
    return descriptor
