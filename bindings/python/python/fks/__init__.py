"""Static perfect-hash dictionaries: one mapped file that opens at once and is shared.

`build` and `Builder` write files. `open` reads one, as a `Dict` or a `Filter`.
`copy` puts one into service, and a `Reloader` follows it there.
The packages `fks.shards` and `fks.spark` build one dictionary on many machines.

    fks.build("colours.fks", {"apple": "red"})
    with fks.open("colours.fks") as colours:
        print(colours["apple"])
"""

import sys as _sys
from typing import Final as _Final

from ._builder import Builder, build
from ._copy import copy
from ._errors import (
    BuildWarning,
    ClosedError,
    DamagedError,
    Error,
    InputError,
    NotUtf8Error,
    OptionError,
    ReplacedError,
    UnsupportedError,
)
from ._fks import VERSION as _VERSION
from ._fks import ArrowArray
from ._reader import Dict, Filter, from_bytes, open
from ._reloader import Reloader
from ._tables import Index as _Index
from ._types import Stats, Summary

# Loading the extension turns the GIL on, unless the user has forbidden that.
if not getattr(_sys, "_is_gil_enabled", lambda: True)():
    raise ImportError("fks needs the GIL; run Python without PYTHON_GIL=0 and -X gil=0")

__version__: str = _VERSION

#: As `key=`, it takes the keys from the index of a pandas frame or Series.
INDEX: _Final = _Index.INDEX

__all__ = [
    "INDEX",
    "ArrowArray",
    "BuildWarning",
    "Builder",
    "ClosedError",
    "DamagedError",
    "Dict",
    "Error",
    "Filter",
    "InputError",
    "NotUtf8Error",
    "OptionError",
    "Reloader",
    "ReplacedError",
    "Stats",
    "Summary",
    "UnsupportedError",
    "build",
    "copy",
    "from_bytes",
    "open",
]
