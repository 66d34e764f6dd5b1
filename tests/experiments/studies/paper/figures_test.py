"""The numbers of Figures 1 and 2, against closed forms and dense NumPy formulas."""

import csv
import math
import subprocess
import tempfile
import unittest
from collections import Counter
from pathlib import Path

import numpy as np
import scipy.interpolate
import scipy.linalg
import scipy.optimize


def run(program, options):
    """Every CSV of a run, as lists of rows by the file's stem."""
    with tempfile.TemporaryDirectory() as folder:
        command = [f"stiefel-{program}", *options.split(), "--out", folder]
        subprocess.run(command, check=True, capture_output=True)
        return {
            file.stem: list(csv.DictReader(file.read_text("utf-8").splitlines()))
            for file in Path(folder).glob("*.csv")
        }


def select(rows, **cells):
    return [row for row in rows if all(row[key] == str(cells[key]) for key in cells)]


def numbers(rows, column):
    return np.array([float(row[column]) for row in rows])


def q_curve(seed, n, p):
    stream = np.random.RandomState(seed)
    a = [stream.rand(n, p) for _ in range(4)]

    def curve(t):
        q, r = np.linalg.qr(a[0] + 0.25 * a[1] * t + 0.125 * a[2] * t**2 + 0.05 * a[3] * t**3)
        return q * np.sign(np.diag(r))

    return curve


def cayley_transform(a):
    return np.linalg.solve(np.eye(len(a)) - a, np.eye(len(a)) + a)


def dense_chart(name, p):
    """The paper's formulas at the anchor E, as (retract, inverse) on coordinates [A; B]."""

    def generator(x, weight=1):
        zero = np.zeros((len(x) - p, len(x) - p))
        return np.block([[weight * x[:p], -x[p:].T], [x[p:], zero]])

    def cayley_inverse(v):
        f = np.linalg.inv(np.eye(p) + v[:p])
        return 2 * np.vstack([f.T - f, v[p:] @ f])

    def polar_light(x):
        return scipy.linalg.polar(np.vstack([cayley_transform(x[:p] / 2), x[p:]]))[0]

    def polar_light_inverse(v):
        r, h = scipy.linalg.polar(v[:p])
        return np.vstack(
            [
                2 * np.linalg.solve(r + np.eye(p), r - np.eye(p)),
                v[p:] @ np.linalg.inv(h),
            ]
        )

    def exp(x):
        return scipy.linalg.expm(generator(x, 2))[:, :p] @ scipy.linalg.expm(-x[:p])

    def log(v):
        # A's symmetric part is left free, and is zero wherever Exp is orthonormal.
        root = scipy.optimize.root(
            lambda x: (exp(x.reshape(v.shape)) - v).ravel(),
            cayley_inverse(v).ravel(),
            tol=1e-14,
        )
        return root.x.reshape(v.shape)

    return {
        "cayley": (lambda x: cayley_transform(generator(x) / 2)[:, :p], cayley_inverse),
        "polar-light-cayley": (polar_light, polar_light_inverse),
        "riemann": (exp, log),
    }[name]


def hermite_errors(chart, curve, times, anchor="start"):
    """With n-by-n matrices, and derivatives by central differences."""
    start = curve(0) if anchor == "start" else scipy.linalg.polar(curve(0) + curve(2))[0]
    frame = np.hstack([start, scipy.linalg.null_space(start.T)])
    retract, inverse = dense_chart(chart, start.shape[1])

    def coordinates(t):
        return inverse(frame.T @ curve(t))

    slopes = [(coordinates(t + 1e-5) - coordinates(t - 1e-5)) / 2e-5 for t in (0, 2)]
    cubic = scipy.interpolate.CubicHermiteSpline([0, 2], [coordinates(0), coordinates(2)], slopes)
    return [np.linalg.norm(frame @ retract(cubic(t)) - curve(t)) for t in times]


class Figure1(unittest.TestCase):
    def test_the_sphere_has_closed_forms(self):
        tables = run("error-bounds", "--n 5 --p 1 --points 12 --radius 1.2")
        self.assertEqual(
            ",".join(tables["error_bounds"][0]),
            "point,retraction,coordinate_distance,chord,distance,paper_bound,sharp_bound,failure",
        )
        for chart, angle, paper, sharp in (
            ("polar-light", math.atan, 3, 1),
            ("polar-light-cayley", math.atan, 3, 1),
            ("cayley", lambda d: 2 * math.atan(d / 2), 2, 3 / math.sqrt(8)),
        ):
            rows = select(tables["error_bounds"], retraction=chart)
            self.assertEqual(len(rows), 12)
            for index, row in enumerate(rows):
                d = 0.1 * index + 0.05
                expected = {
                    "coordinate_distance": d,
                    "distance": angle(d),
                    "chord": 2 * math.sin(angle(d) / 2),
                    "sharp_bound": sharp * d,
                }
                if paper * d < 2:
                    expected["paper_bound"] = 2 * math.asin(paper * d / 2)
                else:
                    self.assertEqual(row["paper_bound"], "")
                for column, value in expected.items():
                    self.assertAlmostEqual(float(row[column]), value, places=12)
        self.assertEqual(
            {(row["claim"], row["verdict"]) for row in tables["claims"]},
            {
                (claim, "holds")
                for claim in (
                    "theorem-3.6",
                    "theorem-3.11",
                    "theorem-3.13",
                    "sharp-distance",
                )
            },
        )

    def test_rounding_at_short_lengths_is_no_violation(self):
        for shape in ("--n 2 --p 1", "--n 2 --p 2", "--n 9 --p 8"):
            claims = run("error-bounds", f"{shape} --points 100 --radius 0.001")["claims"]
            self.assertEqual({row["verdict"] for row in claims}, {"holds"})

    def test_a_theorem_with_no_point_in_its_domain_is_inconclusive(self):
        claims = run("error-bounds", "--n 6 --p 2 --points 1 --radius 1.6")["claims"]
        self.assertEqual(select(claims, claim="theorem-3.6")[0]["verdict"], "inconclusive")
        self.assertEqual(select(claims, claim="theorem-3.13")[0]["verdict"], "holds")


class Figure2(unittest.TestCase):
    def test_distances_match_the_authors_code(self):
        published = {
            0: ["4.880", "5.436", "4.265", "4.318"],
            1: ["4.892", "5.483", "4.312", "4.364"],
        }
        for seed, expected in published.items():
            rows = run("hermite-qr", f"--seed {seed} --steps 1 --charts cayley")["endpoints"]
            self.assertEqual(",".join(rows[0]), "n,p,seed,metric,distance,curve")
            found = [
                f"{float(select(rows, n=n, metric=metric)[0]['distance']):.3f}"
                for n in (80, 800)
                for metric in ("canonical", "euclidean")
            ]
            self.assertEqual(found, expected)

    def test_errors_match_dense_formulas(self):
        rows = run("hermite-qr", "--n 14 --p 4 --steps 5 --seed 2")["hermite_qr"]
        self.assertEqual(
            ",".join(rows[0]),
            "n,p,seed,method,t,error_frobenius,error_canonical,error_euclidean",
        )
        for chart in ("polar-light-cayley", "cayley", "riemann"):
            expected = hermite_errors(chart, q_curve(2, 14, 4), np.linspace(0, 2, 6))
            found = numbers(select(rows, method=chart), "error_frobenius")
            np.testing.assert_allclose(found, expected, atol=1e-8, err_msg=chart)

        inner = [row for row in rows if row["t"] not in ("0", "2")]
        chord, euclidean = (
            numbers(inner, "error_frobenius"),
            numbers(inner, "error_euclidean"),
        )
        canonical = numbers(inner, "error_canonical")
        self.assertTrue(np.all((chord < euclidean) & (euclidean <= 2 * np.arcsin(chord / 2))))
        self.assertTrue(np.all((euclidean / math.sqrt(2) < canonical) & (canonical < euclidean)))
        self.assertLess(max(numbers(select(rows, t=2), "error_euclidean")), 1e-11)

    def test_the_midpoint_anchor_matches_dense_formulas(self):
        runs = {
            anchor: run("hermite-qr", f"--n 14 --p 4 --steps 5 --seed 2 --anchor {anchor}")
            for anchor in ("start", "midpoint")
        }
        for chart in ("polar-light-cayley", "cayley", "riemann"):
            expected = hermite_errors(chart, q_curve(2, 14, 4), np.linspace(0, 2, 6), "midpoint")
            for rows in (
                runs["midpoint"]["hermite_qr"],
                select(runs["midpoint"]["anchors"], chosen="yes"),
                select(runs["start"]["anchors"], anchor="midpoint"),
            ):
                found = numbers(select(rows, method=chart), "error_frobenius")
                np.testing.assert_allclose(found, expected, atol=1e-8, err_msg=chart)

    def test_the_papers_remarks_are_not_judged_at_another_anchor(self):
        claims = run("hermite-qr", "--n 80 --steps 2 --anchor midpoint")["claims"]
        self.assertEqual({row["verdict"] for row in claims}, {"inconclusive"})

    def test_beta_changes_riemann_and_not_cayley(self):
        euclidean, canonical = (
            run("hermite-qr", f"--n 14 --p 4 --steps 2 --beta {beta}")["hermite_qr"]
            for beta in (1, 0.5)
        )
        self.assertEqual(select(euclidean, method="cayley"), select(canonical, method="cayley"))
        errors = [
            numbers(select(rows, method="riemann", t=1), "error_frobenius")
            for rows in (euclidean, canonical)
        ]
        self.assertGreater(abs(errors[0] - errors[1]), 1e-6)

    def test_an_undefined_method_is_recorded_and_the_others_go_on(self):
        seed = first_reflected_seed(8, 4)
        tables = run("hermite-qr", f"--n 8 --p 4 --steps 2 --seed {seed}")
        reasons = select(tables["undefined"], method="polar-light-cayley")
        self.assertEqual([row["reason"] for row in reasons], ["negative_determinant"])
        self.assertEqual(select(tables["hermite_qr"], method="polar-light-cayley"), [])
        self.assertEqual(len(select(tables["hermite_qr"], method="cayley")), 3)

    def test_ends_in_different_components_have_no_distance(self):
        tables = run("hermite-qr", f"--n 3 --p 3 --steps 2 --seed {first_reflected_seed(3, 3)}")
        self.assertEqual([row["distance"] for row in tables["endpoints"]], ["", ""])
        self.assertEqual(
            {row["reason"] for row in select(tables["undefined"], method="")},
            {"different_components"},
        )


def is_reflected(seed, n, p):
    curve = q_curve(seed, n, p)
    return np.linalg.det(curve(0).T @ curve(2)) < 0


def first_reflected_seed(n, p):
    return next(seed for seed in range(10000) if is_reflected(seed, n, p))


class Ensemble(unittest.TestCase):
    def test_summaries_follow_from_the_curves(self):
        first = first_reflected_seed(8, 4)
        seeds = range(first, first + 15)
        tables = run("hermite-ensemble", f"--n 8 --p 4 --steps 4 --curves 15 --seed {first}")
        errors = np.array(
            [hermite_errors("cayley", q_curve(seed, 8, 4), (0.5, 1, 1.5)) for seed in seeds]
        )
        for row, values in (
            (select(tables["ensemble_bands"], method="cayley", t=1)[0], errors[:, 1]),
            (
                select(tables["ensemble_methods"], method="cayley")[0],
                errors.max(axis=1),
            ),
        ):
            band = [float(row[column]) for column in ("q05", "median", "q95")]
            np.testing.assert_allclose(band, np.quantile(values, [0.05, 0.5, 0.95]), atol=1e-6)

        at_midpoint = [
            max(hermite_errors("cayley", q_curve(seed, 8, 4), (0.5, 1, 1.5), "midpoint"))
            for seed in seeds
        ]
        (row,) = select(tables["ensemble_anchors"], anchor="midpoint", method="cayley")
        self.assertAlmostEqual(float(row["median"]), np.median(at_midpoint), places=6)

        undefined = select(tables["ensemble_methods"], method="polar-light-cayley")[0]["undefined"]
        self.assertEqual(int(undefined), sum(is_reflected(seed, 8, 4) for seed in seeds))

        rankings = Counter()
        for seed in seeds:
            largest = {
                name: select(tables["ensemble_errors"], curve_seed=seed, method=chart)[0][
                    "largest_error"
                ]
                for name, chart in (
                    ("PL", "polar-light-cayley"),
                    ("Cay", "cayley"),
                    ("RN", "riemann"),
                )
            }
            ranked = list(largest.values()).count("") < 2
            errors = [float(error or "inf") for error in largest.values()]
            order = sorted(zip(errors, largest)) if ranked else []
            rankings[" < ".join(name for _, name in order) or "unranked"] += 1
        self.assertEqual(
            +Counter({row["ranking"]: int(row["curves"]) for row in tables["ensemble_rankings"]}),
            rankings,
        )
        self.assertEqual({row["verdict"] for row in tables["claims"]}, {"inconclusive"})

    def test_the_papers_remarks_are_judged_from_the_data(self):
        tables = run(
            "hermite-ensemble",
            "--n 80 --steps 2 --curves 10 --charts polar-light-cayley cayley riemann",
        )
        verdicts = {
            row["quantity"]: row for row in tables["claims"] if "St(80,40)" in row["quantity"]
        }

        def claim(words):
            return next(row for quantity, row in verdicts.items() if words in quantity)

        self.assertEqual(claim("PL is worst")["verdict"], "holds")
        errors = {
            chart: numbers(select(tables["ensemble_errors"], method=chart), "largest_error")
            for chart in ("cayley", "riemann")
        }
        self.assertAlmostEqual(
            float(claim("RN is not the best")["worst"]), max(errors["cayley"] / errors["riemann"])
        )
        self.assertEqual(claim("PL exists at the midpoint")["samples"], "10")
        distances = numbers(select(tables["ensemble_endpoints"], metric="canonical"), "distance")
        deviations = abs(4.76 - distances.mean()) / distances.std(ddof=1)
        self.assertAlmostEqual(float(claim("printed canonical")["worst"]), deviations)
        summary = select(tables["ensemble_distances"], metric="canonical")[0]
        self.assertAlmostEqual(float(summary["share_below_paper"]), np.mean(distances < 4.76))


def hermite_data(curve):
    slopes = [(curve(t + 1e-5) - curve(t - 1e-5)) / 1e-5 for t in (0, 2)]
    return [curve(0), curve(2)], slopes


def de_casteljau(points, slopes, t):
    """Séguin and Kressner's recursion as it is defined, with the dense Cayley chart."""
    retract, inverse = dense_chart("cayley", points[0].shape[1])
    frame = lambda u: np.hstack([u, scipy.linalg.null_space(u.T)])
    forth = lambda u, xi: frame(u) @ retract(frame(u).T @ xi)
    back = lambda u, v: frame(u) @ inverse(frame(u).T @ v)

    def line(r, x, y):
        q = forth(x, r * back(x, y))
        return forth(q, (1 - t) * back(q, x) + t * back(q, y))

    p, q = forth(points[0], slopes[0] / 3), forth(points[1], -slopes[1] / 3)
    a, b, d = line(0, points[0], p), line(0.5, p, q), line(1, q, points[1])
    return line(t, line(0, a, b), line(1, b, d))


def rational(points, slopes, t):
    """Minimises over the denominator by least squares, with the numerator as a Hermite fit."""
    p = points[0].shape[1]

    def cubic(values, derivatives):
        spline = scipy.interpolate.CubicHermiteSpline([-0.5, 0.5], values, derivatives)
        return [spline(0, k) / math.factorial(k) for k in range(4)]

    at = lambda c, s: sum(c[k] * s**k for k in range(4))
    slope = lambda c, s: sum(k * c[k] * s ** (k - 1) for k in (1, 2, 3))
    z = cubic(points, slopes)
    scale = 0.05 * sum((np.sum(z[k] ** 2) / p) ** (1 / k) for k in (1, 2, 3))

    def pair(x):
        rho, ends = [np.eye(p), *x.reshape(3, p, p)], list(zip(points, slopes, (-0.5, 0.5)))
        values = [u @ at(rho, s) for u, _, s in ends]
        return cubic(values, [d @ at(rho, s) + u @ slope(rho, s) for u, d, s in ends]), rho

    def residual(x):
        top, rho = pair(x)
        return np.ravel([np.vstack([top[j], rho[j] / 2]) / scale ** (j / 2) for j in (1, 2, 3)])

    constant = residual(np.zeros(3 * p * p))
    linear = np.transpose([residual(x) - constant for x in np.eye(3 * p * p)])
    top, rho = pair(np.linalg.lstsq(linear, -constant, rcond=None)[0])
    return scipy.linalg.polar(at(top, t - 0.5) @ at(rho, t - 0.5).T)[0]


def projection(points, slopes, t):
    return scipy.linalg.polar(scipy.interpolate.CubicHermiteSpline([0, 1], points, slopes)(t))[0]


class Interpolators(unittest.TestCase):
    def test_errors_match_the_definitions_and_leave_the_other_rows(self):
        options = "--n 9 --p 3 --steps 4 --seed 2 --charts cayley"
        plain, tables = (run("hermite-qr", f"{options} {x}") for x in ("", "--interpolators all"))
        self.assertEqual(select(tables["hermite_qr"], method="cayley"), plain["hermite_qr"])
        self.assertEqual(tables["anchors"], plain["anchors"])
        curve = q_curve(2, 9, 3)
        methods = {
            "de-casteljau-cayley": de_casteljau,
            "rational": rational,
            "projection": projection,
        }
        for name, method in methods.items():
            gaps = [method(*hermite_data(curve), k / 4) - curve(k / 2) for k in range(5)]
            found = numbers(select(tables["hermite_qr"], method=name), "error_frobenius")
            np.testing.assert_allclose(found, np.linalg.norm(gaps, axis=(1, 2)), atol=1e-8)

    def test_the_companion_agrees_with_the_ensemble_and_shows_order_four(self):
        options = "--n 8 --p 4 --steps 4 --curves 9 --charts cayley riemann --interpolators all"
        tables = run("hermite-interpolators", f"{options} --arcs 3")
        self.assertEqual(
            tables["interpolators"], run("hermite-ensemble", options)["ensemble_methods"]
        )
        long, short = (numbers(select(tables["families"], step=s), "median") for s in (0.3, 0.1))
        self.assertAlmostEqual(np.median(np.log(long / short)) / math.log(3), 4, delta=0.3)


class Timing(unittest.TestCase):
    def test_it_adds_one_table_and_changes_no_other(self):
        common = "--n 8 --p 4 --charts cayley polar-light-cayley"
        for program, options in (
            ("error-bounds", "--points 2"),
            ("hermite-qr", "--steps 2 --interpolators chart rational"),
            # The first curve of this ensemble is outside polar-light's chart.
            ("hermite-ensemble", f"--steps 2 --curves 9 --seed {first_reflected_seed(8, 4)}"),
        ):
            timed = run(program, f"{common} {options} --timing")
            rows = timed.pop("timings")
            self.assertEqual(timed, run(program, f"{common} {options} --timing false"))
            self.assertEqual([row["method"] for row in rows][:2], ["polar-light-cayley", "cayley"])
            stages = numbers(rows, "setup_seconds"), numbers(rows, "evaluation_seconds")
            self.assertGreater(np.min(stages), 0)
            np.testing.assert_allclose(numbers(rows, "seconds"), sum(stages))

    def test_an_undefined_method_has_no_time(self):
        options = f"--n 8 --p 4 --steps 2 --seed {first_reflected_seed(8, 4)} --charts polar-light"
        (row,) = run("hermite-qr", f"{options} --timing")["timings"]
        self.assertEqual((row["seconds"], row["error"]), ("", ""))


if __name__ == "__main__":
    unittest.main()
