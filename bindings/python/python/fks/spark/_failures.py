"""Turns a task's failure back into the error that the task raised."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator

from .._errors import InputError, OptionError

_ERRORS = {"InputError": InputError, "OptionError": OptionError}

#: The last line of a traceback. Our messages escape line breaks, so they fit on it.
_LAST_LINE = re.compile(rf"^fks\.({'|'.join(_ERRORS)}): (.*)$", re.MULTILINE)


@contextlib.contextmanager
def task_errors_restored() -> Iterator[None]:
    """Raise a task's complaint about the input as such, with Spark's exception as its cause.

    Spark passes on only the text of the traceback. A task could return its error as a row
    instead, but then all other tasks would go on, perhaps for hours.
    """
    try:
        yield
    except Exception as failure:
        match = _LAST_LINE.search(str(failure))
        if match is None:
            raise
        raise _ERRORS[match[1]](match[2]) from failure
