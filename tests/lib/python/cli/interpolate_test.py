"""stiefel-interpolate and its worked example, against SciPy's interpolators and known curves."""

import os
import re
import signal
import subprocess
import unittest
from pathlib import Path
from unittest import mock

import numpy as np
import scipy.interpolate as reference
import scipy.io
import stiefel
from programs import orthonormal, rows_of, subspace_error
from scipy.linalg import expm
from tools import ToolTest

NODES = np.array([0.5, -0.4, 1.0, 0.0, 0.2, 0.7])
PROGRAM = ["stiefel-interpolate", "--samples", "in/list.csv", "--out", "out"]


class Interpolate(ToolTest):
    def setUp(self):
        super().setUp()
        Path("in").mkdir()
        self.start = self.point(9, 3)
        square = self.random.randn(9, 9)
        self.spin = 0.12 * (square - square.T)
        self.save([self.curve(t) for t in NODES])

    def curve(self, t):
        return expm(t * self.spin) @ self.start

    def save(self, points, nodes=NODES, names="t", **columns):
        lines = [",".join([names, "file", *columns])]
        for k, (node, point) in enumerate(zip(nodes, points)):
            np.save(f"in/U{k}.npy", point)
            cells = [
                *np.atleast_1d(node),
                f"U{k}.npy",
                *(cell[k] for cell in columns.values()),
            ]
            lines.append(",".join(map(str, cells)))
        Path("in/list.csv").write_text("\n".join(lines) + "\n")

    def save_with_derivatives(self, points, derivatives):
        for k, derivative in enumerate(derivatives):
            np.save(f"in/D{k}.npy", derivative)
        self.save(points, derivative=[f"D{k}.npy" for k in range(len(points))])

    def interpolate(self, *flags, read=np.load):
        self.result = self.run_program(*PROGRAM, *flags)
        self.index = rows_of("out/index.csv")
        return [read(f"out/{row['file']}") for row in self.index]

    def test_schemes_agree_with_scipy_in_the_qr_chart(self):
        anchor = self.curve(0.2)
        tangents = self.random.randn(6, 9, 3) / 10
        tangents -= anchor @ (anchor.T @ tangents + tangents.transpose(0, 2, 1) @ anchor) / 2
        np.save("anchor.npy", anchor)
        points = [orthonormal(anchor + tangent) for tangent in tangents]
        flags = ["--method", "single", "--chart", "qr", "--anchor", "anchor.npy"]
        order = np.argsort(NODES)
        t, values = NODES[order], tangents[order].reshape(6, -1)
        rbf = reference.RBFInterpolator(t[:, None], values, kernel="cubic")
        self.save(points)
        for scheme, coordinates in [
            ("linear", reference.interp1d(t, values, axis=0)),
            ("spline", reference.CubicSpline(t, values)),
            ("polynomial", reference.BarycentricInterpolator(t, values)),
            ("rbf", lambda at: rbf([[at]])),
        ]:
            found = self.interpolate("--at", "-0.25,0.3,0.9", "--scheme", scheme, *flags)
            for at, point in zip([-0.25, 0.3, 0.9], found, strict=True):
                self.assert_close(point, orthonormal(anchor + coordinates(at).reshape(9, 3)))

        square = np.array([[0, 0], [1, 0], [0, 1], [0.8, 0.7], [0.3, 0.4], [0.6, 0.1]])
        self.save(points, square * [1, 1000], "t,load")
        rbf = reference.RBFInterpolator(square, tangents.reshape(6, -1), kernel="cubic")
        found = self.interpolate("--at", "0.4:200,0.9:900", *flags)
        self.assert_close(found[0], orthonormal(anchor + rbf([[0.4, 0.2]]).reshape(9, 3)))
        self.assertEqual([row["extrapolated"] for row in self.index], ["false", "true"])

    def test_each_result_comes_with_its_quality(self):
        found = self.interpolate("--at", "0.2,0.35,1.1", "--method", "single")
        self.assertEqual(list(self.index[0])[:2], ["t", "file"])
        self.assert_close(found[0], self.curve(0.2))
        self.assert_close(found[1], self.curve(0.35), 1e-3)
        self.assertEqual([row["extrapolated"] for row in self.index], ["false", "false", "true"])
        self.assertIn("t = 1.1 lies outside", self.result.stderr)
        margins = [float(row["margin"]) for row in self.index]
        self.assertTrue(np.isclose(margins[0], 1) and 1 > margins[1] > margins[2] > 0)
        self.assertLess(max(float(row["orthonormality_defect"]) for row in self.index), 1e-13)

    def test_signs_and_rotations_are_aligned_with_their_derivatives(self):
        points = [self.curve(t) for t in NODES]
        signs = [np.diag(self.random.choice([-1, 1], 3)) for _ in NODES]
        turns = [self.point(3, 3) for _ in NODES]
        for align, changes, said in [
            ("signs", signs, "flipped"),
            ("procrustes", turns, "rotated"),
        ]:
            results = []
            for given in [points, [u @ q for u, q in zip(points, changes)]]:
                self.save_with_derivatives(given, [self.spin @ u for u in given])
                results += self.interpolate("--at", 0.85, "--align", align, "--method", "single")
            self.assertIn(said, self.result.stderr)
            self.assertIn("scheme hermite", self.result.stderr)
            self.assertLess(subspace_error(*results), 1e-12)
            self.assertLess(subspace_error(results[1], self.curve(0.85)), 1e-3)

    def test_swapped_columns_and_the_edge_of_the_domain_are_named(self):
        np.save("in/U2.npy", self.curve(1.0)[:, [1, 0, 2]])
        self.interpolate("--at", 0.3, "--align", "signs")
        self.assertRegex(self.result.stderr, r"U2.npy \(t = 1\): columns 1, 2 swapped.*procrustes")
        before = {file: file.read_bytes() for file in Path("out").iterdir()}
        command = [*PROGRAM, "--at", 0.9, "--align", "none", "--method", "single"]
        self.assert_refused(command, "U2.npy (t = 1)", "outside the domain", "--align", code=1)
        command = [*PROGRAM, "--at", "0.1,1e30", "--align", "signs", "--method", "single"]
        self.assert_refused(command, "no result at t = 1e+30", code=1)
        self.assertEqual({file: file.read_bytes() for file in Path("out").iterdir()}, before)

    def test_results_have_the_format_of_the_samples(self):
        scipy.io.savemat("in/all.mat", {"early": self.curve(0), "late": self.curve(0.1)})
        Path("in/list.csv").write_text("\ufeffT;File\r\n0,0;all.mat:early\r\n0,1;all.mat:late\r\n")
        found = self.interpolate("--at", 0.1, read=lambda name: scipy.io.loadmat(name)["early"])
        self.assert_close(found[0], self.curve(0.1))

    def test_validation_names_the_chart_in_which_the_samples_are_straight(self):
        tangent = self.spin @ self.start
        np.save("anchor.npy", self.start * [1, -1, 1])
        self.save([orthonormal(self.start + (t + 0.1) * tangent) for t in NODES])
        flags = ["--method", "single", "--align", "signs", "--anchor", "anchor.npy"]
        result = self.run_program(*PROGRAM, "--validate", *flags)
        self.assertIn("best: --chart qr", result.stdout)
        rows = rows_of("out/validation.csv")
        self.assertEqual([row["chart"] for row in rows if row["best"] == "true"], ["qr"])
        for row in rows:
            self.assertEqual(float(row["rms_error"]) < 1e-12, row["chart"] == "qr", row)
        self.assertEqual(len(rows_of("out/validation_samples.csv")), len(rows) * len(NODES))
        self.assertTrue(Path("out/validation.png").read_bytes().startswith(b"\x89PNG"))

    def test_barycentre_on_a_circle_is_at_the_mean_angle(self):
        points = [np.array([[np.cos(angle)], [np.sin(angle)]]) for angle in [0.0, 0.8, 0.2]]
        self.save(points[:2], weight=[3, 1])
        self.run_program(*PROGRAM, "--barycentre", "--chart", "riemann")
        self.assert_close(np.load("out/barycentre.npy"), points[2], 1e-10)

    def test_a_mean_of_more_files_than_may_be_open(self):
        nodes = np.linspace(-0.3, 0.3, 80)
        self.save(map(self.curve, nodes), nodes)
        self.run_program("prlimit", "--nofile=50", *PROGRAM, "--barycentre")
        self.assert_close(np.load("out/barycentre.npy"), self.start, 1e-2)

    def test_a_mean_asks_whether_opposite_signs_are_arbitrary(self):
        nodes = np.linspace(-0.3, 0.3, 7)
        bases = [self.curve(t) * self.random.choice([-1, 1], 3) for t in nodes]
        self.save(bases, nodes)
        self.assertIn("--align signs", self.run_program(*PROGRAM, "--barycentre").stderr)
        aligned = self.run_program(*PROGRAM, "--barycentre", "--align", "signs")
        self.assertNotIn("--align", aligned.stderr)
        for mean in np.load("out/barycentre.npy"), stiefel.mean(bases, align="signs"):
            self.assert_close(abs(mean.T @ self.start), np.eye(3), 1e-2)

    def test_validation_and_results_share_one_fit(self):
        (alone,) = self.interpolate("--at", 0.3)
        with mock.patch.object(stiefel._core, "Fitter", wraps=stiefel._core.Fitter) as fitter:
            self.assert_close(self.interpolate("--at", 0.3, "--validate")[0], alone, 0)
        self.assertEqual(fitter.call_count, 1)
        self.assertEqual(self.result.stderr.count("chose the alignment"), 1)

    def test_a_save_that_dies_while_it_cleans_up_leaves_nothing_for_good(self):
        model = stiefel.fit(NODES, map(self.curve, NODES))
        model.save("model")
        unlink = os.unlink

        def dying(name, **where):
            if str(name).endswith(".npy"):
                raise KeyboardInterrupt
            unlink(name, **where)

        with mock.patch("os.unlink", dying):
            self.assertRaises(KeyboardInterrupt, model.save, "model")
        model.save("model")
        self.assertEqual(sorted(os.listdir()), ["in", "model"])

    def test_a_model_with_a_changed_origin_is_refused(self):
        times = 10**18 + 10**6 * np.arange(5)
        stiefel.fit(times, [self.curve(k / 9) for k in range(5)]).save("model")
        self.assertEqual(stiefel.load("model").nodes.tolist(), times.tolist())
        manifest = Path("model/manifest.json")
        text = manifest.read_text()
        for changed in text.replace("int64 1", "int64 2"), re.sub(r',\s*"origin": ".*"', "", text):
            manifest.write_text(changed)
            self.assertRaisesRegex(stiefel.InvalidArgument, "checksum", stiefel.load, "model")

    def test_the_barycentre_of_snapshots_ignores_the_signs_of_their_modes(self):
        nodes = np.linspace(-0.3, 0.3, 7)
        self.save([self.curve(t) * [3, 2, 1] @ self.point(5, 3).T for t in nodes], nodes)
        self.run_program(*PROGRAM, "--barycentre", "--rank", 3)
        self.assert_close(abs(np.load("out/barycentre.npy").T @ self.start), np.eye(3), 1e-2)

    def test_bad_lists_and_flags(self):
        good = "t,file\n0,U0.npy\n1,U1.npy\n"
        for text, flags, *words in [
            (good + "1.0,U2.npy\n", [], "list.csv:4", "list.csv:3", "repeats"),
            (good + "nan,U2.npy\n", [], "list.csv:4", "finite"),
            (good + "#DIV/0!,U2.npy\n", [], "list.csv:4", "not a number"),
            (good + "2,absent.npy\n", [], "list.csv:4", "absent.npy"),
            ("0,U0.npy\n1,U1.npy\n", [], "t,file"),
            ("t,file\n0,U0.npy\n", [], "at least two"),
            (good, ["--scheme", "hermite"], "derivative", "U0.npy"),
            (good, ["--anchor", "0.3"], "no sample at t = 0.3"),
            (good, ["--validate"], "three"),
            (good, ["--at", "nan"], "finite"),
            ("t,s,file\n0,0,U0.npy\n1,2,U1.npy\n", [], "t:s"),
        ]:
            with self.subTest(text=text, flags=flags):
                Path("in/list.csv").write_text(text)
                self.assert_refused([*PROGRAM, "--at", 0.5, *flags], *words)
                self.assertFalse(Path("out").exists())

    def test_no_input_is_overwritten(self):
        self.interpolate("--at", "0.1,0.6")
        Path("out/again.csv").write_bytes(Path("out/index.csv").read_bytes())
        for samples in ["out/index.csv", "out/again.csv"]:
            command = [
                "stiefel-interpolate",
                "--samples",
                samples,
                "--at",
                0.3,
                "--out",
                "out",
            ]
            self.assert_refused(command, "overwrite the input")
        Path("out/index.csv").write_text("my own notes\n")
        self.assert_refused([*PROGRAM, "--at", 0.3], "not written by")

    def test_the_defaults_are_those_of_python(self):
        bases = [self.curve(t) for t in NODES]
        (found,) = self.interpolate("--at", 0.3, "--barycentre")
        self.assert_close(found, stiefel.fit(NODES, bases)(0.3))
        self.assert_close(np.load("out/barycentre.npy"), stiefel.mean(bases))

    def test_a_model_of_dates_is_evaluated_at_dates(self):
        days = np.datetime64("2024-01-01") + np.arange(len(NODES))
        model = stiefel.fit(days, [self.curve(t) for t in NODES])
        model.save("model")
        at = "2024-01-02T12:30"
        self.assert_close(self.at(at, source=("--model", "model")), model(np.datetime64(at)))

    def test_earlier_results_go_and_the_users_files_stay(self):
        names = lambda: sorted(file.name for file in Path("out").glob("*.npy"))
        self.interpolate("--at", "0.1,0.3,0.6", "--derivative", "--barycentre")
        for name in ["interpolated_002.npy", "global_basis.npy"]:
            np.save(f"out/{name}", [1, 2])
        self.interpolate("--at", 0.9, "--method", "single", "--anchor", "out/barycentre.npy")
        mine = ["global_basis.npy", "interpolated_000.npy", "interpolated_002.npy"]
        self.assertEqual(names(), ["barycentre.npy", *mine])
        self.interpolate("--at", 0.9)
        self.assertEqual(names(), mine)
        for flags in [["--at", "0.1,0.2,0.3"], ["--global-basis", 2]]:
            self.assert_refused([*PROGRAM, *flags], "not written by")
        self.assertEqual(names(), mine)
        self.assertEqual(np.load("out/interpolated_002.npy").tolist(), [1, 2])

    def test_results_of_earlier_releases_are_known_by_their_index(self):
        self.interpolate("--at", "0.1,0.3", "--derivative")
        Path("out/.stiefel-results.json").unlink()
        np.save("out/values_000.npy", [1, 2])
        self.interpolate("--at", 0.9)
        names = sorted(file.name for file in Path("out").glob("*.npy"))
        self.assertEqual(names, ["interpolated_000.npy", "values_000.npy"])

    def test_an_interrupt_leaves_nothing_behind(self):
        command = [*PROGRAM, "--at", ",".join(["0.3"] + ["1.1"] * 5000)]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            # The warnings fill the pipe, so the program cannot finish before the signal.
            next(line for line in process.stderr if "extrapolation" in line)
            process.terminate()
            process.communicate()
        self.assertEqual(process.returncode, -signal.SIGTERM)
        self.assertFalse(Path("out").exists())

    def test_worked_example(self):
        self.run_program("stiefel-pod-example", "--out", "pod")
        self.run_program(*PROGRAM[:2], "pod/samples.csv", "--at", 0.375, "--out", "pod")
        found, truth = (
            np.load("pod/interpolated_000.npy"),
            np.load("pod/true_0.375.npy"),
        )
        nearest = subspace_error(truth, np.load("pod/basis_0.3.npy"))
        self.assertLess(subspace_error(truth, found), nearest / 10)
        self.assertTrue(Path("pod/pod_example.png").read_bytes().startswith(b"\x89PNG"))
        rows = rows_of("pod/galerkin/galerkin.csv")
        worst = lambda name: max(float(row["error"]) for row in rows if row["model"] == name)
        self.assertLess(worst("interpolated basis"), worst("nearest basis"))


if __name__ == "__main__":
    unittest.main()
