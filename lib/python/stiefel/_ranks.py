"""Rows that are split over the ranks of an mpi4py communicator."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ._errors import InvalidArgument
from ._geometry import Array

Sum = Callable[[Array], Array]


def sum_over(comm: Any) -> Sum | None:
    if comm is None:
        return None
    if not hasattr(comm, "Allreduce"):
        raise InvalidArgument("comm must be an mpi4py communicator")

    def total(numbers: Array) -> Array:
        sums = np.empty_like(numbers)
        comm.Allreduce(numbers, sums)
        return sums

    return total


@contextlib.contextmanager
def on_all_ranks(total: Sum | None) -> Iterator[None]:
    """For work that needs no communication: if one rank raises, all do."""
    failed = True
    try:
        yield
        failed = False
    finally:
        if total and total(np.array([float(failed)]))[0] > 0 and not failed:
            raise InvalidArgument("another rank has failed, and its error tells why")
