"""The package's exceptions and its warning."""

import operator
from typing import Any


class Error(Exception):
    """The base of every error that the package raises.

    `index` is the sample or the item of a batch that is at fault, counted in C order, or None.
    """

    index: int | None = None


class InvalidArgument(Error, ValueError):
    """The arguments make no sense: shapes that do not fit, NaN, a basis that is not orthonormal."""


class DomainError(Error, ValueError):
    """The arguments are valid, but the map is not defined there.

    `reason` names the cause, such as "singular" or "eigenvalue_minus_one".
    """

    reason: str = "singular"


class ConvergenceError(Error, RuntimeError):
    """An iteration did not reach its tolerance."""


class Cancelled(Error, TimeoutError):
    """A time limit has passed."""


class StiefelWarning(UserWarning):
    """An argument was repaired, or a result may be far off."""


def whole_number(value: Any, name: str, limit: int = 2**31) -> int:
    """An integer from 0 to below the limit."""
    try:
        if 0 <= operator.index(value) < limit:
            return operator.index(value)
    except TypeError:
        pass
    raise InvalidArgument(f"{name} must be a whole number from 0 to {limit - 1}, not {value!r}")


def real_number(value: Any, name: str) -> float:
    """Any real number, as a float."""
    try:
        if not isinstance(value, (str, bytes)):
            return float(value)
    except (TypeError, OverflowError):
        pass
    raise InvalidArgument(f"{name} must be a real number, not {value!r}")
