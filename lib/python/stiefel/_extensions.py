"""Base classes for charts, curves and interpolators. They work without the compiled core."""

from __future__ import annotations

import abc
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from ._geometry import Array


class _Extension(abc.ABC):
    """What every class of a plugin may declare.

    `name` is what the programs call the class. `parameters` gives the names and defaults of its
    settings, which become attributes; a config sets or sweeps one as the key NAME.PARAMETER.
    `files` lists the data files that it reads, relative to the plugin. A run keeps copies of them.
    """

    name: str
    parameters: ClassVar[Mapping[str, float | str]] = {}
    files: ClassVar[Sequence[str]] = ()

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for key, default in dict(vars(cls).get("parameters", {})).items():
            setattr(cls, key, default)


class Chart(_Extension):
    """The base of a chart of your own. Pass the subclass wherever a chart's name may stand.

    It is made anew for each anchor. Raise DomainError where the inverse does not exist. If the
    class sets `depends_on_beta`, each instance is told its metric as `beta`.

    The other attributes are for a plugin. `implements` names the library's chart that this one
    reimplements. `lipschitz`, `radius` and `second_order_beta` are as in ChartFacts, and are
    audited. So is `order`: the gap to the Exp of `second_order_beta` is O(t^(order + 1)).
    """

    implements: str | None = None
    lipschitz: float | None = None
    radius: float | None = None
    second_order_beta: float | None = None
    order: int = 2
    depends_on_beta: bool = False
    beta: float = 1.0

    def __init__(self, anchor: Array) -> None:
        self.anchor = anchor

    @classmethod
    def _at(cls, anchor: Array, beta: float) -> Chart:
        if not cls.depends_on_beta:
            return cls(anchor)
        chart = cls.__new__(cls)
        chart.beta = beta  # before __init__, which may use it
        cls.__init__(chart, anchor)
        return chart

    @abc.abstractmethod
    def retract(self, xi: Array) -> Array:
        """R(xi), for a tangent at the anchor."""

    def inverse(self, V: Array) -> Array:
        """The tangent xi at the anchor with R(xi) = V. An optimiser does not need it."""
        raise NotImplementedError(f"{type(self).__name__} has no inverse")

    def retract_derivative(self, xi: Array, direction: Array) -> Array | None:
        """dR_xi[direction]. None leaves it to a finite difference, with about ten digits."""
        return None

    def inverse_derivative(self, V: Array, velocity: Array) -> Array | None:
        """d(R⁻¹)_V[velocity]. None leaves it to a finite difference."""
        return None

    def margin(self, V: Array) -> float | None:
        """1 at the anchor U, and 0 on the domain's edge. None stands for σ_min(I + UᵀV)/2."""
        return None


class Curve(_Extension):
    """The base of a plugin's curve on St(n,p). It is made anew for each shape and seed."""

    def __init__(self, n: int, p: int, seed: int) -> None:
        self.n, self.p, self.seed = n, p, seed

    @abc.abstractmethod
    def point(self, t: float) -> Array:
        """The point at t, which runs from 0 to 2 and a little beyond."""

    def derivative(self, t: float) -> Array | None:
        """Its derivative by t. None leaves it to a finite difference."""
        return None


class Interpolator(_Extension):
    """The base of a plugin's method of Hermite interpolation. It is made anew for each interval.

    `points` holds the two samples, at t = 0 and t = 1, and `derivatives` their derivatives by t.
    Work that all values of t share belongs in `__init__`, which is timed as the setup.
    """

    def __init__(self, points: Sequence[Array], derivatives: Sequence[Array]) -> None:
        self.points, self.derivatives = points, derivatives

    @abc.abstractmethod
    def point(self, t: float) -> Array:
        """The interpolated point at t in [0, 1]. Raise DomainError if there is none."""
