"""What must not change a fit, as seeded properties of every method."""

import itertools
import pickle
import tempfile
import unittest
import warnings

import numpy as np
import stiefel
from numpy.linalg import norm
from scipy.linalg import expm, polar
from scipy.spatial.transform import Rotation

METHODS = ["auto", "projection", "local", "single"]
NODES = np.array([0, 0.08, 0.2, 0.27, 0.4, 0.52, 0.6, 0.75, 0.83, 1])
PLACES = np.array([0.05, 0.33, 0.57, 0.9])


def smooth_curve(seed, n=7, p=2):
    a, b = (0.15 * (k - k.T) for k in np.random.default_rng(seed).standard_normal((2, n, n)))
    return lambda t: (expm(t * a) @ expm(np.sin(2 * t) * b))[:, :p]


def values_of(curve, places):
    return np.array([curve(t) for t in places])


def slope_of(curve, t):
    return stiefel.project_to_tangent(curve(t), (curve(t + 1e-5) - curve(t - 1e-5)) / 2e-5)


class Invariances(unittest.TestCase):
    def setUp(self):
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore")

    def cases(self):
        """Each method on two curves, with a function that fits by it."""
        for seed, method in itertools.product(range(2), METHODS):
            options = {"method": method, "align": "none"}
            fit = lambda *given, options=options, **more: stiefel.fit(*given, **options | more)
            yield f"{method}, seed {seed}", smooth_curve(seed), fit

    def test_the_order_of_samples_and_the_origin_and_unit_of_t_change_nothing(self):
        order = np.random.default_rng(0).permutation(len(NODES))
        for case, curve, fit in self.cases():
            model = fit(NODES, values_of(curve, NODES))
            other = fit(-70 + 3e-2 * NODES[order], values_of(curve, NODES[order]))
            self.assertLess(norm(other(-70 + 3e-2 * PLACES) - model(PLACES)), 1e-7, case)
            ratios = other.error_estimate(-70 + 3e-2 * PLACES) / model.error_estimate(PLACES)
            self.assertLess(abs(ratios - 1).max(), 0.05, case)

    def test_the_order_of_parameters_changes_nothing_on_a_grid(self):
        grid = np.array(list(itertools.product(np.linspace(0, 1, 5), np.linspace(0, 1, 4))))
        at = np.array([[0.3, 0.6], [0.85, 0.1]])
        for case, curve, fit in self.cases():
            bases = values_of(curve, grid[:, 0] + 0.3 * grid[:, 1] ** 2)
            model, other = fit(grid, bases), fit(grid[::-1, ::-1], bases[::-1])
            self.assertLess(norm(other(at[:, ::-1]) - model(at)), 1e-6, case)
            ratios = other.error_estimate(at[:, ::-1]) / model.error_estimate(at)
            self.assertLess(abs(ratios - 1).max(), 0.05, case)

    def test_the_basis_of_each_span_does_not_decide_the_error(self):
        turns = np.linalg.qr(np.random.default_rng(1).standard_normal((len(NODES), 2, 2)))[0]
        for case, curve, fit in self.cases():
            bases, truths = values_of(curve, NODES), values_of(curve, PLACES)
            plain, turned = (
                max(
                    map(
                        stiefel.subspace_distance, fit(NODES, b, align="procrustes")(PLACES), truths
                    )
                )
                for b in (bases, bases @ turns)
            )
            self.assertLess(turned, 10 * plain, case)

    def test_rounding_changes_the_result_by_about_the_rounding(self):
        for case, curve, fit in self.cases():
            bases, truths = values_of(curve, NODES), values_of(curve, PLACES)
            exact = norm(fit(NODES, bases)(PLACES) - truths)
            for rounded in bases.astype("f4"), bases.round(6):
                error = norm(fit(NODES, rounded)(PLACES) - truths)
                self.assertLess(error, 2 * exact + 10 * norm(rounded - bases), case)

    def test_one_more_sample_or_derivative_does_no_harm(self):
        for case, curve, fit in self.cases():
            t, truth = NODES[::2], curve(0.3)
            slopes = [slope_of(curve, x) for x in t]
            error = lambda model, truth=truth: norm(model(0.3) - truth)
            fewer = fit(t[:-1], values_of(curve, t[:-1]), slopes[:-1])
            more = fit(t, values_of(curve, t), [*slopes[:-1], None])
            self.assertLess(error(more), 3 * error(fewer), case)
            self.assertLess(error(more), error(fit(t, values_of(curve, t))), case)
            self.assertLess(error(more), 10 * more.error_estimate(0.3), case)

    def test_a_dropout_does_not_spoil_the_smoothing_far_from_it(self):
        random = np.random.default_rng(2)
        truth = lambda t: Rotation.from_rotvec(0.3 * np.sin(np.outer(t, [2, 3, 5])))
        t, at = np.r_[0:6:0.02, 10:16:0.02], np.linspace(1, 5, 50)
        samples = truth(t) * Rotation.from_rotvec(2e-3 * random.standard_normal((len(t), 3)))
        whole, part = (
            norm(stiefel.fit(t[:m], samples[:m], smooth="auto")(at) - truth(at).as_matrix())
            for m in (600, 300)
        )
        self.assertLess(whole, 1.5 * part)

    def test_the_noisiest_samples_do_not_decide_the_smoothing(self):
        """Of each record with a dropout, smoothing removes over half of the noise."""
        t, at, noise = np.r_[0:10:0.02, 13:23:0.02], np.linspace(1, 9, 200), 2e-3
        for seed in range(5):
            random = np.random.default_rng(seed)
            rates, phases = random.uniform(0.5, 6, (4, 3)), random.uniform(0, 6, (4, 3))
            truth = lambda t, rates=rates, phases=phases: Rotation.from_rotvec(
                0.15 * np.sin(t[:, None, None] * rates + phases).sum(1)
            )
            samples = truth(t) * Rotation.from_rotvec(noise * random.standard_normal((len(t), 3)))
            error = norm(stiefel.fit(t, samples, smooth="auto")(at) - truth(at).as_matrix())
            self.assertLess(error, 0.5 * noise * np.sqrt(6 * len(at)), seed)

    def test_a_noisy_curve_passes_through_its_samples_smoothly(self):
        t, random = np.linspace(0, 1, 30), np.random.default_rng(3)
        for case, curve, fit in self.cases():
            bases = [polar(curve(x) + 1e-3 * random.standard_normal((7, 2)))[0] for x in t]
            model = fit(t, bases, scheme="kriging")
            self.assertGreater(model.recipe.details["nugget"], 0, case)
            self.assertLess(norm(model(t[9] + 1e-10) - bases[9]), 1e-8, case)
            for x in t[9], t[9] + 0.004:
                quotient = (model(x + 1e-6) - model(x - 1e-6)) / 2e-6
                self.assertLess(norm(model.derivative(x) - quotient), 1e-4, case)

    def test_large_integers_and_dates_keep_their_digits(self):
        ticks, curve = np.round(1e5 * NODES).astype(int) + 7, smooth_curve(4)
        expected = stiefel.fit(ticks - 7, values_of(curve, NODES))
        start = 1_700_000_000_000_000_123
        for origin, unit in (
            (start, 1),
            (np.uint64(2**63 + 5), 1),
            (np.datetime64(start, "ns"), 1e9),
        ):
            step = lambda x, unit=unit, origin=origin: np.asarray(
                x, np.asarray(origin).dtype if unit == 1 else int
            )
            model = stiefel.fit(origin + step(ticks), values_of(curve, NODES), scale="linear")
            with tempfile.TemporaryDirectory() as folder:
                model.save(folder)
                copies = model, stiefel.load(folder), pickle.loads(pickle.dumps(model))
            for copy in copies:
                at = origin + step(33_008)
                self.assertLess(norm(copy(at) - expected(33_001)), 1e-9)
                self.assertLess(
                    norm(copy.derivative(at) / unit - expected.derivative(33_001)), 1e-12
                )
                np.testing.assert_array_equal(copy.nodes, origin + step(ticks))
        self.assertRaisesRegex(stiefel.InvalidArgument, "datetime64", model, 0.5)

    def test_the_type_and_unit_of_a_date_change_nothing(self):
        days = np.arange("1700", "2201", 50, dtype="M8[Y]").astype("M8[D]")
        angles = (days - days[0]).astype(float) / 1e5
        bases = np.stack([np.cos(angles), np.sin(angles)], -1)[..., None]
        for nodes in (days, days.astype("M8[ns]"), days.tolist()):
            model = stiefel.fit(nodes, bases)
            np.testing.assert_array_equal(model.nodes, days)
            for at in (days[-2], days[-2].astype("M8[ns]"), days[-2].item()):
                self.assertLess(norm(model(at) - bases[-2]), 1e-12)
            with self.assertWarnsRegex(stiefel.StiefelWarning, "t = 2484-07-01"):
                model(np.datetime64("2484-07-01"))  # 2⁶⁴ ns after a date among the samples

    def test_derivatives_of_the_wrong_sign_are_left_out_with_a_note(self):
        curve = smooth_curve(4)
        slopes = (values_of(curve, NODES + 1e-5) - np.array(values_of(curve, NODES - 1e-5))) / 2e-5
        for sign in (1, -1):
            model = stiefel.fit(NODES, values_of(curve, NODES), sign * slopes)
            self.assertEqual("unused_derivatives" in {r.kind for r in model.remarks}, sign < 0)

    def test_a_masked_parameter_is_refused(self):
        with self.assertRaisesRegex(stiefel.InvalidArgument, "masked"):
            stiefel.fit(np.ma.masked_equal(NODES, NODES[2]), values_of(smooth_curve(4), NODES))

    def test_values_have_an_estimate(self):
        values = lambda t: np.stack([np.exp(2 * t), 20 + np.sin(5 * t)], axis=-1)
        model = stiefel.fit(NODES, values_of(smooth_curve(5), NODES), values=values(NODES))
        errors = norm(model.values(PLACES) - values(PLACES), axis=1)
        estimates = model.assess(PLACES).values_error
        self.assertTrue((errors < 10 * estimates).all())
        self.assertLess(estimates.max(), 100 * errors.max())


if __name__ == "__main__":
    unittest.main()
