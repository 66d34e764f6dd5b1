"""Geometry of the Stiefel manifold, and interpolation of orthonormal bases.

A point U of St(n,p) is an n×p array with UᵀU = I, and a tangent there is xi = U A + U⊥ B with A
skew. The metric weighs A against B by `beta`: 1 is Euclidean, and 0.5 canonical. Leading axes are
batches, as in numpy.linalg.

    model = stiefel.fit(t, bases)
    basis, error = model(0.3), model.error_estimate(0.3)
"""

from . import _core, _errors
from ._charts import (
    Bound,
    ChartFacts,
    Invariant,
    charts,
    check_invariants,
    distance_bound,
    interpolation_error_bound,
    inverse,
    inverse_condition_bound,
    inverse_derivative,
    margin,
    retract,
    retract_derivative,
    vector_transport,
)
from ._errors import (
    Cancelled,
    ConvergenceError,
    DomainError,
    Error,
    InvalidArgument,
    StiefelWarning,
)
from ._extensions import Chart, Curve, Interpolator
from ._fitting import Trial, fit, mean, subspace_mean, validate
from ._geometry import (
    LogResult,
    certify_geodesic,
    distance,
    distance_lower_bound,
    exp,
    exp_derivative,
    injectivity_radius_bound,
    inner_product,
    log,
    log_derivative,
    log_result,
    norm,
    parallel_transport,
    principal_angles,
    project_to_manifold,
    project_to_tangent,
    random_point,
    random_tangent,
    riemannian_gradient,
    subspace_distance,
    subspace_exp,
    subspace_log,
    subspace_transport,
)
from ._model import Assessment, Model, Recipe, ReducedOperator, Reduction, Remark, load

__all__ = [
    "Assessment",
    "Bound",
    "Cancelled",
    "Chart",
    "ChartFacts",
    "ConvergenceError",
    "Curve",
    "DomainError",
    "Error",
    "Interpolator",
    "InvalidArgument",
    "Invariant",
    "LogResult",
    "Model",
    "Recipe",
    "ReducedOperator",
    "Reduction",
    "Remark",
    "StiefelWarning",
    "Trial",
    "certify_geodesic",
    "charts",
    "check_invariants",
    "distance",
    "distance_bound",
    "distance_lower_bound",
    "exp",
    "exp_derivative",
    "fit",
    "injectivity_radius_bound",
    "inner_product",
    "interpolation_error_bound",
    "inverse",
    "inverse_condition_bound",
    "inverse_derivative",
    "load",
    "log",
    "log_derivative",
    "log_result",
    "margin",
    "mean",
    "norm",
    "parallel_transport",
    "principal_angles",
    "project_to_manifold",
    "project_to_tangent",
    "random_point",
    "random_tangent",
    "retract",
    "retract_derivative",
    "riemannian_gradient",
    "set_thread_count",
    "subspace_distance",
    "subspace_exp",
    "subspace_log",
    "subspace_mean",
    "subspace_transport",
    "thread_count",
    "validate",
    "vector_transport",
]
__version__ = _core.version


def set_thread_count(count: int) -> None:
    """How many threads batches and tall products may use; 0 stands for all cores.

    Until this is called, the package keeps to OMP_NUM_THREADS and to the limit on its BLAS.
    Results have the same bytes for any count.
    """
    _core.set_thread_count(_errors.whole_number(count, "count"))


def thread_count() -> int:
    """That number, which is never 0."""
    return _core.thread_count()
