"""Whole reduced models: reduction, fields, the global basis, and eigenproblems."""

import pickle
import unittest
import warnings

import numpy as np
import stiefel
from programs import ProgramTest
from scipy import io, sparse
from scipy.interpolate import CubicSpline
from scipy.linalg import eigh, expm

NODES = np.linspace(0, 1, 9)
MIDDLES = (NODES[1:] + NODES[:-1]) / 2


class Case(ProgramTest):
    def setUp(self):
        super().setUp()
        self.rng = np.random.default_rng(0)

    def draw(self, *shape, unit=0):
        return self.rng.normal(size=shape) + unit * self.rng.normal(size=shape)

    def curve(self, n, p, unit=0, noise=0.0):
        a, b = self.draw(2, n, p, unit=unit)
        return [np.linalg.svd(a + t * b / 4 + noise * self.draw(n, p), False)[0] for t in NODES]

    def turning(self, n, unit=0):
        a = self.draw(n, n, unit=unit)
        return lambda t: expm(t * (a - a.conj().T) / np.linalg.norm(a))

    def assert_near(self, a, b, tolerance=1e-11):
        np.testing.assert_allclose(a, b, rtol=0, atol=tolerance)


class Reductions(Case):
    def test_every_route_gives_the_products_and_is_a_value(self):
        # Dense and small; in a frame; and of full rank, where the operators are kept.
        for n, p, noise in ((12, 2, 0), (300, 2, 0), (140, 9, 1e-4)):
            for unit in (0, 1j):
                model = stiefel.fit(NODES, self.curve(n, p, unit, noise), align="procrustes")
                a, b = self.draw(n, n), sparse.diags(self.draw(n, unit=1j))
                f, g = self.draw(n, unit=1j), self.draw(n, 3)
                U = model(MIDDLES)
                H = U.conj().transpose(0, 2, 1)
                expected = [H @ a @ U, H @ b.toarray() @ U, H @ f, H @ g]
                reduced = model.reduce([a, b], [f, g])
                for given in (a, b.data, f, g):
                    given *= 2
                for one in (reduced, pickle.loads(pickle.dumps(reduced))):
                    operators, vectors = one(MIDDLES)
                    self.assertEqual((len(operators), vectors[0].shape), (2, (8, p)))
                    for found, right in zip(operators + vectors, expected, strict=True):
                        self.assert_near(found, right)

    def test_bases_that_span_less_than_their_snapshots(self):
        x = np.linspace(0, 1, 300)[:, None]
        snapshots = [np.exp(-900 * (x - (1 + t / 99) * np.linspace(0, 1, 60)) ** 2) for t in NODES]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            model = stiefel.fit(NODES, snapshots, rank=2, method="local", align="procrustes")
            a, f, U = self.draw(300, 300), self.draw(300), model(0.3)
            (small,), (load,) = model.reduce([a], [f])(0.3)
        self.assert_near(small, U.T @ a @ U)
        self.assert_near(load, U.T @ f)

    def test_what_does_not_fit_is_refused_and_a_vector_is_no_operator(self):
        model = stiefel.fit(NODES, self.curve(300, 2))
        for bad in (np.ones(299), np.full(300, np.nan), np.ones((300, 2, 2)), "text"):
            self.assertRaises(stiefel.InvalidArgument, model.reduce, [], [bad])
        self.assertRaises(stiefel.InvalidArgument, model.reduce, np.eye(300))
        self.assert_near(model.project(np.ones(300))(0.3), model(0.3).sum(axis=0))
        self.assert_near(model.project(lambda x: 2j * x)(0.3), 2j * np.eye(2))
        masked = np.ma.masked_greater(self.curve(8, 2), 0.5)
        self.assertRaisesRegex(stiefel.InvalidArgument, "masked", stiefel.fit, NODES, masked)

    def test_the_tool_reduces_complex_operators_from_each_format(self):
        bases, a = self.curve(7, 2), sparse.csr_matrix(self.draw(7, 7, unit=1j))
        f = self.draw(7, 2, unit=1j)
        np.savez("samples.npz", t=NODES, U=bases)
        np.save("f.npy", f)
        np.save("a b.npy", a.toarray())
        sparse.save_npz("a.npz", a)
        io.mmwrite("a.mtx", a)
        io.savemat("a4.mat", {"A": a}, format="4")
        io.savemat("a5.mat", {"A": a})
        files = ["a b.npy", "a.npz", "a.mtx", "a4.mat", "a5.mat"]
        flags = [word for file in files for word in ("--project", file)]
        flags += ["--vectors", "f.npy", "--global-basis", 3, "--at", 0.3, "--out", "out"]
        self.run_program("stiefel-interpolate", "--samples", "samples.npz", *flags)
        U = np.load("out/interpolated_000.npy")
        for k in ("", *"2345"):
            self.assert_near(np.load(f"out/projected{k}_000.npy"), U.T @ a @ U)
        self.assert_near(np.load("out/vectors_000.npy"), U.T @ f)
        best = np.linalg.svd(np.hstack(bases))[0][:, :3]
        self.assertLess(stiefel.subspace_distance(np.load("out/global_basis.npy"), best), 1e-10)

    def test_the_global_basis_and_its_row_of_the_validation(self):
        bases = self.curve(200, 3)  # They span six directions in all.
        weights = self.rng.uniform(1, 2, 200)
        model = stiefel.fit(
            NODES, bases / np.sqrt(weights)[:, None], mass=weights, align="procrustes"
        )
        pooled = model.global_basis(4) * np.sqrt(weights)[:, None]
        best = np.linalg.svd(np.hstack(bases), False)[0][:, :4]
        self.assertLess(stiefel.subspace_distance(pooled, best), 1e-9)
        self.assertRaises(stiefel.InvalidArgument, model.global_basis, 28)
        trials = stiefel.validate(NODES, bases, align="procrustes")
        (row,) = (trial for trial in trials if trial.recipe.method == "global")
        for i, U in enumerate(bases):
            G = np.linalg.svd(np.hstack(bases[:i] + bases[i + 1 :]), False)[0][:, :3]
            self.assertAlmostEqual(row.errors[i][1], np.linalg.norm(U - G @ (G.T @ U)), 8)
        self.assertEqual((row.matching_modes, trials[-1].recipe.method), (6, "nearest"))


class Fields(Case):
    def test_a_peak_in_the_snapshots_of_a_simple_basis_is_judged_by_itself(self):
        turn, t = self.turning(6), np.linspace(0, 1, 15)
        between = (t[1:] + t[:-1]) / 2
        for align in ("signs", "procrustes"):
            for width, is_resolved in ((1.0, True), (0.04, False)):
                truth = lambda s, w=width: turn(s)[:, :1] * [[1, s]] / ((s - 0.52) ** 2 + w**2)
                model = stiefel.fit(t, map(truth, t), rank=1, align=align)
                spline = CubicSpline(t, list(map(truth, t)))
                with warnings.catch_warnings(record=True) as heard:
                    warnings.simplefilter("always")
                    fields = [(u * s) @ vh for u, s, vh in map(model.svd, between)]
                error = lambda F, s, truth=truth: (
                    np.linalg.norm(F - truth(s)) / np.linalg.norm(truth(s))
                )
                errors = np.array(list(map(error, fields, between)))
                self.assertLess(errors.max(), 2 * max(map(error, spline(between), between)))
                ratio = errors.max() / model.assess(between).field_error.max()
                self.assertTrue(1 / 30 < ratio < 10, (align, width, ratio))
                self.assertEqual(not heard, is_resolved)
                again = pickle.loads(pickle.dumps(model))
                self.assertEqual(again.assess(0.3).field_error, model.assess(0.3).field_error)
        self.assertIsNone(stiefel.fit(NODES, self.curve(6, 2)).assess(0.3).field_error)

    def test_a_resonance_in_two_parameters_warns_wherever_it_is_missed(self):
        response = lambda x: 1 / (np.array([[1 + x[1]], [2 + x[1]]]) * (1 + 0.02j) - 0.5 - 3 * x[0])
        nodes, places = self.rng.random((25, 2)), self.rng.uniform(0.2, 0.8, (40, 2))
        with warnings.catch_warnings(record=True) as heard:
            warnings.simplefilter("always")
            model = stiefel.fit(nodes, map(response, nodes), rank=1, align="procrustes")
            for x in places:
                heard.clear()
                u, s, vh = model.svd(x)
                error = np.linalg.norm(u * s @ vh - response(x)) / np.linalg.norm(response(x))
                self.assertTrue(heard or error < 10 * model.assess(x).field_error, x)


class Eigenproblems(Case):
    def test_modes_and_values_are_followed_through_crossings_and_blocks(self):
        # Two pairs stay repeated, and one of them crosses a single mode exactly at the middle sample.
        spectrum = lambda t: np.array([1, 1, 2.5 + t, 2.5 + t, 3, 5, 8, 9])
        for unit in (0, 1j):
            turn = self.turning(8, unit)
            matrix = lambda t, turn=turn: turn(t) * spectrum(t) @ turn(t).conj().T
            values, bases = zip(*(eigh(matrix(t), subset_by_index=(0, 5)) for t in NODES))
            model = stiefel.fit(NODES, bases, align="modes", values=values)
            model.save("model")
            for one in (model, stiefel.load("model")):
                for t in MIDDLES:
                    self.assert_near(one.values(t), spectrum(t)[:6], 1e-9)
                    self.assert_near(matrix(t) @ one(t), one(t) * one.values(t), 1e-5)
                ordered = np.take_along_axis(np.array(values), one.order, axis=1)
                self.assert_near(ordered, [spectrum(t)[:6] for t in NODES])
        self.assertRaises(stiefel.InvalidArgument, stiefel.fit, NODES, bases, values=values[1:])
        self.assertRaises(stiefel.InvalidArgument, stiefel.fit(NODES, self.curve(6, 2)).values, 0.5)

    def test_a_guard_mode_that_jumps_does_not_count(self):
        turn = self.turning(12)
        bases = [turn(t)[:, [0, 1, 2 if t < 0.55 else 3]] for t in NODES]
        for align in ("signs", "modes", "procrustes"):
            with self.assertWarns(stiefel.StiefelWarning):
                stiefel.fit(NODES, bases, align=align)
            with warnings.catch_warnings():
                warnings.simplefilter("error")
                model = stiefel.fit(NODES, bases, align=align, leading=2)
                for t in MIDDLES:
                    missed = stiefel.principal_angles(model(t), turn(t)[:, :2]).max()
                    self.assertLess(missed, 0.02, align)
                    self.assertLess(missed / 10, model.error_estimate(t), align)

    def test_any_columns_serve_where_only_their_span_matters(self):
        turn, mixing = self.turning(9), np.eye(3) + self.draw(3, 3) / 4
        columns = lambda t: turn(t)[:, :3] @ mixing * [1, 1e3 + t, 1e-4]
        slope = lambda t: (columns(t + 1e-5) - columns(t - 1e-5)) / 2e-5
        model = stiefel.fit(NODES, map(columns, NODES), map(slope, NODES), align="procrustes")
        self.assertLess(stiefel.subspace_distance(model(0.3), turn(0.3)[:, :3]), 1e-8)
        twice = [columns(t)[:, [0, 0]] for t in NODES]
        with self.assertRaisesRegex(stiefel.InvalidArgument, "dependent"):
            stiefel.fit(NODES, twice, align="procrustes")
        with self.assertRaisesRegex(stiefel.InvalidArgument, "procrustes"):
            stiefel.fit(NODES, map(columns, NODES))


if __name__ == "__main__":
    unittest.main()
