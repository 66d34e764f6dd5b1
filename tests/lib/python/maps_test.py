"""The package's maps: against SciPy, on every layout of memory, and on bad arguments."""

import inspect
import itertools
import os
import signal
import threading
import tracemalloc
import unittest
import warnings

import numpy as np
import stiefel
from programs import ProgramTest, orthonormal
from scipy.linalg import expm, null_space, subspace_angles
from scipy.spatial.transform import Rotation

EUCLIDEAN_BASE_POINTS = {("norm", "U"), ("inner_product", "U")}


class QrChart(stiefel.Chart):
    def retract(self, xi):
        return orthonormal(self.anchor + xi)

    def inverse(self, V):
        return stiefel.inverse(self.anchor, V, "qr")


class Projection(unittest.TestCase):
    def test_the_nearest_point_loses_no_more_than_the_condition_number(self):
        random = np.random.RandomState(2)
        for (n, p), unit in itertools.product([(9, 3), (30, 13), (20, 20), (150, 13)], [0, 1j]):
            left, right = (np.linalg.qr(random.randn(k, p, 2) @ [1, unit])[0] for k in (n, p))
            for condition in [3, 10, 300, 3000, 1e5, 1e9, 1e13]:
                X = left * np.geomspace(1, 1 / condition, p) @ right
                found = stiefel.project_to_manifold(X)
                self.assertLess(np.abs(found - left @ right).max(), 1e-15 * condition)
                self.assertLess(np.abs(found.conj().T @ found - np.eye(p)).max(), 1e-14)


class SmallBatches(ProgramTest):
    def test_principal_angles_are_those_that_the_spans_were_built_from(self):
        random = np.random.RandomState(3)
        choices = [0, 1e-12, 1e-6, 0.3, 0.3, 1.2, np.pi / 2 - 1e-9, np.pi / 2]
        for n, p, unit in [
            *[(5, 1, 0), (7, 3, 0), (30, 8, 0), (30, 9, 0), (250, 4, 0)],
            *[(5, 1, 1j), (6, 3, 1j), (40, 9, 1j)],
        ]:
            frames, turns = (
                np.linalg.qr(random.randn(37, *shape, 2) @ [1, unit])[0]
                for shape in [(n, 2 * p), (p, p)]
            )
            angles = np.sort(random.choice(choices, (37, 1, p)))
            U = frames[..., :p]
            V = (U * np.cos(angles) + frames[..., p:] * np.sin(angles)) @ turns
            found = stiefel.principal_angles(U, V)
            self.assertLess(np.abs(found - angles[:, 0]).max(), 1e-14)
            self.assertTrue(np.array_equal(stiefel.principal_angles(U[3:], V[3:]), found[3:]))

    def test_long_tangents_turn_each_column_by_its_closed_form(self):
        random = np.random.RandomState(4)
        angles = {"polar": np.arctan, "cayley": lambda s: 2 * np.arctan(s / 2)}
        for (n, p), length in itertools.product([(9, 3), (40, 14)], [70, 110, 3e3, 9e5, 1e7]):
            frames = np.linalg.qr(random.randn(9, n, 2 * p))[0]
            U, Q = frames[..., :p], frames[..., p:]
            values = length * random.uniform(0.4, 1, (9, 1, p))
            turn = np.linalg.qr(random.randn(p, p))[0]
            for chart, angle in angles.items():
                expected = (U * np.cos(angle(values)) + Q * np.sin(angle(values))) @ turn
                for items in (0, slice(None)):
                    found = stiefel.retract(U[items] @ turn, (Q * values)[items] @ turn, chart)
                    self.assertLess(np.abs(found - expected[items]).max(), 1e-14)

    def test_inner_products_are_summed_in_double_precision_from_any_type_and_layout(self):
        random = np.random.RandomState(5)
        layouts = [np.ascontiguousarray, np.asfortranarray, lambda x: x[..., ::-1, :]]
        types = ["f2", "f4", ">f4", "f8", "c8", "c16"]
        for shape in [(3, 1), (4, 4), (301, 7), (5, 9, 2), (2, 3, 6, 6), (0, 3, 2)]:
            U = np.zeros(shape[-2:])
            for forms in itertools.product(itertools.product(layouts, types), repeat=2):
                xi, eta = (
                    layout((random.randn(*shape, 2) @ [1, 1j if "c" in kind else 0]).astype(kind))
                    for layout, kind in forms
                )
                for other in (eta, eta[(0,) * (len(shape) - 2)] if eta.size else eta):
                    terms = xi.astype(np.clongdouble).conj() * other
                    error = stiefel.inner_product(U, xi, other) - terms.real.sum((-2, -1))
                    self.assertTrue(np.all(abs(error) <= 1e-15 * abs(terms).sum((-2, -1))))
                squares = (abs(xi.astype(np.clongdouble)) ** 2).sum((-2, -1)).astype(float)
                np.testing.assert_allclose(stiefel.norm(U, xi), squares**0.5, rtol=2e-15)

    def test_inner_products_of_single_precision_neither_overflow_nor_hide_a_nan(self):
        xi = np.ones((4, 8, 2), "f4") * np.float32([0, 2.0**-140, 2.0**120, 1])[:, None, None]
        self.assertEqual(list(stiefel.norm(xi[0], xi)), [0, 2.0**-138, 2.0**122, 4])
        xi[2, 5, 1] = np.nan
        with self.assertRaisesRegex(stiefel.InvalidArgument, r"index \[2\].*row 6, column 2"):
            stiefel.inner_product(xi[0], xi, xi)
        with self.assertRaisesRegex(stiefel.InvalidArgument, "row 6, column 2"):
            stiefel.norm(xi[0], np.asfortranarray(xi[2]))
        with self.assertRaisesRegex(stiefel.InvalidArgument, "eta holds.*row 6, column 2$"):
            stiefel.inner_product(xi[0], xi[3], 1j * xi[2])
        with self.assertRaisesRegex(stiefel.InvalidArgument, "X holds.*row 6, column 2$"):
            stiefel.project_to_manifold(1j * xi[2])

    def test_rotations_agree_with_scipy_up_to_a_half_turn(self):
        random = np.random.RandomState(1)
        first, second = (Rotation.from_quat(random.randn(*s)) for s in ((5, 4), (300, 4)))
        U, V = first.as_matrix()[:, None], second.as_matrix()
        vectors = np.array([(one.inv() * second).as_rotvec() for one in first])
        xi = U @ np.cross(np.eye(3), vectors[..., None, :])
        np.testing.assert_allclose(stiefel.log(U, V), xi, rtol=0, atol=1e-14)
        np.testing.assert_allclose(stiefel.exp(U, xi) - V, 0, atol=1e-14)
        lengths = np.linalg.norm(vectors, axis=-1)
        np.testing.assert_allclose(stiefel.distance(U, V, 0.5), lengths, rtol=1e-14)

    def test_views_give_the_bytes_of_their_copies(self):
        U = np.array([self.point(6, 3) for _ in range(90)]).reshape(2, 3, 15, 6, 3)
        X = np.random.RandomState(2).randn(15, 3, 8)
        for a, b in (
            (U[::-1, :, ::-1], X.swapaxes(1, 2)[:, :6]),
            (U[..., :2], X[:, :2, :6].swapaxes(1, 2)),
        ):
            copies = [np.ascontiguousarray(x) for x in np.broadcast_arrays(a, b)]
            flat = stiefel.project_to_tangent(*(x.reshape(90, 6, -1) for x in copies))
            self.assertEqual(stiefel.project_to_tangent(a, b).tobytes(), flat.tobytes())

    def test_a_bad_item_is_named_and_a_rounded_one_repaired(self):
        U = np.array([self.point(4, 2) for _ in range(100)]).reshape(4, 25, 4, 2)
        U[1, 3] = U[1, 3].round(6)
        with self.assertWarnsRegex(stiefel.StiefelWarning, "in 1 of the batch"):
            V = stiefel.retract(U, 0 * U, "qr")
        np.testing.assert_allclose(V.swapaxes(2, 3) @ V - np.eye(2), 0, atol=1e-14)
        U[2, 24, 0, 0] = np.nan
        with self.assertRaisesRegex(stiefel.InvalidArgument, r"index \[2, 24\]"):
            stiefel.retract(U, 0 * U, "qr")


class Maps(ProgramTest):
    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("error")
        self.U = self.point(9, 3)
        self.xi = self.tangent(self.U)
        self.V = stiefel.exp(self.U, self.xi)

    def tangent(self, U, size=0.2):
        X = size * self.random.randn(*U.shape)
        inner = U.conj().swapaxes(-1, -2) @ X
        return X - U @ (inner + inner.conj().swapaxes(-1, -2)) / 2

    def test_exp_and_log_follow_the_formula(self):
        rest = null_space(self.U.T)
        A, B = self.U.T @ self.xi, rest.T @ self.xi
        for beta in (0.5, 1, 2.0):
            turn = expm(np.block([[2 * beta * A, -B.T], [B, np.zeros((6, 6))]]))
            V = np.hstack([self.U, rest]) @ turn[:, :3] @ expm((1 - 2 * beta) * A)
            self.assert_close(stiefel.exp(self.U, self.xi, beta), V)
            self.assert_close(stiefel.log(self.U, V, beta=beta), self.xi)
            length = np.sqrt(beta * np.sum(A**2) + np.sum(B**2))
            self.assertAlmostEqual(stiefel.distance(self.U, V, beta), length, 12)
            self.assertAlmostEqual(stiefel.norm(self.U, self.xi, beta), length, 12)
            result = stiefel.log_result(self.U, V, beta)
            self.assertIs(result.certified, True)
            self.assertEqual(result.lower_bound, result.length)

    def test_every_chart_inverts_and_has_its_derivatives(self):
        delta, h = self.tangent(self.U), 1e-5
        for chart in [*stiefel.charts(), QrChart]:
            with self.subTest(chart):
                V = stiefel.retract(self.U, self.xi, chart)
                self.assert_close(stiefel.inverse(self.U, V, chart), self.xi)
                ahead, behind = stiefel.retract(
                    self.U, [self.xi + h * delta, self.xi - h * delta], chart
                )
                velocity = stiefel.retract_derivative(self.U, self.xi, delta, chart)
                self.assert_close(velocity, (ahead - behind) / (2 * h), 1e-8)
                self.assert_close(
                    stiefel.inverse_derivative(self.U, V, velocity, chart), delta, 1e-8
                )
                self.assertAlmostEqual(stiefel.margin(self.U, self.U, chart), 1)

    def test_subspaces_and_means(self):
        angles = subspace_angles(self.U, self.V)[::-1]
        self.assert_close(stiefel.principal_angles(self.U, self.V), angles)
        self.assertAlmostEqual(stiefel.subspace_distance(self.U, self.V), np.linalg.norm(angles))
        halfway = stiefel.subspace_exp(self.U, stiefel.subspace_log(self.U, self.V) / 2)
        self.assert_close(subspace_angles(self.U, halfway)[::-1], angles / 2)
        mean = stiefel.subspace_mean([self.U, self.V @ self.point(3, 3)])
        self.assertLess(stiefel.subspace_distance(mean, halfway), 1e-9)
        self.assert_close(
            stiefel.mean([self.U, self.V], [3, 1]), stiefel.exp(self.U, self.xi / 4), 1e-9
        )

    def test_transport_gradient_and_bounds(self):
        delta, G = self.tangent(self.U), self.random.randn(9, 3)
        carried = stiefel.parallel_transport(self.U, self.xi, delta, 0.7)
        V = stiefel.exp(self.U, self.xi, 0.7)
        self.assertAlmostEqual(stiefel.norm(V, carried, 0.7), stiefel.norm(self.U, delta, 0.7), 12)
        turned = stiefel.vector_transport(self.U, self.xi, delta, isometric=True)
        self.assertAlmostEqual(np.linalg.norm(turned), np.linalg.norm(delta), 12)
        gradient = stiefel.riemannian_gradient(self.U, G, 0.7)
        self.assertAlmostEqual(
            stiefel.inner_product(self.U, gradient, delta, 0.7), np.sum(G * delta)
        )
        self.assertAlmostEqual(stiefel.distance_bound("cayley", 1).sharp, 3 / 8**0.5)
        self.assertAlmostEqual(stiefel.inverse_condition_bound("polar-light", 1), np.cos(1) ** -2)
        spin = np.zeros((9, 9))
        spin[0, 5], spin[5, 0] = 1, -1
        points = np.array([expm(t * spin) @ self.U for t in np.linspace(0, 0.2, 21)])
        slopes = np.stack([spin @ points, spin @ spin @ points], axis=1)
        chord = stiefel.retract(self.U, stiefel.inverse(self.U, points[-1]) / 2)
        bound = stiefel.interpolation_error_bound("cayley", self.U, points, slopes, 0.2)
        self.assertTrue(np.linalg.norm(chord - points[10]) < bound < 0.1)

    def test_any_layout_gives_the_same_result(self):
        np.save("U.npy", self.U)
        wide = np.zeros((18, 6))
        wide[::2, ::2] = self.U
        padded = np.zeros((12, 5))
        padded[1:10, 1:4] = self.U
        unaligned = np.frombuffer(b"." + self.U.tobytes(), offset=1).reshape(9, 3)
        for U in [
            *(np.asfortranarray(self.U), np.load("U.npy", mmap_mode="r"), wide[::2, ::2]),
            *(padded[1:10, 1:4], self.U[::-1].copy()[::-1], self.U.astype(">f8"), unaligned),
            *(self.U.tolist(), self.U.astype(np.longdouble)),
        ]:
            self.assert_close(stiefel.exp(U, self.xi), self.V)
        self.assertAlmostEqual(stiefel.distance([[1], [0]], np.array([[0], [1]])), np.pi / 2)

    def test_plain_layouts_are_not_copied(self):
        U = self.point(20000, 10)
        for order in "CF":
            given = np.array(U, order=order)
            given.flags.writeable = False
            tracemalloc.start()
            stiefel.distance(given, given)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            self.assertLess(peak, U.nbytes / 10)

    def test_lost_digits_are_repaired_with_a_warning(self):
        for lose in [lambda x: x.astype(np.float32), lambda x: x.round(6)]:
            with self.assertWarnsRegex(stiefel.StiefelWarning, "re-orthonormalised") as seen:
                V = stiefel.exp(lose(self.U), lose(self.xi))
            self.assertEqual(seen.filename, __file__)
            self.assert_close(V, self.V, 1e-5)
            self.assert_close(V.T @ V, np.eye(3))

    def test_complex_matrices_follow_the_unitary_group(self):
        U, square = self.complex_point(4, 4), self.random.randn(4, 4) + 1j * self.random.randn(4, 4)
        spin = 0.1 * (square - square.conj().T)
        self.assert_close(stiefel.exp(U, U @ spin), U @ expm(spin))
        self.assertAlmostEqual(stiefel.distance(U, U @ expm(spin)), np.linalg.norm(spin), 12)
        A, B = self.complex_point(7, 2), self.point(7, 2)
        self.assert_close(stiefel.principal_angles(A, B), np.arccos(np.linalg.svd(B.T @ A)[1]))

    def test_leading_axes_broadcast_and_an_error_names_its_index(self):
        points = np.array([self.point(9, 3) for _ in range(2)])[:, None]
        tangents = np.concatenate([self.tangent(points) for _ in range(700)], axis=1)
        ends = stiefel.retract(points, tangents)
        self.assert_close(ends[1, 433], stiefel.retract(points[1, 0], tangents[1, 433]), 1e-14)
        self.assertEqual(stiefel.distance(points, ends).shape, (2, 700))
        result = stiefel.log_result(points, ends)
        certified, bound = stiefel.certify_geodesic(points, result.tangent)
        np.testing.assert_array_equal(certified, result.certified)
        np.testing.assert_allclose(bound, result.length)
        self.assertEqual((len(result), result.certified.shape), (7, (2, 700)))
        np.testing.assert_array_equal(result.stage, np.full((2, 700), "blocks"))
        self.assertEqual(stiefel.exp(self.U, np.zeros((0, 9, 3))).shape, (0, 9, 3))
        ends[1, 5] = -points[1, 0]
        with self.assertRaisesRegex(stiefel.DomainError, r"index \[1, 5\]") as seen:
            stiefel.inverse(points, ends)
        self.assertEqual(
            (seen.exception.index, seen.exception.reason), (705, "eigenvalue_minus_one")
        )

    def test_no_argument_is_worse_than_a_value_error(self):
        U = self.U
        strange = [None, "x", -1, np.nan, [], [[]], [[1, 2], [3]], {}, U.T, U[:, :0], U[0], 2 * U]
        strange += [U * np.nan, U[:5], np.zeros((2, 9, 3)), U.astype(object), 10**30, 1j]
        good = {"U": U, "X": U, "G": U, "V": self.V, "n": 9, "p": 3, "bases": [U, self.V]}
        good |= {"t": [0, 1], "seed": 0, "chart": "cayley", "length": 1, "radius": 1, "count": 0}
        good |= {"velocity": self.tangent(self.V), "folder": "absent", "step": 1, "points": [U]}
        warnings.simplefilter("ignore")
        self.addCleanup(stiefel.set_thread_count, 0)
        for function in filter(inspect.isfunction, map(vars(stiefel).get, stiefel.__all__)):
            self.assertTrue(function.__doc__)
            parameters = inspect.signature(function).parameters.values()
            usual = {p.name: good.get(p.name, self.xi) for p in parameters if p.default is p.empty}
            usual.pop("options", None)
            for name in {p.name for p in parameters} - {"options", "folder"}:
                for value in strange:
                    with self.subTest(function=function.__name__, name=name, value=value):
                        try:
                            result = function(**{**usual, name: value})
                        except (ValueError, stiefel.Error):
                            continue
                        numbers = [result] if isinstance(result, (float, np.ndarray)) else []
                        is_read = (function.__name__, name) not in EUCLIDEAN_BASE_POINTS
                        numbers += [value] if isinstance(value, np.ndarray) and is_read else []
                        for array in map(np.asarray, numbers):
                            self.assertFalse(array.dtype.kind == "f" and np.isnan(array).any())
        self.assertRaisesRegex(ValueError, "V is far from orthonormal", stiefel.log, U, 2 * U)

    def test_a_long_log_obeys_ctrl_c_and_its_time_limit(self):
        U, V = self.point(160, 80), self.point(160, 80)
        self.assertRaises(stiefel.Cancelled, stiefel.log_result, U, V, time_limit=0.01)
        # A shell's background job inherits an ignored SIGINT, and Python leaves it so.
        inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
        self.addCleanup(signal.signal, signal.SIGINT, inherited)
        # The timer needs the GIL, so it fires only if the Log has let go of it.
        threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
        with self.assertRaises(KeyboardInterrupt):
            stiefel.log_result(U, V, 5, extra_starts=10**6, max_iterations=10**9, time_limit=60)
        self.assertRaises(stiefel.ConvergenceError, stiefel.log_result, U, V, max_iterations=1)

    def test_the_invariants_pass_a_sound_chart_and_find_a_faulty_one(self):
        class Stretched(QrChart):
            def inverse(self, V):
                return 1.001 * super().inverse(V)

        class Broken(QrChart):
            def retract(self, xi):
                raise ZeroDivisionError("mine")

        failed = lambda chart: {
            i.name for i in stiefel.check_invariants(chart, self.U) if not i.holds
        }
        self.assertEqual(failed(QrChart), set())
        self.assertIn("round_trip", failed(Stretched))
        self.assertRaisesRegex(
            ZeroDivisionError, "mine", stiefel.retract, self.U, [self.xi] * 9, Broken
        )


if __name__ == "__main__":
    unittest.main()
