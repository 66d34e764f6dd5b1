"""What needs pymanopt and geomstats, which only PyPI has. .ci/wheel runs it."""

import os
import unittest

import numpy as np
import pymanopt
import stiefel
from plugin_files import PluginTest
from problems import PROBLEMS
from pymanopt import optimizers
from stiefel.pymanopt import Stiefel


def solve(manifold, name, solver):
    start, cost, gradient = PROBLEMS[name](manifold._n, manifold._p, 0)
    wrap = pymanopt.function.numpy(manifold)
    problem = pymanopt.Problem(manifold, wrap(cost), euclidean_gradient=wrap(gradient))
    return solver(verbosity=0, max_iterations=5000).run(problem, initial_point=start)


class Manifold(unittest.TestCase):
    def test_the_solvers_find_the_leading_eigenvectors(self):
        rng = np.random.default_rng(0)
        values, weights = np.arange(8.0), np.array([2.0, 1.0])
        turn = np.linalg.qr(rng.standard_normal((8, 8)))[0]
        a, manifold = turn * values @ turn.T, Stiefel(8, 2)
        wrap = pymanopt.function.numpy(manifold)
        problem = pymanopt.Problem(
            manifold,
            wrap(lambda x: -np.sum(x * (a @ x) * weights)),
            euclidean_gradient=wrap(lambda x: -2 * a @ x * weights),
            euclidean_hessian=wrap(lambda x, v: -2 * a @ v * weights),
        )
        for solver in ("SteepestDescent", "ConjugateGradient", "TrustRegions"):
            start = np.linalg.qr(rng.standard_normal((8, 2)))[0]
            result = getattr(optimizers, solver)(verbosity=0).run(problem, initial_point=start)
            self.assertAlmostEqual(result.cost, -2 * 7 - 6, 8, solver)

    def test_a_chart_is_the_solvers_retraction(self):
        class OwnPolar(stiefel.Chart):
            def retract(self, xi):
                u, _, v = np.linalg.svd(self.anchor + xi, full_matrices=False)
                return u @ v

        np.random.seed(2)
        theirs = pymanopt.manifolds.Stiefel(6, 2, k=3, retraction="polar")
        point = theirs.random_point()
        xi = theirs.random_tangent_vector(point)
        for chart in ("polar", OwnPolar):
            found = Stiefel(6, 2, k=3, chart=chart).retraction(point, xi)
            np.testing.assert_allclose(found, theirs.retraction(point, xi), atol=1e-13)
        for chart in stiefel.charts():
            result = solve(Stiefel(8, 2, chart=chart), "brockett", optimizers.ConjugateGradient)
            self.assertAlmostEqual(result.cost, (1 + 2 / 2) / 8, 9, chart)
        for options in ({"chart": "caley"}, {"chart": "qr", "retraction": "polar"}):
            self.assertRaises(stiefel.InvalidArgument, Stiefel, 6, 2, **options)

    def test_a_solver_without_derivatives_needs_log(self):
        np.random.seed(0)
        manifold = Stiefel(3, 2)
        target = np.eye(3, 2)
        cost = pymanopt.function.numpy(manifold)(lambda x: manifold.dist(x, target) ** 2)
        near = lambda: manifold.exp(target, 0.5 * manifold.random_tangent_vector(target))
        solver = optimizers.ParticleSwarm(verbosity=0, population_size=12, max_iterations=60)
        swarm = [near() for _ in range(12)]
        result = solver.run(pymanopt.Problem(manifold, cost), initial_point=swarm)
        self.assertLess(result.cost, 1e-3)

    def test_solvers_without_derivatives_search_one_component_of_square_matrices(self):
        np.random.seed(0)
        solvers = [
            optimizers.ParticleSwarm(verbosity=0, population_size=12, max_iterations=60),
            optimizers.NelderMead(verbosity=0, max_iterations=60),
        ]
        for solver, det in zip(solvers, (-1, 1)):
            manifold, target = Stiefel(3, 3, det=det), det * np.eye(3)
            cost = pymanopt.function.numpy(manifold)(lambda x, a=target: np.sum((x - a) ** 2))
            self.assertLess(solver.run(pymanopt.Problem(manifold, cost)).cost, 1e-3)
        np.testing.assert_allclose(np.linalg.det(Stiefel(3, 3, k=8).random_point()), 1)

    def test_a_product_has_the_maps_of_pymanopt_and_an_isometric_transport(self):
        np.random.seed(1)
        ours, theirs = Stiefel(6, 2, k=3), pymanopt.manifolds.Stiefel(6, 2, k=3)
        a = ours.random_point()
        xi, eta = ours.random_tangent_vector(a), ours.random_tangent_vector(a)
        b = theirs.exp(a, xi)
        np.testing.assert_allclose(ours.log(a, b), xi, atol=1e-12)
        np.testing.assert_allclose(ours.pair_mean(a, b), theirs.exp(a, xi / 2), atol=1e-12)
        self.assertAlmostEqual(ours.dist(a, b), 1, 12)
        self.assertAlmostEqual(
            np.vdot(ours.transport(a, b, eta), -ours.log(b, a)), np.vdot(eta, xi)
        )


class Optimisation(PluginTest):
    def test_pymanopt_finds_the_same_minima(self):
        self.run_program(
            "stiefel-optimisation", "--n", 12, "--p", 3, "--instances", 1, "--out", "a"
        )
        for name in PROBLEMS:
            theirs = solve(pymanopt.manifolds.Stiefel(12, 3), name, optimizers.SteepestDescent)
            ours = self.numbers("a/optimisation.csv", "cost", problem=name)
            np.testing.assert_allclose(ours, theirs.cost, atol=1e-8, err_msg=name)


class Plugins(PluginTest):
    def test_the_shipped_plugins_agree_with_the_reference(self):
        folder = os.environ["STIEFEL_SOURCE_DIR"] + "/configs/plugins"
        files = [f"{folder}/with_{peer}.py" for peer in ("geomstats", "pymanopt")]
        sizes = ["--n", 6, "--p", 2, "--samples", 1]
        self.run_program("stiefel-accuracy", *sizes, "--plugins", *files, "--out", "run")
        for name in [
            "geomstats-exp",
            "geomstats-qr",
            "pymanopt-exp",
            "pymanopt-qr",
            "pymanopt-polar",
        ]:
            wanted = {"map": name, "measure": "reference", "input": "easy", "operation": "retract"}
            self.assertLess(max(self.numbers("run/accuracy.csv", "error", **wanted)), 1e-13)


if __name__ == "__main__":
    unittest.main()
