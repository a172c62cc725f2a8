"""The Python objects of the types that the extension module does not convert itself.

A function with a plural name prepares the converter for one type, such as timestamps in one zone.
"""

from __future__ import annotations

import base64
import datetime
import decimal
import functools
import itertools
import json
import re
import zoneinfo
from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple

_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_EPOCH = datetime.datetime(1970, 1, 1)
_UTC_EPOCH = _EPOCH.replace(tzinfo=datetime.timezone.utc)

from_json = json.loads


class _Json(NamedTuple):
    """A value that is to be stored as JSON, although it has a type of its own."""

    value: object


def first_is_too_narrow(values: Any) -> bool:
    """Whether the first of these objects has a type that cannot hold all, though another can.

    The first value gives a build its type. So where all are at hand, an int before floats has to
    become a float, and anything before dicts or lists has to become JSON.
    """
    if not isinstance(values, Collection) or str(getattr(values, "dtype", "object")) != "object":
        return False
    first = next(iter(values), b"")
    if first is not None and not isinstance(first, (str, int, float)):
        return False
    wider = (dict, list, float) if type(first) is int else (dict, list)
    return any(issubclass(kind, wider) for kind in set(map(type, values)))


def with_first_widened(values: Collection[Any]) -> Iterator[Any]:
    items = iter(values)
    first = next(items)
    if any(isinstance(it, (dict, list)) for it in values):
        first = _Json(first)
    elif abs(first) < 2**1023 and float(first) == first:
        first = float(first)
    return itertools.chain([first], items)


def to_json(value: object, is_expected: bool) -> str:
    """The JSON of a value that would come back equal. Unless JSON `is_expected`, None is not."""
    if isinstance(value, _Json):
        value, is_expected = value.value, True
    name = type(value).__name__
    if not is_expected and not isinstance(value, (dict, list)):
        raise TypeError(
            f"the value must be str, bytes, a number, an array, a dict or a list, not {name}"
        )
    try:
        text = json.dumps(
            value, ensure_ascii=False, allow_nan=False, separators=(",", ":"), default=_plain
        )
    except (ValueError, RecursionError) as error:
        raise TypeError(f"JSON cannot hold this {name}: {error}") from None
    if json.loads(text) != value:
        raise TypeError(
            f"this {name} would not come back from JSON, which has no tuples and only str as keys"
        )
    return text


def _plain(value: Any) -> object:
    """A NumPy number as Python's own."""
    if getattr(value, "shape", None) == () and value.dtype.kind in "biuf":
        return value.item()
    raise TypeError(f"JSON cannot hold a {type(value).__name__}; a table's rows can hold more")


def to_text(value: object) -> str:
    """The text from which the library reads `value` as a type that the build already has."""
    if isinstance(value, (datetime.date, datetime.time, decimal.Decimal)):
        return str(_spelled(value))
    if isinstance(value, float):
        return repr(float(value))
    if value is None:
        raise TypeError("the value must not be None; only a column of a row or JSON can be null")
    # JSON has no NaN or infinity, so the library reads them from strings.
    text = json.dumps(value, ensure_ascii=False, default=_spelled)
    return re.sub(r'("(?:[^"\\]|\\.)*")|(NaN|-?Infinity)', lambda it: it[1] or f'"{it[2]}"', text)


def _spelled(value: Any) -> object:
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    if isinstance(value, decimal.Decimal):
        return f"{value:f}"
    if isinstance(value, (bytes, bytearray)):
        return {"base64": base64.b64encode(value).decode()}
    if getattr(getattr(value, "dtype", None), "kind", "O") in "biuf":
        return value.tolist()
    raise TypeError(f"a {type(value).__name__} can be stored only from a table's column")


def numpy_type(element: str) -> str:
    """NumPy's name for a type of number such as "f32", as files store it."""
    return f"<{element[0]}{int(element[1:]) // 8}"


def arrays(element: str, inner: list[int]) -> Callable[[bytes], Any]:
    dtype, shape = numpy_type(element), (-1, *inner)

    def array(numbers: bytes) -> Any:
        import numpy

        return numpy.frombuffer(bytearray(numbers), dtype).reshape(shape)

    return array


def decimals(scale: int) -> Callable[[int], decimal.Decimal]:
    # Arithmetic would round to the precision of the caller's context.
    return lambda digits: decimal.Decimal(f"{digits}e-{scale}")


def date(days: int) -> Any:
    try:
        return _EPOCH.date() + datetime.timedelta(days)
    except OverflowError:
        return _in_numpy("datetime64", days, "D")


def durations(unit: str) -> Callable[[int], Any]:
    return _exactly(lambda span: span, "timedelta64", unit)


def times(unit: str) -> Callable[[int], Any]:
    return _exactly(lambda span: (_EPOCH + span).time(), "timedelta64", unit)


def timestamps(unit: str, zone: str | None) -> Callable[[int], Any]:
    if zone is None:
        return _exactly(_EPOCH.__add__, "datetime64", unit)
    tzinfo = functools.cache(lambda: _zone(zone))
    return _exactly(lambda span: (_UTC_EPOCH + span).astimezone(tzinfo()), "datetime64", unit)


def _exactly(
    from_span: Callable[[datetime.timedelta], object], numpy_class: str, unit: str
) -> Callable[[int], Any]:
    """`datetime` has neither nanoseconds nor years past 9999, so NumPy stands in for those."""
    nanoseconds = _NANOSECONDS[unit]

    def convert(count: int) -> Any:
        microseconds, rest = divmod(count * nanoseconds, 1000)
        try:
            if rest == 0:
                return from_span(datetime.timedelta(0, 0, microseconds))
        except OverflowError:
            pass
        return _in_numpy(numpy_class, count, unit)

    return convert


def _in_numpy(class_name: str, count: int, unit: str) -> Any:
    import numpy

    return getattr(numpy, class_name)(count, unit)


def _zone(name: str) -> datetime.tzinfo:
    if name.upper() in ("UTC", "Z"):
        return datetime.timezone.utc
    if name.startswith(("+", "-")):
        return datetime.datetime.strptime(name.ljust(5, "0"), "%z").tzinfo or datetime.timezone.utc
    return zoneinfo.ZoneInfo(name)
