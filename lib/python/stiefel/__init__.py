"""Geometry of the Stiefel manifold, and interpolation of orthonormal bases.

A point U of St(n,p) is an n×p array with UᵀU = I, and a tangent there is xi = U A + U⊥ B with A
skew. The metric weighs A against B by `beta`: 1 is Euclidean, and 0.5 canonical. Leading axes are
batches, as in numpy.linalg.

    model = stiefel.fit(t, bases)
    basis, error = model(0.3), model.error_estimate(0.3)
"""

import typing as _typing

from . import _core, _errors
from ._charts import Bound as Bound
from ._charts import ChartFacts as ChartFacts
from ._charts import Invariant as Invariant
from ._charts import charts as charts
from ._charts import check_invariants as check_invariants
from ._charts import distance_bound as distance_bound
from ._charts import interpolation_error_bound as interpolation_error_bound
from ._charts import inverse as inverse
from ._charts import inverse_condition_bound as inverse_condition_bound
from ._charts import inverse_derivative as inverse_derivative
from ._charts import margin as margin
from ._charts import retract as retract
from ._charts import retract_derivative as retract_derivative
from ._charts import vector_transport as vector_transport
from ._errors import Cancelled as Cancelled
from ._errors import ConvergenceError as ConvergenceError
from ._errors import DomainError as DomainError
from ._errors import Error as Error
from ._errors import InvalidArgument as InvalidArgument
from ._errors import StiefelWarning as StiefelWarning
from ._extensions import Chart as Chart
from ._extensions import Curve as Curve
from ._extensions import Interpolator as Interpolator
from ._fitting import Trial as Trial
from ._fitting import fit as fit
from ._fitting import mean as mean
from ._fitting import subspace_mean as subspace_mean
from ._fitting import validate as validate
from ._geometry import LogResult as LogResult
from ._geometry import certify_geodesic as certify_geodesic
from ._geometry import distance as distance
from ._geometry import distance_lower_bound as distance_lower_bound
from ._geometry import exp as exp
from ._geometry import exp_derivative as exp_derivative
from ._geometry import injectivity_radius_bound as injectivity_radius_bound
from ._geometry import inner_product as inner_product
from ._geometry import log as log
from ._geometry import log_derivative as log_derivative
from ._geometry import log_result as log_result
from ._geometry import norm as norm
from ._geometry import parallel_transport as parallel_transport
from ._geometry import principal_angles as principal_angles
from ._geometry import project_to_manifold as project_to_manifold
from ._geometry import project_to_tangent as project_to_tangent
from ._geometry import random_point as random_point
from ._geometry import random_tangent as random_tangent
from ._geometry import riemannian_gradient as riemannian_gradient
from ._geometry import subspace_distance as subspace_distance
from ._geometry import subspace_exp as subspace_exp
from ._geometry import subspace_log as subspace_log
from ._geometry import subspace_transport as subspace_transport
from ._model import Assessment as Assessment
from ._model import Model as Model
from ._model import Recipe as Recipe
from ._model import ReducedOperator as ReducedOperator
from ._model import Reduction as Reduction
from ._model import Remark as Remark
from ._model import load as load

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


if not _typing.TYPE_CHECKING:  # Type checkers take the public names from the imports above.
    __all__ = [name for name in dir() if not name.startswith("_")]
