"""Following a path whose dictionary is replaced from time to time."""

from __future__ import annotations

import os
import pathlib
import threading
import warnings
import weakref
from numbers import Real
from typing import Any

from . import _fks
from ._errors import Error, OptionError
from ._reader import Dict, wrap
from ._types import Path


class Reloader:
    """Keeps the latest sound version of the dictionary or filter at `path`.

    Call `reader` for each request. Each version is verified and has all its shards opened
    before it is put into service, and no lookup waits for that. A reloader goes on working in a
    forked process. As with `open`, the file must be replaced by a rename, and not in place.

    Args:
        every: Look for a new version in the background, at intervals of so many seconds. A
            missing or damaged one gives a `RuntimeWarning`. By default only `refresh` looks.
        binary: As for `open`.
    """

    __module__ = "fks"

    def __init__(self, path: Path, *, every: float | None = None, binary: bool = False) -> None:
        if every is not None and not _is_interval(every):
            raise OptionError(f"every= must be a positive number of seconds, not {every!r}")
        # `abspath` would shorten "link/..", which then leads to another folder.
        self._path = str(pathlib.Path(os.fsdecode(path)).absolute())
        self._every, self._binary = every, binary
        self._adopt(_fks.Version(self._path))
        self._start()
        _reloaders.add(self)

    def reader(self) -> Dict[Any] | Any:
        """Return the current version, as `open` would. It never changes while you keep it.

        Each call gives an object of its own, so closing one does not disturb other requests.
        """
        return wrap(None, self._file, self._binary)

    def refresh(self) -> bool:
        """Switch to the file at the path if it has other contents, and return whether it did.

        If that file is missing or damaged, or is a filter in the place of an exact dictionary,
        this raises the error, and the old version stays in service.
        """
        with self._lock:
            old, new = self._version, self._version.successor()
            if new is not None:
                self._adopt(new)
            return new is not None and new.checksum != old.checksum

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the arguments, so that another process follows the same path."""
        return _restart, (self._path, self._every, self._binary)

    def _adopt(self, version: _fks.Version) -> None:
        self._file, self._version = version.file(self._path), version

    def _start(self) -> None:
        """Create what a fork does not pass on: a free lock, and the thread."""
        self._lock = threading.Lock()
        if self._every is not None:
            is_gone = threading.Event()
            # The thread holds the reloader only weakly, and ends with it.
            arguments = (weakref.ref(self, lambda _: is_gone.set()), is_gone, self._every)
            threading.Thread(target=_watch, args=arguments, name="fks-reload", daemon=True).start()


def _is_interval(seconds: object) -> bool:
    return isinstance(seconds, Real) and 0 < float(seconds) < threading.TIMEOUT_MAX


def _restart(path: str, every: float | None, binary: bool) -> Reloader:
    return Reloader(path, every=every, binary=binary)


def _watch(reference: weakref.ref[Reloader], is_gone: threading.Event, every: float) -> None:
    reported = None
    while not is_gone.wait(every):
        failure = _try_refresh(reference())
        if failure is not None and failure != reported:
            _report(f"keeping the old version: {failure}")
        reported = failure


def _try_refresh(reloader: Reloader | None) -> str | None:
    try:
        if reloader is not None:
            reloader.refresh()
    except (Error, OSError) as error:
        return str(error)
    return None


def _report(text: str) -> None:
    """Warn without a registry, which would hide a failure that comes back after a good version."""
    try:
        warnings.warn_explicit(text, RuntimeWarning, __file__, 0, module="fks")
    except RuntimeWarning as warning:
        # A filter that turns warnings into errors must not end the reloading.
        warnings.showwarning(warning, RuntimeWarning, __file__, 0)


def _restart_all() -> None:
    for reloader in list(_reloaders):
        reloader._start()


_reloaders: weakref.WeakSet[Reloader] = weakref.WeakSet()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_restart_all)
