"""The automatic alignment and the means: what must not depend on order, signs, bases or rounding."""

import itertools
import pickle
import unittest
import warnings

import curves
import numpy as np
import stiefel
from curves import midpoints, skew
from numpy.linalg import det, norm
from scipy.linalg import expm, polar
from scipy.optimize import linear_sum_assignment
from scipy.spatial.transform import Rotation, Slerp

METHODS = ["auto", "local", "projection", "single"]


def span_error(found, truth):
    return norm(truth - found @ (found.conj().T @ truth))


def column_error(found, truth):
    """The distance, apart from the order and the signs of the columns."""
    overlap = found.T @ truth
    i, j = linear_sum_assignment(-abs(overlap))
    return norm(found[:, i] * np.sign(overlap[i, j]) - truth[:, j])


def with_random_signs(rng, bases):
    return [u * rng.choice([-1, 1], u.shape[1]) for u in bases]


def with_random_order(rng, bases):
    return with_random_signs(rng, [u[:, rng.permutation(u.shape[1])] for u in bases])


def with_random_bases(rng, bases):
    return [u @ polar(rng.standard_normal((u.shape[1],) * 2))[0] for u in bases]


def symmetric_family(spectrum, seed=0):
    """A symmetric matrix with those eigenvalues, whose eigenvectors rotate."""
    spin = skew(seed, len(spectrum(0)), 1.0)
    return lambda t: expm(t * spin) @ np.diag(spectrum(t)) @ expm(-t * spin)


def lowest_modes(matrix, p):
    return lambda t: np.linalg.eigh(matrix(t))[1][:, :p]


def wave_snapshots(speed):
    x, times = np.arange(60)[:, None] / 60, np.linspace(0, 1, 24)
    waves = sum(0.4**k * np.sin(2 * np.pi * k * (x - speed * times)) for k in (1, 2, 3))
    return waves * np.exp(-speed * (x - 0.4) ** 2)


def wave_modes(speed):
    return np.linalg.svd(wave_snapshots(speed), False)[0][:, :4]


def wobbling(t):
    return Rotation.from_euler("ZX", [t, 0.3 * np.sin(t / 2)]).as_matrix()


def conical(point):
    """Two eigenvalues that meet at one point, round which their vectors come back exchanged."""
    x, y = point - [0.47, 0.53]
    block = np.diag([x, -x, 3, 5]) + 0.05 * y * (np.eye(4, k=1) + np.eye(4, k=-1))
    turn = expm(point[0] * skew(1, 4, 0.5))
    return turn @ block @ turn.T


def line(degrees):
    return np.array([[np.cos(np.radians(degrees))], [np.sin(np.radians(degrees))]])


class QuietTest(unittest.TestCase):
    def setUp(self):
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore", stiefel.StiefelWarning)
        self.rng = np.random.default_rng(0)


class Choice(QuietTest):
    def test_the_default_is_as_good_as_the_best_named_alignment(self):
        even, gapped = np.linspace(0, 1, 17), np.r_[np.arange(0, 2, 0.2), np.arange(3.9, 6, 0.2)]
        grid = np.array(list(itertools.product(np.linspace(0, 1, 6), repeat=2)))
        crossing = symmetric_family(lambda t: [1 + t, 1.53, 3, 4, 5, 6])
        problems = {
            "smooth": (curves.winding(turn=2.0), even, midpoints(even)),
            "rotations with a gap": (wobbling, gapped, midpoints(gapped)),
            "frames with a gap": (lambda t: wobbling(t)[:, :2], gapped, midpoints(gapped)),
            "crossing": (lowest_modes(crossing, 3), even, midpoints(even)),
            "all modes, crossing": (lowest_modes(crossing, 6), even, midpoints(even)),
            "POD": (wave_modes, 2 + even, 2 + midpoints(even)),
            "grid": (lowest_modes(conical, 3), grid, self.rng.uniform(0, 1, (12, 2))),
        }
        for name, (curve, t, at) in problems.items():
            errors = {}
            for align in "auto", "none", "signs", "modes", "procrustes":
                found = stiefel.fit(t, [curve(x) for x in t], align=align)(at)
                errors[align] = [
                    max(1e-11, *(error(u, curve(x)) for u, x in zip(found, at)))
                    for error in (span_error, column_error)
                ]
            with self.subTest(name):
                np.testing.assert_array_less(
                    errors.pop("auto"), 1.5 * np.min([*errors.values()], 0)
                )

    def test_rotations_keep_their_signs_and_order(self):
        hinge = lambda degrees: Rotation.from_euler("z", np.c_[degrees], degrees=True).as_matrix()
        gapped = np.r_[0:2:0.2, 5.1:7:0.2]
        for t, samples in (
            (gapped, np.array([wobbling(x) for x in gapped])),
            (range(5), hinge([0, 90, 180, 270, 360])),
            (range(6), hinge([0, 0, 0, 90, 90, 90])),
            (range(6), hinge([0, 25, 55, 135, 160, 170])),
            (range(4), hinge([0, 25, 45, 156])),
            (range(2), hinge([0, 130])),
        ):
            np.testing.assert_allclose(stiefel.fit(t, samples)(np.array(t)), samples, atol=1e-9)

    def test_a_steady_spin_is_no_change_of_signs(self):
        t = np.arange(21.0)
        for degrees in 90, 100, 120:
            frame = lambda x, d=degrees: wobbling(np.radians(d) * x)[:, :2]
            samples = [frame(x) for x in t]
            found, best = (
                max(norm(model(x) - frame(x)) for x in midpoints(t))
                for model in (stiefel.fit(t, samples), stiefel.fit(t, samples, align="none"))
            )
            self.assertLess(found, min(1.5 * best, 1), degrees)

    def test_signs_that_alternate_are_no_spin(self):
        t, curve = np.linspace(0, 1, 13), curves.winding(turn=2.0)
        model = stiefel.fit(t, [(-1) ** k * curve(x) for k, x in enumerate(t)])
        self.assertLess(column_error(model(0.3), curve(0.3)), 1e-3)

    def test_a_spin_of_nearly_half_a_turn_is_followed_or_warned_of(self):
        t = np.arange(15.0)
        for tilt, degrees in itertools.product((0, 15, 40, 80), (150, 170)):
            start = Rotation.from_euler("xz", [tilt, 20], degrees=True)
            spin = Rotation.from_euler("z", np.c_[degrees * t], degrees=True)
            samples = (spin * start).as_matrix()[:, :, :2]
            model = stiefel.fit(t, samples, method="projection")
            # Within its own plane, a frame gives the samples of a slow one with alternating signs.
            warned = any(r.is_warning and r.kind == "alternating" for r in model.remarks)
            self.assertEqual(warned, tilt == 0)
            self.assertEqual(np.allclose(model(t), samples), tilt != 0)

    def test_rotations_of_over_a_right_angle_do_as_well_as_slerp(self):
        t = np.linspace(0, 10, 21)
        for speed in 3.5, 4.2, 5.6:
            spin = lambda x, s=speed: Rotation.from_euler("ZX", np.c_[s * x, 0.4 * np.sin(x)])
            error = lambda found, s=spin: (found * s(midpoints(t)).inv()).magnitude().max()
            found = Rotation.from_matrix(stiefel.fit(t, spin(t))(midpoints(t)))
            self.assertLess(error(found), 1.1 * error(Slerp(t, spin(t))(midpoints(t))), speed)

    def test_square_results_keep_the_determinant_of_the_samples(self):
        t, at = np.arange(12.0), np.linspace(0, 11, 100)
        for trial, sign in itertools.product(range(6), (1, -1)):
            steps = Rotation.from_rotvec(0.8 * self.rng.standard_normal((12, 3))).as_matrix()
            wild = sign * np.array(list(itertools.accumulate(steps, np.matmul)))
            axes = with_random_signs(self.rng, [wobbling(x / 5) for x in t])
            axes = np.array([u * [1, 1, sign * det(u)] for u in axes])
            with self.subTest(trial=trial, sign=sign):
                np.testing.assert_allclose(det(stiefel.fit(t, wild)(at)), sign)
                found = stiefel.fit(t, axes)(at)
                np.testing.assert_allclose(det(found), sign)
                self.assertLess(column_error(found[50], wobbling(at[50] / 5)), 1e-5)

    def test_a_fast_swing_makes_no_other_gap_overshoot(self):
        t, worst = np.arange(15.0), 0
        degrees = 25 + 105 * np.exp(-(((t[1:] - 4) / 2) ** 2))
        for _ in range(20):
            axes = np.cumsum(self.rng.standard_normal((14, 3)), axis=0)
            steps = np.radians(degrees / norm(axes, axis=1))[:, None] * axes
            steps += np.radians(10) * self.rng.standard_normal((14, 3))
            keys = Rotation.concatenate(
                list(
                    itertools.accumulate(
                        Rotation.from_rotvec(steps), Rotation.__mul__, initial=Rotation.identity()
                    )
                )
            )
            found = Rotation.from_matrix(stiefel.fit(t, keys)(midpoints(t)))
            worst = max(worst, (found * Slerp(t, keys)(midpoints(t)).inv()).magnitude().max())
        self.assertLess(np.degrees(worst), 90)

    def test_a_separate_span_is_part_of_the_whole_model(self):
        t, at = np.linspace(2, 3, 17), np.linspace(2.01, 2.99, 200)
        for samples, options in (map(wave_modes, t), {}), (map(wave_snapshots, t), {"rank": 4}):
            samples = list(samples)
            model = stiefel.fit(t, samples, **options)
            self.assertIn("the span by", str(model.recipe))
            self.assertLess(column_error(model(t[5]), wave_modes(t[5])), 1e-7)
            found = model(at)
            np.testing.assert_allclose(found[77], model(at[77]), atol=1e-12)
            np.testing.assert_allclose(
                model.derivative(2.4), curves.slope(model, 2.4, 1e-4), atol=1e-4
            )
            again = stiefel.fit(t, samples, recipe=model.recipe, **options)
            for other in again, pickle.loads(pickle.dumps(model)):
                np.testing.assert_array_equal(other(at), found)

    def test_validation_includes_the_separate_span(self):
        t = np.linspace(0, 1, 11)
        bases = with_random_bases(self.rng, map(curves.winding(turn=1.0), t))
        row, of_spans = (
            next(row for row in stiefel.validate(t, bases, align=align) if row.chosen)
            for align in ("auto", "procrustes")
        )
        self.assertEqual(str(row.recipe), str(stiefel.fit(t, bases).recipe))
        self.assertLess(row.rms_subspace_error, 10 * of_spans.rms_subspace_error)


class Modes(QuietTest):
    def test_modes_that_rotate_fast_still_cross(self):
        t = np.linspace(0, 1, 9)
        for level, degrees in itertools.product((1.2, 1.45, 1.55, 1.8), (20, 43)):
            spin = np.zeros((4, 4))
            spin[0, 1] = 8 * np.radians(
                degrees
            )  # In each step, the crossing pair turns in its plane.
            turn = lambda x, s=spin - spin.T: expm(0.3 * x * skew(0, 4, 1.0)) @ expm(x * s)
            modes = lambda x, v=level, u=turn: u(x)[:, np.argsort([1 + x, v, 3])]
            model = stiefel.fit(t, with_random_signs(self.rng, map(modes, t)))
            self.assertLess(max(column_error(model(x), modes(x)) for x in midpoints(t)), 1e-3)

    def test_values_do_not_turn_a_veering_into_a_crossing(self):
        def matrix(x):
            block = np.diag([1.45 + x, 2.55 - x, 4, 6])
            block[0, 1] = block[1, 0] = 0.03
            return expm(x * skew(3, 4, 0.7)) @ block @ expm(-x * skew(3, 4, 0.7))

        t = np.linspace(0, 1, 11)
        values, modes = np.linalg.eigh([matrix(x) for x in t])
        model = stiefel.fit(t, modes[:, :, :3], values=values[:, :3])
        at, truth = np.linspace(0.5, 0.6, 11), lowest_modes(matrix, 3)
        with_values, without = (
            max(column_error(fitted(x), truth(x)) for x in at)
            for fitted in (model, stiefel.fit(t, modes[:, :, :3]))
        )
        self.assertLess(with_values, 1.5 * without)
        # Values that crossed would be off by half their least gap, 0.03.
        np.testing.assert_allclose(
            model.values(at), np.linalg.eigvalsh([matrix(x) for x in at])[:, :3], atol=0.02
        )

    def test_a_sample_of_a_grid_may_lie_on_a_crossing(self):
        def matrix(point):
            turn = expm(point[0] * skew(0, 5, 1.0) + point[1] * skew(1, 5, 1.0))
            return turn @ np.diag([1 + point @ [1, 0.2], 1.55, 3, 4, 9]) @ turn.T

        grid = np.array(list(itertools.product(np.linspace(0, 1, 5), repeat=2)))
        values, modes = np.linalg.eigh([matrix(point) for point in grid])
        model = stiefel.fit(grid, modes[:, :, :3], values=values[:, :3])
        for point in self.rng.uniform(0, 1, (20, 2)):
            self.assertLess(column_error(model(point), lowest_modes(matrix, 3)(point)), 1e-3)

    def test_a_scattered_sample_may_lie_on_a_crossing(self):
        def matrix(point):
            turn = expm(point[0] * skew(0, 5, 1.0) + point[1] * skew(1, 5, 1.0))
            return turn @ np.diag([1 + point[0], 1.5, 3, 4, 9]) @ turn.T

        nodes = np.r_[[[0.5, 0.3]], self.rng.uniform(0, 1, (40, 2))]
        values, modes = np.linalg.eigh([matrix(point) for point in nodes])
        model = stiefel.fit(nodes, modes[:, :, :3], values=values[:, :3])
        self.assertLess(
            column_error(model([0.52, 0.3]), lowest_modes(matrix, 3)([0.52, 0.3])), 1e-4
        )

    def test_the_order_suits_all_neighbours_on_a_grid(self):
        grid = np.array(list(itertools.product(np.linspace(0, 1, 12), np.linspace(0, 1, 5))))
        values, modes = np.linalg.eigh([conical(point) for point in grid])
        model = stiefel.fit(grid, modes[:, :, :3], values=values[:, :3])
        for point in self.rng.uniform(0, 1, (40, 2)):
            truth = np.linalg.eigvalsh(conical(point))[:3]
            np.testing.assert_allclose(np.sort(model.values(point)), truth, atol=0.04)

    def test_multiple_eigenvalues_survive_rounding(self):
        t = np.linspace(0, 1, 13)
        spectra = (
            lambda x: [1, 2 + x, 2 + x, 5, 7, 8],
            lambda x: [0, 0, 2 + x, 4, 7, 8],
            lambda x: [1 + x, 1.5, 3, 4, 7, 8],
        )
        roundings = lambda a: a.round(6), lambda a: a.astype("f4").astype(float)
        for (k, spectrum), rounded in itertools.product(enumerate(spectra), roundings):
            matrix = symmetric_family(spectrum, k)
            values, modes = np.linalg.eigh([rounded(matrix(x)) for x in t])
            model = stiefel.fit(t, modes[:, :, :4], values=values[:, :4])
            for x in midpoints(t):
                self.assertLess(norm(matrix(x) @ model(x) - model(x) * model.values(x)), 5e-5, k)

    def test_close_eigenvalues_stay_apart(self):
        t = np.linspace(0, 1, 13)
        for spectrum in lambda x: [1, 1 + 1e-6, 3, 5], lambda x: 1e5 + np.array([x, 0.52, 3, 5]):
            matrix = symmetric_family(spectrum)
            values, modes = np.linalg.eigh([matrix(x) for x in t])
            model = stiefel.fit(t, modes[:, :, :3], values=values[:, :3])
            self.assertLess(column_error(model(0.3), lowest_modes(matrix, 3)(0.3)), 1e-7)


class Invariances(QuietTest):
    def cases(self):
        t = np.linspace(0, 1, 11)
        for seed, method in itertools.product(range(2), METHODS):
            curve = curves.winding(turn=1.0, seed=seed)
            yield method, t, [curve(x) for x in t], curve

    def test_the_order_of_samples_changes_nothing(self):
        for method, t, bases, _ in self.cases():
            bases, order = with_random_order(self.rng, bases), self.rng.permutation(len(t))
            for align in "auto", "modes", "procrustes":
                first = stiefel.fit(t, bases, method=method, align=align)
                second = stiefel.fit(t[order], np.array(bases)[order], method=method, align=align)
                np.testing.assert_allclose(first(0.33), second(0.33), atol=1e-9, err_msg=method)

    def test_the_signs_and_order_of_columns_change_only_their_labels(self):
        for method, t, bases, _ in self.cases():
            plain = stiefel.fit(t, bases, method=method)(0.33)
            for change in with_random_signs, with_random_order:
                found = stiefel.fit(t, change(self.rng, bases), method=method)(0.33)
                self.assertLess(column_error(found, plain), 1e-9, method)

    def test_the_choice_of_bases_costs_the_span_nothing(self):
        for method, t, bases, curve in self.cases():
            bases = with_random_bases(self.rng, bases)
            # The method single chooses nothing, so it must be told that only the span matters.
            align = "procrustes" if method == "single" else "auto"
            found, best = (
                max(span_error(model(x), curve(x)) for x in midpoints(t))
                for model in (
                    stiefel.fit(t, bases, method=method, align=align),
                    stiefel.fit(t, bases, method=method, align="procrustes"),
                )
            )
            self.assertLess(found, min(3 * best, 1e-3), method)

    def test_rounding_changes_the_result_by_about_as_much(self):
        for method, t, bases, curve in self.cases():
            bases = np.array(with_random_order(self.rng, bases))
            exact = column_error(stiefel.fit(t, bases, method=method)(0.33), curve(0.33))
            for rounded in bases.astype("f4"), bases.round(6):
                found = stiefel.fit(t, rounded, method=method)(0.33)
                self.assertLess(column_error(found, curve(0.33)), 2 * exact + 2e-5, method)


class Means(QuietTest):
    def test_the_mean_of_lines_has_the_least_cost(self):
        candidates = np.arange(0, 180, 0.01)
        sets = [[0, 80, 85, 95, 100], [0, 45, 90], [0, 90], *self.rng.uniform(0, 180, (30, 7))]
        for angles in sets:
            weights = self.rng.uniform(0.5, 1, len(angles)) if len(angles) == 7 else None
            cost = lambda x, a=angles, w=weights: np.average(
                ((np.subtract.outer(x, a) + 90) % 180 - 90) ** 2, -1, w
            )
            x, y = stiefel.subspace_mean([line(angle) for angle in angles], weights)[:, 0]
            self.assertLess(cost(np.degrees(np.arctan2(y, x))), cost(candidates).min() + 1e-9)

    def test_no_rotation_is_nearer_to_the_samples_than_their_mean(self):
        candidates = Rotation.random(3000, 0)
        for seed in range(1, 9):
            samples = Rotation.random(8, seed)
            cost = lambda x, s=samples: sum((x * one.inv()).magnitude() ** 2 for one in s)
            mean = Rotation.from_matrix(stiefel.mean(samples))
            self.assertLess(cost(mean), cost(candidates).min())

    def test_no_mean_depends_on_the_order(self):
        charts = ["riemann", "polar-light", "cayley", "quasi-geodesic"]
        for chart, align in itertools.product(charts, ["none", "signs", "modes", "procrustes"]):
            spread = 2.0 if chart == "riemann" else 0.2
            bases = [
                polar(np.eye(7, 2) + spread * self.rng.standard_normal((7, 2)))[0] for _ in range(6)
            ]
            weights, order = self.rng.uniform(0.5, 1, 6), self.rng.permutation(6)
            np.testing.assert_allclose(
                stiefel.mean(bases, weights, chart, align=align),
                stiefel.mean(np.array(bases)[order], weights[order], chart, align=align),
                atol=1e-9,
            )

    def test_a_mean_ignores_what_its_alignment_leaves_free(self):
        bases = [polar(np.eye(9, 3) + 0.1 * self.rng.standard_normal((9, 3)))[0] for _ in range(7)]
        for align, change, error in (
            ("signs", with_random_signs, column_error),
            ("modes", with_random_order, column_error),
            ("procrustes", with_random_bases, span_error),
        ):
            plain, changed = (
                stiefel.mean(u, align=align) for u in (bases, change(self.rng, bases))
            )
            self.assertLess(error(plain, changed), 1e-9, align)

    def test_widely_spread_spans_have_a_mean(self):
        for parts in [1, 0], [1, 1j]:
            for _ in range(5):
                bases = np.linalg.qr(self.rng.standard_normal((8, 6, 2, 2)) @ parts)[0]
                mean = stiefel.subspace_mean(bases)
                self.assertLess(norm(sum(stiefel.subspace_log(mean, u) for u in bases)), 1e-9)
                self.assertLess(span_error(mean, stiefel.subspace_mean(bases[::-1])), 1e-9)


if __name__ == "__main__":
    unittest.main()
