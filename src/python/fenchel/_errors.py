"""Misuse raises an exception; a bad point gets a status; what a user should know of a good one is a warning."""

import operator
import sys
import warnings
from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import Any

import numpy as np


class Error(RuntimeError):
    """The work could not be done: a full disk, a device fault."""


class InputError(Error, ValueError):
    """The request was at fault: a bad argument, an unreadable file, a backend that is not there."""


class Notice(UserWarning):
    """What the command would say on standard error: that a result is an estimate, or a tolerance was not met."""


class RangeNotice(Notice):
    """The warning that says why a query of a single state is out of range."""


class UnitNotice(Notice):
    """What was made of a unit that an array has as a mere attribute, which arithmetic may have outdated."""


def warn(lines: Iterable[str], kind: type[Notice] = Notice) -> None:
    """Raises each line as a warning, attributed to the first caller outside the package."""
    for line in lines:
        level, frame = 1, sys._getframe()
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("fenchel."):
            level, frame = level + 1, frame.f_back
        warnings.warn(line, kind, stacklevel=level)


def _as_numpy(compare: Callable[[Any, Any], Any]) -> Any:
    return lambda status, other: compare(np.uint8(int(status)), other)


class Status(IntEnum):
    """What became of one point. A point without an answer has NaN results.

    It also acts as the NumPy scalar that an array of statuses holds, so `(status != 0).any()` serves for both.
    """

    ok = 0
    out_of_range = 1
    """No answer: the point lies outside what the table or the equation covers."""
    bad_input = 2
    """No answer: an input is not finite, or has no physical meaning."""
    not_converged = 3
    """No answer: a solver gave up."""
    ambiguous = 4
    """Several states fit, as in water below 4 C; the manual says which is given."""
    clamped = 5
    """The answer is that of a point on the edge of the range, as was asked for."""
    solid = 7
    """Past the melting or sublimation line. The numbers are those of the supercooled fluid."""
    approximate = 8
    """A pseudo-pure blend between its bubble and dew points, where its equation is only near."""


STATUSES = {int(status): status for status in Status}
"""Quicker than Status(number)."""


def _numpy_attribute(status: Status, name: str) -> Any:
    if name.startswith("_"):
        raise AttributeError(name)
    return getattr(np.uint8(int(status)), name)


# Set afterwards, because an enumeration compares its members while it is being made.
for _comparison in "eq", "ne", "lt", "le", "gt", "ge":
    setattr(Status, f"__{_comparison}__", _as_numpy(getattr(operator, _comparison)))
Status.__getattr__ = _numpy_attribute  # type: ignore[attr-defined]
