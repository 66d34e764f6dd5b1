"""A manifold for pymanopt, which the rest of the package does not need."""

from typing import Any

import numpy as np
import pymanopt.manifolds

from . import _charts, _geometry
from ._charts import ChartLike
from ._errors import InvalidArgument
from ._geometry import Array


class Stiefel(pymanopt.manifolds.Stiefel):  # type: ignore[misc]
    """pymanopt's Stiefel(n, p, k=1), with Log, the distance and parallel transport.

    The metric is pymanopt's, the Euclidean one. A solver's sums of tangents drift off the tangent
    space, so they are projected back first.

    Square matrices form two components that no path joins, so a solver can search only one. Its
    random points have the determinant `det`: 1 for rotations, or -1 for reflections.

    `chart` is the retraction that the solvers use: the name of one of the library's charts, or a
    subclass of stiefel.Chart. Without it they use pymanopt's own.
    """

    def __init__(
        self, n: int, p: int, *, chart: ChartLike | None = None, det: int = 1, **options: Any
    ) -> None:
        if det not in (1, -1):
            raise InvalidArgument("det must be 1 or -1")
        if chart is not None and "retraction" in options:
            raise InvalidArgument("give a chart or pymanopt's retraction, but not both")
        super().__init__(n, p, **options)
        self._det, self._chart = det, chart
        if chart is not None:  # An unknown chart is refused here, and not deep inside a solver.
            self.retraction(np.eye(n, p), np.zeros((n, p)))

    def retraction(self, point: Array, tangent_vector: Array) -> Array:
        """The chart's retraction, if one was given."""
        if self._chart is None:
            moved: Array = super().retraction(point, tangent_vector)
            return moved
        tangent = _geometry.project_to_tangent(point, tangent_vector)
        return _charts.retract(point, tangent, self._chart)

    def random_point(self) -> Array:
        """A uniformly distributed point; a square one has the determinant `det`."""
        point: Array = super().random_point()
        if point.shape[-2] == point.shape[-1]:
            point[..., -1] *= self._det * np.sign(np.linalg.det(point))[..., None]
        return point

    def exp(self, point: Array, tangent_vector: Array) -> Array:
        """The end of the geodesic with that velocity."""
        return _geometry.exp(point, _geometry.project_to_tangent(point, tangent_vector))

    def log(self, point_a: Array, point_b: Array) -> Array:
        """The velocity of the shortest geodesic found from a to b."""
        return _geometry.log(point_a, point_b)

    def dist(self, point_a: Array, point_b: Array) -> float:
        """The length of that geodesic."""
        return float(np.linalg.norm(_geometry.distance(point_a, point_b)))

    def transport(self, point_a: Array, point_b: Array, tangent_vector_a: Array) -> Array:
        """Parallel transport along that geodesic, which keeps lengths and angles."""
        vector = _geometry.project_to_tangent(point_a, tangent_vector_a)
        return _geometry.parallel_transport(point_a, self.log(point_a, point_b), vector)

    def pair_mean(self, point_a: Array, point_b: Array) -> Array:
        """The middle of that geodesic."""
        return self.exp(point_a, self.log(point_a, point_b) / 2)
