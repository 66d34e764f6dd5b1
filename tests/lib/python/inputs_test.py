"""Every map on every kind of input: rounded, complex, long, square, and in batches."""

import itertools
import unittest
import warnings

import numpy as np
import stiefel
from scipy.linalg import null_space, subspace_angles


def adjoint(x):
    return x.conj().swapaxes(-1, -2)


def expm(skew):
    """By the spectrum, since SciPy's Padé approximant can lose two digits of a long rotation."""
    angles, vectors = np.linalg.eigh(-1j * skew)
    turn = (vectors * np.exp(1j * angles)) @ adjoint(vectors)
    return turn if np.iscomplexobj(skew) else turn.real


def tangent_part(U, X):
    return X - U @ (adjoint(U) @ X + adjoint(X) @ U) / 2


class Inputs(unittest.TestCase):
    def setUp(self):
        self.random = np.random.default_rng(0)
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore", stiefel.StiefelWarning)

    def draw(self, shape, is_complex=False):
        return self.random.standard_normal((*shape, 2)) @ [1, 1j if is_complex else 0]

    def point(self, shape, is_complex=False):
        return np.linalg.qr(self.draw(shape, is_complex))[0]

    def tangent(self, U, length):
        xi = tangent_part(U, self.draw(U.shape, np.iscomplexobj(U)))
        return length * xi / np.linalg.norm(xi, 2, axis=(-2, -1))[..., None, None]

    def calls(self, shape, is_complex, length):
        """Each function with its arguments and options."""
        U = self.point(shape, is_complex)
        xi, delta, G = self.tangent(U, length), self.tangent(U, 1), self.draw(shape, is_complex)
        V = stiefel.retract(U, self.tangent(U, 0.8), "polar")
        velocity = self.tangent(V, 1)
        for chart in stiefel.charts():
            options = {"chart": chart, "beta": 0.7}
            yield stiefel.retract, (U, xi), options
            yield stiefel.retract_derivative, (U, xi, delta), options
            yield stiefel.inverse, (U, V), options
            yield stiefel.inverse_derivative, (U, V, velocity), options
        yield stiefel.vector_transport, (U, xi, delta), {"isometric": True}
        for beta in (0.5, 1):
            yield stiefel.parallel_transport, (U, xi, delta), {"beta": beta}
            yield stiefel.inner_product, (U, xi, delta), {"beta": beta}
            yield stiefel.norm, (U, xi), {"beta": beta}
            yield stiefel.riemannian_gradient, (U, G), {"beta": beta}
            yield stiefel.distance, (U, V), {"beta": beta}
        yield stiefel.project_to_manifold, (U + xi,), {}
        yield stiefel.subspace_exp, (U, xi), {}
        yield stiefel.subspace_transport, (U, xi, delta), {}
        for function in (stiefel.subspace_log, stiefel.subspace_distance, stiefel.principal_angles):
            yield function, (U, V), {}

    def test_a_batch_agrees_with_single_calls_also_when_rounded(self):
        shapes = [(3, 3), (6, 6), (7, 3), (40, 2), (11, 5)]
        for (n, p), is_complex, length in itertools.product(shapes, (False, True), (0.7, 9)):
            for function, given, options in self.calls((5, n, p), is_complex, length):
                with self.subTest(function.__name__, n=n, p=p, c=is_complex, l=length, **options):
                    for arguments in (given, [x.round(7) for x in given]):
                        alone = np.array([function(*one, **options) for one in zip(*arguments)])
                        together = function(*arguments, **options)
                        np.testing.assert_allclose(together, alone, rtol=0, atol=2e-12)
                    np.testing.assert_allclose(together, function(*given, **options), atol=1e-4)

    def test_a_rounded_call_is_the_call_on_the_nearest_points_and_tangents(self):
        def restored(function, arguments):
            if function is stiefel.project_to_manifold:
                return arguments
            nearest = []
            for x in arguments:
                left, values, right = np.linalg.svd(x, full_matrices=False)
                if np.allclose(values, 1, atol=1e-3):
                    point = left @ right
                    nearest.append(point)
                elif function in (stiefel.norm, stiefel.inner_product, stiefel.riemannian_gradient):
                    nearest.append(x)
                else:
                    nearest.append(tangent_part(point, x))
            return nearest

        shapes = [(9, 9), (17, 8), (45, 3), (160, 9)]
        for shape, is_complex, length in itertools.product(shapes, (False, True), (0.7, 30)):
            for function, given, options in self.calls(shape, is_complex, length):
                for rounded in ({0}, {1}, {2}, {0, 1, 2}):
                    arguments = [x.round(5) if k in rounded else x for k, x in enumerate(given)]
                    with self.subTest(function.__name__, shape=shape, c=is_complex, **options):
                        np.testing.assert_allclose(
                            function(*arguments, **options),
                            function(*restored(function, arguments), **options),
                            rtol=1e-12,
                            atol=2e-12,
                        )

    def test_a_complex_call_is_the_real_call_on_the_embeddings(self):
        def embedded(x):
            return np.kron(x.real, np.eye(2)) + np.kron(x.imag, [[0, 1], [-1, 0]])

        for shape, length in itertools.product([(5, 5), (40, 1), (45, 3), (160, 9)], (0.7, 30)):
            for function, given, options in self.calls(shape, True, length):
                found = function(*given, **options)
                whole = function(*map(embedded, given), **options)
                with self.subTest(function.__name__, shape=shape, length=length, **options):
                    if np.ndim(found) == 2:
                        np.testing.assert_allclose(embedded(found), whole, rtol=0, atol=2e-12)
                    elif np.ndim(found) == 1:
                        np.testing.assert_allclose(found.repeat(2), whole, rtol=0, atol=2e-12)
                    else:
                        unit = 2 if function is stiefel.inner_product else 2**0.5
                        self.assertAlmostEqual(unit * found, whole, delta=1e-11)

    def test_exp_follows_its_definition_at_any_length(self):
        shapes = [(6, 6), (9, 2), (40, 14)]
        for (n, p), is_complex, length in itertools.product(shapes, (False, True), (1, 4, 9, 30)):
            U = self.point((n, p), is_complex)
            xi, rest = self.tangent(U, length), null_space(adjoint(U))
            A, B = adjoint(U) @ xi, adjoint(rest) @ xi
            turn = expm(np.block([[2 * A, -adjoint(B)], [B, np.zeros((n - p, n - p))]]))
            expected = np.hstack([U, rest]) @ turn[:, :p] @ expm(-A)
            for V in (stiefel.exp(U, xi), stiefel.exp(U, [xi] * 8)[3]):
                np.testing.assert_allclose(V, expected, rtol=0, atol=1e-14 * (1 + length))

    def test_principal_angles_keep_their_digits_at_every_size(self):
        frame = self.point((30, 12))
        for angles in ([1e-9] * 6, np.linspace(0.3, 0.9, 6), [1e-12, 1e-6, 1e-3, 0.5, 1.5, 1.5707]):
            U, V = frame[:, :6], frame[:, :6] * np.cos(angles) + frame[:, 6:] * np.sin(angles)
            V = V @ self.point((6, 6))
            for found in (stiefel.principal_angles(U, V), stiefel.principal_angles(U, [V] * 8)[5]):
                np.testing.assert_allclose(found, angles, rtol=0, atol=2e-15)
            lengths = stiefel.subspace_distance(U, [V] * 8)
            np.testing.assert_allclose(lengths, np.linalg.norm(angles), rtol=0, atol=4e-15)
        np.testing.assert_allclose(
            stiefel.principal_angles(U[:, :2], [V] * 8)[0],
            subspace_angles(U[:, :2], V)[::-1],
            atol=1e-15,
        )

    def test_an_optimiser_runs_to_the_end_at_any_scale_and_precision(self):
        Q = self.point((20, 20))
        projections = (tangent_part, stiefel.project_to_tangent)
        for kind, scale, project in itertools.product(("f4", "f8"), (1e-9, 1e12), projections):
            A = (scale * Q * np.arange(1, 21) @ Q.T).astype(kind)
            U = self.point((20, 4)).astype(kind)
            momentum = 0 * U
            for _ in range(300):
                momentum = 0.6 * momentum + project(U, 2 * A @ U)
                step = 0.02 / scale * momentum
                momentum = stiefel.vector_transport(U, step, momentum)
                U = stiefel.retract(U, step).astype(kind)
            self.assertAlmostEqual(np.trace(U.T @ A @ U) / scale, 17 + 18 + 19 + 20, 3)

    def test_a_projection_is_tangent_beside_its_own_size(self):
        U = self.point((9, 3))
        G = 1e12 * U @ np.diag([1.0, 2, 3]) + self.tangent(U, 1e-3)
        for xi in (stiefel.project_to_tangent(U, G), stiefel.project_to_tangent(U, [G] * 8)[2]):
            self.assertLess(np.linalg.norm(U.T @ xi + xi.T @ U), 1e-14 * np.linalg.norm(xi))

    def test_a_step_that_is_no_tangent_is_refused(self):
        U = self.point((9, 3))
        for step in (0.01 * U, self.draw((9, 3)), [0.01 * U] * 8):
            self.assertRaisesRegex(ValueError, "xi is not a tangent", stiefel.retract, U, step)

    def test_a_complex_log_exists_where_several_are_shortest(self):
        for (n, p), beta in itertools.product([(1, 1), (3, 1), (3, 3), (4, 3), (10, 3)], (0.5, 1)):
            U = self.point((n, p), True)
            xi = stiefel.log(U, -U, beta)
            np.testing.assert_allclose(stiefel.exp(U, xi, beta), -U, atol=1e-11)
            # Turning each column's phase is one way, and under β = 1 none is shorter.
            length = stiefel.norm(U, xi, beta)
            self.assertLess(length, np.pi * np.sqrt(beta * p) + 1e-9)
            self.assertTrue(beta < 1 or np.isclose(length, np.pi * np.sqrt(p)))
            self.assertAlmostEqual(stiefel.distance(U, -U, beta), length)


if __name__ == "__main__":
    unittest.main()
