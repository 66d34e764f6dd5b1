"""Times and large integers as the doubles that the library works with, without losing digits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InvalidArgument
from ._geometry import Array

_SECOND = np.timedelta64(1, "s")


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
        at = np.asarray(t)
        has_dates = self.start is not None and self.start.dtype.kind == "M"
        if has_dates != (at.dtype.kind == "M"):
            raise InvalidArgument("t must be datetime64 if, and only if, that of the samples is")
        if self.start is None or at.dtype.kind not in "Miuf":
            return at / _SECOND if at.dtype.kind == "m" else at
        if at.ndim and len(self.start) not in (1, at.shape[-1]):
            raise InvalidArgument(f"t must have {len(self.start)} parameters along its last axis")
        if has_dates:
            return np.asarray((at - self.start) / _SECOND)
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
        return np.asarray(self.start + (offsets * (_SECOND / tick)).round().astype(int) * tick)
