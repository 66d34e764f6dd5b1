"""Times and large integers as the doubles that the library works with, without losing digits."""

from __future__ import annotations

import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InvalidArgument
from ._geometry import Array

_SECOND = np.timedelta64(1, "s")


def _as_numpy_time(time: Any) -> Any:
    if hasattr(time, "to_numpy"):  # from pandas, which has nanoseconds and time zones
        return time.to_numpy()
    return np.datetime64(time) if isinstance(time, datetime.date) else np.timedelta64(time)


def parameter_array(t: Any) -> Array:
    """The dates and durations of Python and pandas become NumPy's."""
    if isinstance(t, np.ma.MaskedArray) and np.any(t.mask):
        raise InvalidArgument("t has masked entries; remove them, or fill them in")
    at = np.asarray(t)
    times = (datetime.date, datetime.timedelta)
    if at.dtype == object and all(isinstance(entry, times) for entry in at.flat):
        return np.reshape([_as_numpy_time(entry) for entry in at.flat], at.shape)
    return at


def _split(dates: Array) -> tuple[Array, Array]:
    """Whole seconds, and the fraction. A difference in nanoseconds overflows after 292 years."""
    whole = dates.astype("datetime64[s]")
    return whole, (dates - whole) / _SECOND


class Origin(NamedTuple):
    """What is subtracted from each parameter. Dates and durations are then counted in seconds."""

    start: Array | None = None

    @staticmethod
    def of(nodes: Array) -> Origin:
        """The least node, if the nodes are dates, or integers that doubles cannot all hold."""
        if nodes.size and nodes.dtype.kind == "M":
            return Origin(np.atleast_1d(nodes.min(axis=0)).astype((nodes + 0 * _SECOND).dtype))
        if nodes.dtype.kind in "iu" and (large := abs(nodes.astype(float)) >= 2**53).any():
            least = np.atleast_1d(nodes.min(axis=0))
            return Origin((least - least % 2048) * large.any(axis=0))
        return Origin()

    @staticmethod
    def from_text(text: str) -> Origin:
        """The inverse of `text`."""
        kind, *entries = text.split() or [""]
        try:
            return Origin(np.array(entries).astype(kind) if kind else None)
        except (TypeError, ValueError, OverflowError) as error:
            raise InvalidArgument(f"the model is damaged: its origin is {text!r}") from error

    def text(self) -> str:
        """For a saved model; empty if nothing is subtracted."""
        return "" if self.start is None else " ".join(map(str, [self.start.dtype, *self.start]))

    def offsets(self, t: ArrayLike) -> Array:
        """The user's parameters, counted from the origin."""
        at = parameter_array(t)
        has_dates = self.start is not None and self.start.dtype.kind == "M"
        if has_dates != (at.dtype.kind == "M"):
            raise InvalidArgument("t must be datetime64 if, and only if, that of the samples is")
        if self.start is None or at.dtype.kind not in "Miuf":
            return at / _SECOND if at.dtype.kind == "m" else at
        if at.ndim and len(self.start) not in (1, at.shape[-1]):
            raise InvalidArgument(f"t must have {len(self.start)} parameters along its last axis")
        if has_dates:
            (whole, fraction), (first, first_fraction) = _split(at), _split(self.start)
            return np.asarray((whole - first) / _SECOND + (fraction - first_fraction))
        # Doubles hold every 64-bit multiple of 2048, so each step is exact.
        low = 0 if at.dtype.kind == "f" else at.astype(np.int64) % 2048
        high = at if at.dtype.kind == "f" else at - np.asarray(low, at.dtype)
        return np.asarray(high - self.start.astype(float) + low)

    def parameters(self, offsets: Array) -> Array:
        """The inverse of `offsets`, rounded to the samples' own type."""
        if self.start is None:
            return offsets
        if self.start.dtype.kind != "M":
            return np.asarray(self.start + offsets.round().astype(self.start.dtype))
        tick = np.timedelta64(1, np.datetime_data(self.start.dtype))
        first, first_fraction = _split(self.start)
        whole = first + np.floor(offsets).astype(int) * _SECOND
        ticks = ((offsets % 1 + first_fraction) * (_SECOND / tick)).round().astype(int)
        # Far outside the samples, a date may be beyond the range of their unit.
        is_in_range = (abs(whole.astype(np.int64)) + 1 < 2.0**63 / (_SECOND / tick)).all()
        return np.asarray(whole + ticks * tick if is_in_range else whole)
