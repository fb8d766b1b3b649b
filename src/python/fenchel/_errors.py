"""Misuse raises an exception; a bad point gets a status."""

from enum import IntEnum


class Error(RuntimeError):
    """The work could not be done: a full disk, a device fault."""


class InputError(Error, ValueError):
    """The request was at fault: a bad argument, an unreadable file, a backend that is not there."""


class Status(IntEnum):
    """What became of one point. A point without an answer has NaN results."""

    ok = 0
    out_of_range = 1
    """No answer: the point lies outside what the table or the equation covers."""
    bad_input = 2
    """No answer: an input is not finite, or has no physical meaning."""
    not_converged = 3
    """No answer: a solver gave up."""
    ambiguous = 4
    """Two states fit the inputs; the answer is the warmer one."""
    clamped = 5
    """The answer is that of a point on the edge of the range, as was asked for."""
