"""Retractions, their inverses and their bounds: the library's, and the user's own."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._core import apply_map
from ._errors import InvalidArgument, real_number, whole_number
from ._extensions import Chart
from ._geometry import Array, Number

ChartLike = str | type[Chart]


def name_of(chart: object) -> str:
    """What recipes and saved models call a chart of the user's own."""
    if not (isinstance(chart, type) and issubclass(chart, Chart)):
        raise InvalidArgument(f"a chart is a name or a subclass of stiefel.Chart, not {chart!r}")
    if chart.__name__ in charts():
        raise InvalidArgument(f"the library already has a chart {chart.__name__}; rename the class")
    return chart.__name__


class Bound(NamedTuple):
    """As the paper proves it, and as the manual sharpens it; None where nothing is proven."""

    paper: float | None
    sharp: float | None


class ChartFacts(NamedTuple):
    """What is known of a chart.

    It follows the Exp of `second_order_beta` to second order, ‖dR‖ is at most `lipschitz`, and
    its inverse exists at Exp_U(xi) wherever ‖xi‖₂ is less than `radius`.
    """

    summary: str
    depends_on_beta: bool
    second_order_beta: float | None
    lipschitz: Bound
    radius: Bound


def charts() -> dict[str, ChartFacts]:
    """The library's charts by name."""
    return {
        name: ChartFacts(summary, follows, order, Bound(*lipschitz), Bound(*radius))
        for name, summary, follows, order, lipschitz, radius in _core.charts()
    }


def retract(U: ArrayLike, xi: ArrayLike, chart: ChartLike = "cayley", beta: float = 1.0) -> Array:
    """R_U(xi), a cheap stand-in for Exp_U(xi).

    For "cayley" it is (I - W/2)⁻¹ (I + W/2) U, where W = P xi Uᵀ - U xiᵀ P and P = I - UUᵀ/2.
    """
    return apply_map("retract", (U, xi), beta, chart)


def inverse(U: ArrayLike, V: ArrayLike, chart: ChartLike = "cayley", beta: float = 1.0) -> Array:
    """The tangent xi at U with R_U(xi) = V. Raises DomainError outside the chart's domain."""
    return apply_map("inverse", (U, V), beta, chart)


def retract_derivative(
    U: ArrayLike,
    xi: ArrayLike,
    direction: ArrayLike,
    chart: ChartLike = "cayley",
    beta: float = 1.0,
) -> Array:
    """d/ds R_U(xi + s direction) at s = 0: a tangent at R_U(xi)."""
    return apply_map("retract_derivative", (U, xi, direction), beta, chart)


def inverse_derivative(
    U: ArrayLike, V: ArrayLike, velocity: ArrayLike, chart: ChartLike = "cayley", beta: float = 1.0
) -> Array:
    """d/ds R_U⁻¹(V(s)) for a curve through V with that velocity: a tangent at U."""
    return apply_map("inverse_derivative", (U, V, velocity), beta, chart)


def margin(U: ArrayLike, V: ArrayLike, chart: ChartLike = "cayley", beta: float = 1.0) -> Number:
    """How far V is from the edge of the inverse's domain: 1 at U, and 0 on the edge."""
    return apply_map("margin", (U, V), beta, chart)


def vector_transport(
    U: ArrayLike,
    xi: ArrayLike,
    vector: ArrayLike,
    chart: ChartLike = "cayley",
    beta: float = 1.0,
    *,
    isometric: bool = False,
) -> Array:
    """The tangent `vector` at U, carried to R_U(xi): by dR_xi, or by a rotation if isometric."""
    name = "isometric_transport" if isometric else "differentiated_transport"
    return apply_map(name, (U, xi, vector), beta, chart)


def distance_bound(chart: ChartLike, length: float) -> Bound:
    """Bounds the Euclidean distance from R(xi) to R(eta), where ‖xi - eta‖_F is `length`."""
    return Bound(*_core.distance_bound(chart, real_number(length, "length")))


def inverse_condition_bound(chart: ChartLike, radius: float) -> float | None:
    """Bounds ‖d(R⁻¹)_V‖ at every V = Exp_U(xi) with ‖xi‖₂ ≤ radius; None if nothing is proven."""
    return _core.inverse_condition_bound(chart, real_number(radius, "radius"))


def interpolation_error_bound(
    chart: ChartLike, U: ArrayLike, points: ArrayLike, derivatives: ArrayLike, step: float
) -> float | None:
    """Bounds the error of interpolating a curve in the chart at U, from samples `step` apart.

    `points` of shape (m, n, p) cover the curve finely, and `derivatives` of shape (m, k, n, p) are
    its first k derivatives there: two for the linear interpolant, four for the cubic Hermite one.
    """
    values, slopes = np.asarray(points), np.asarray(derivatives)
    if slopes.ndim != 4 or slopes.shape[1] not in (2, 4) or slopes[:, 0].shape != values.shape:
        raise InvalidArgument("derivatives must hold two or four matrices for each point")
    hermite = slopes.shape[1] == 4
    return _core.interpolation_bound(chart, U, values, slopes, real_number(step, "step"), hermite)


class Invariant(NamedTuple):
    """The outcome of one check of a chart."""

    name: str
    statement: str
    error: float
    tolerance: float
    exception: str

    @property
    def holds(self) -> bool:
        """Whether the error is within the tolerance."""
        return self.error <= self.tolerance


def check_invariants(
    chart: ChartLike,
    U: ArrayLike,
    beta: float = 1.0,
    *,
    length: float = 1.0,
    second_order_beta: float | None = None,
    seed: int = 0,
) -> list[Invariant]:
    """Checks what every chart must satisfy, on random tangents at U up to that length.

    With `second_order_beta`, it also checks that the chart follows that metric's Exp to O(t³).
    """
    order = None if second_order_beta is None else real_number(second_order_beta, "the beta")
    sizes = real_number(beta, "beta"), real_number(length, "length")
    rows = _core.check_invariants(chart, U, *sizes, order, whole_number(seed, "seed", 2**32))
    return [Invariant(*row) for row in rows]
