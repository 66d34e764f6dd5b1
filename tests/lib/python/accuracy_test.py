"""The method auto, beside a cubic spline of the entries, on long, uneven and noisy curves."""

import unittest
import warnings

import curves
import numpy as np
import stiefel
from curves import entrywise, largest_error, midpoints
from programs import ProgramTest, subspace_error
from scipy.interpolate import RBFInterpolator
from scipy.linalg import expm, polar

UNEVEN = np.linspace(0, 1, 31) + np.r_[0, np.random.RandomState(1).uniform(-0.012, 0.012, 29), 0]
PROBLEMS = {
    "winding": (curves.winding(), np.linspace(0, 1, 31)),
    "uneven": (curves.winding(seed=3), UNEVEN),
    "square": (curves.winding(4, 4, seed=7), np.linspace(0, 1, 25)),
    "few": (curves.winding(turn=1.0), np.linspace(0, 1, 6)),
    "bumps": (curves.bumps(), np.linspace(0, 1, 41)),
    "rotation": (curves.rotation, np.arange(0.0, 500, 35)),
    "ray": (curves.ray, np.arange(0.0, 300, 25)),
}


def quotient_noise(model, otherwise):
    """Kriging's results have rounding errors up to 1e-8, which a step of 1e-3 magnifies."""
    return 1e-5 if model.recipe.scheme == "kriging" else otherwise


class Accuracy(ProgramTest):
    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore", stiefel.StiefelWarning)

    def test_auto_beats_the_entrywise_spline_and_knows_its_error(self):
        gains = []
        for name, (curve, nodes) in PROBLEMS.items():
            with self.subTest(name):
                bases, places = [curve(t) for t in nodes], midpoints(nodes)
                model = stiefel.fit(nodes, bases)
                error = max(largest_error(model, curve, places), 1e-13)
                gains.append(largest_error(entrywise(nodes, bases), curve, places) / error)
                self.assertGreater(gains[-1], 1)
                estimate = max(model.error_estimate(places).max(), 1e-13)
                self.assertLess(abs(np.log10(estimate / error)), 1)
        self.assertGreater(np.exp(np.mean(np.log(gains))), 10)

    def test_each_method_is_smooth_and_passes_through_values_and_derivatives(self):
        curve, nodes = curves.winding(turn=1.5), np.linspace(0, 1, 9)
        bases, slopes = [curve(t) for t in nodes], [curves.slope(curve, t) for t in nodes]
        for method in ["local", "projection", "single"]:
            for given in [None, slopes]:
                with self.subTest(method, derivatives=given is not None):
                    model = stiefel.fit(nodes, bases, given, method)
                    self.assert_close(model(nodes), np.array(bases), 1e-11)
                    slope = curves.slope(model, 0.3)
                    self.assert_close(model.derivative(0.3), slope, quotient_noise(model, 1e-8))
                    for t in [*nodes[1:-1], *midpoints(nodes)]:
                        self.assert_close(*model.derivative([t - 1e-9, t + 1e-9]), 1e-6)
                    if given:
                        self.assert_close(model.derivative(nodes), np.array(slopes), 1e-8)

    def test_two_or_three_samples_of_a_rotation_give_that_rotation(self):
        for nodes in [[0, 50], [0, 30, 80]]:
            model = stiefel.fit(nodes, [curves.rotation(t) for t in nodes], align="none")
            self.assert_close(model(20), curves.rotation(20))

    def test_weights_that_drown_in_rounding_only_rule_out_their_recipe(self):
        curve, nodes = curves.winding(turn=1), np.linspace(0, 1, 40) ** 1.2
        for count in range(28, 41):
            model = stiefel.fit(nodes[:count], [curve(t) for t in nodes[:count]])
            self.assert_close(model(0.3), curve(0.3), 1e-8)

    def test_a_span_is_followed_past_a_right_angle(self):
        curve, nodes = curves.winding(), np.linspace(0, 1, 31)
        model = stiefel.fit(nodes, [curve(t) @ self.point(3, 3) for t in nodes], align="procrustes")
        errors = [subspace_error(curve(t), model(t)) for t in midpoints(nodes)]
        self.assertLess(max(errors), 1e-4)

    def test_two_parameters_of_different_scales(self):
        surface = curves.surface()
        nodes = np.array([(a, b) for a in np.linspace(0, 1, 7) for b in np.linspace(100, 900, 5)])
        places = self.random.rand(20, 2) * [1, 800] + [0, 100]
        bases = np.array([surface(mu) for mu in nodes])
        plain = RBFInterpolator(nodes / [1, 800], bases, kernel="cubic")
        baseline = largest_error(lambda mu: polar(plain([mu / [1, 800]])[0])[0], surface, places)
        model = stiefel.fit(nodes, bases)
        error = largest_error(model, surface, places)
        self.assertLess(error, baseline / 3)
        along = lambda f, j: lambda s: f(places[0] + s * np.eye(2)[j])
        expected = np.array([curves.slope(along(model, j), 0) for j in range(2)])
        self.assert_close(model.derivative(places[0]), expected, quotient_noise(model, 1e-7))
        slopes = [
            [curves.slope(lambda s, mu=mu, e=e: surface(mu + s * e), 0) for e in np.eye(2)]
            for mu in nodes
        ]
        self.assertLess(largest_error(stiefel.fit(nodes, bases, slopes), surface, places), error)

    def test_modes_are_followed_through_a_crossing(self):
        spin, nodes = curves.skew(2, 6, 0.7), np.linspace(0, 1, 12)

        def modes(t):
            frame = expm(t * spin)
            return np.linalg.eigh(frame @ np.diag([t, 0.9 - t, 3, 4, 5, 6]) @ frame.T)[1][:, :3]

        model = stiefel.fit(nodes, [modes(t) for t in nodes], align="modes")
        self.assert_close(abs(model(0.77).T @ expm(0.77 * spin)[:, :3]), np.eye(3), 1e-7)

    def test_a_closed_curve_has_no_seam(self):
        curve, nodes = curves.bumps(), np.arange(40) / 40
        model = stiefel.fit(nodes, [curve(t) for t in nodes], period=1)
        inside = largest_error(model, curve, midpoints(nodes))
        self.assertLess(largest_error(model, curve, [0.9875, -0.0125, 7.4125]), 1.01 * inside)
        self.assert_close(*model.derivative([1 - 1e-10, 1e-10]), 1e-5)

    def test_smoothing_comes_nearer_to_the_truth_than_the_samples(self):
        curve, nodes = curves.winding(turn=3), np.linspace(0, 1, 120)
        noisy = np.array([polar(curve(t) + 1e-3 * self.random.randn(12, 3))[0] for t in nodes])
        truth = np.array([curve(t) for t in nodes])
        noise = np.linalg.norm(noisy - truth) / np.sqrt(len(nodes))
        for smooth in ["auto", noise]:
            model = stiefel.fit(nodes, noisy, smooth=smooth)
            self.assertLess(np.linalg.norm(model(nodes) - truth), np.linalg.norm(noisy - truth) / 2)

    def test_the_next_sample_belongs_in_the_gap(self):
        curve, nodes = curves.bumps(), np.delete(np.linspace(0, 1, 41), [25, 26])
        bases = [curve(t) for t in nodes]
        first, second = stiefel.fit(nodes, bases, degree=3).suggest(2)
        self.assertTrue(0.6 < first < 0.675)
        self.assertNotEqual(first, second)
        # A high order bridges the gap, and may err more at the ends.
        model = stiefel.fit(nodes, bases)
        worst = largest_error(model, curve, midpoints(nodes))
        self.assertGreater(largest_error(model, curve, model.suggest(1)), worst / 2)

    def test_what_may_be_wrong_is_told(self):
        for nodes, said in [([0, 100, 200], "too far apart|swapped"), ([0, 30, 170], "140°")]:
            with self.assertWarnsRegex(stiefel.StiefelWarning, said):
                stiefel.fit(nodes, [curves.rotation(t) for t in nodes])
        nodes = np.arange(0, 401, 40)
        with self.assertRaises(stiefel.DomainError) as seen:
            stiefel.fit(nodes, [curves.rotation(t) for t in nodes], method="single")
        self.assertIsNotNone(seen.exception.index)
        with self.assertWarnsRegex(stiefel.StiefelWarning, "t = 50 lies outside"):
            stiefel.fit([0, 20, 40], [curves.ray(t) for t in (0, 20, 40)])(50)


if __name__ == "__main__":
    unittest.main()
