"""Plugins that cannot be loaded, fail or hang, and the copies that a run keeps."""

import os
import shutil
import signal
import subprocess
import time
import unittest
from pathlib import Path
from unittest import mock

from plugin_files import FIRST_FREE_LINE, SMALL, PluginTest
from toolchain import BUILD, COMPILER

SWEEP = "experiment = hermite-qr\nplugins = mine.py\nn = 8\np = 3\nsteps = 2\nseed = 0..1\n"
FEWER_INPUTS = {
    "accuracy": {"samples": 1},
    "conditioning": {"starts": 1, "samples": 1, "small": 2},
    "hermite-ensemble": {"curves": 3},
    "hermite-interpolators": {"curves": 2},
    "hermite-qr": {"n": "8 16", "p": 3},
    "injectivity": {"beta": 1},
    "interpolation-study": {"counts": "5 9"},
    "neighbourhoods": {"starts": 1, "samples": 1, "small": 2},
}


def is_running(process):
    stat = Path(f"/proc/{process}/stat")
    return stat.exists() and stat.read_text().rpartition(") ")[2][0] != "Z"


class Faults(PluginTest):
    def test_a_failing_chart_gets_a_row_with_the_reason_and_the_rest_goes_on(self):
        cases = (
            ("retract", "1 / 0", f"mine.py:{FIRST_FREE_LINE + 2}: ZeroDivisionError"),
            ("retract", "x.T", "the shape (3, 8), and not (8, 3)"),
            ("retract", "np.nan * x", "NaN"),
            ("retract", "None", "returned None"),
            ("retract", "1j * x", "complex"),
            ("retract", "exit(0)", "SystemExit"),
            ("inverse", "x", "no tangent"),
            ("inverse", "2 * super().inverse(x)", "no inverse"),
            ("inverse_derivative", "np.inf * x", "NaN or infinity"),
        )
        text = "".join(
            f"class Mine{k}(_Cayley):\n  def {method}(self, x, *_):\n    return {body}\n"
            for k, (method, body, _) in enumerate(cases)
        )
        result = self.hermite("--plugins", self.plugin(text))
        self.assertEqual(len(self.rows("run/hermite_qr.csv", method="cayley")), 5)
        for k, (_, body, reason) in enumerate(cases):
            with self.subTest(body):
                self.assertIn(f"warning: mine{k}: failed", result.stderr)
                row = self.rows("run/undefined.csv", method=f"mine{k}")[0]
                self.assertEqual(row["reason"], "plugin_failed")
                self.assertIn(reason, row["message"])
                self.assertEqual(self.rows("run/hermite_qr.csv", method=f"mine{k}"), [])

    def test_every_experiment_and_the_report_outlive_a_chart_that_leaves_the_manifold(self):
        self.plugin("""
            class Mine(_Cayley):
                lipschitz, radius, second_order_beta = 2, 1, 0.5
                def retract(self, xi):
                    return self.anchor + xi
        """)
        # The chart fails on its first input, so the costly experiments need only a few.
        shutil.copytree(Path(os.environ["STIEFEL_SOURCE_DIR"], "configs/quick"), "small")
        for name, changes in FEWER_INPUTS.items():
            file = Path("small", f"{name}.ini")
            kept = [s for s in file.read_text().splitlines() if s.split(" =")[0] not in changes]
            file.write_text("\n".join([*kept, *(f"{k} = {v}" for k, v in changes.items())]))
        command = [
            "stiefel-reproduce",
            "--configs=small",
            "--all",
            "--plugins=mine.py",
            "--out=all",
        ]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        self.assertIn("Report:", result.stdout, result.stderr)
        for row in self.rows("all/error-bounds/error_bounds.csv", retraction="mine"):
            self.assertEqual(row["distance"], "")
            self.assertIn("left the manifold", row["failure"])
        self.assertIn("mine failed", Path("all/report.html").read_text())
        for file in Path("all").glob("*/claims.csv"):
            for row in self.rows(file):
                is_declared = row["claim"].startswith("declared-")
                self.assertNotEqual(row["verdict"], "holds" if is_declared else "violated", row)

    def test_a_wrong_derivative_is_found(self):
        self.plugin("""
            class Mine(_Cayley):
                def retract_derivative(self, xi, direction):
                    return direction
        """)
        self.hermite("--plugins", "mine.py")
        failed = self.rows("run/plugins.csv", outcome="failed")
        self.assertTrue(any("derivative" in row["check"] for row in failed), failed)

    def test_a_wrong_derivative_of_the_inverse_gives_no_errors(self):
        """One is slightly wrong everywhere, and one only on a shape that the invariants miss."""
        self.plugin("""
            class Right(_Cayley):
                factor = staticmethod(lambda v: 1)
                def inverse_derivative(self, v, d):
                    u = self.anchor
                    f = np.linalg.inv(np.eye(v.shape[1]) + u.T @ v)
                    g = f @ u.T @ d @ f
                    return 2 * (d @ f - v @ g - u @ g.T) * self.factor(v)
            class Everywhere(Right): factor = staticmethod(lambda v: 1 + 1e-5)
            class Somewhere(Right): factor = staticmethod(lambda v: 1 + (len(v) == 9))
        """)
        self.run_program(
            "stiefel-hermite-qr", *SMALL[2:], "--n=9", "--plugins=mine.py", "--out=run"
        )
        for name in ("right", "everywhere", "somewhere"):
            self.assertEqual(
                bool(self.rows("run/hermite_qr.csv", method=name)), name == "right", name
            )

    def test_a_curve_with_a_wrong_derivative_gives_no_errors(self):
        self.plugin("""
            class Still(stiefel.Curve):
                def point(self, t):
                    return np.eye(self.n, self.p)
                def derivative(self, t):
                    return np.eye(self.n, self.p, -self.p)
        """)
        self.hermite("--plugins", "mine.py", "--curve", "still")
        self.assertEqual(self.rows("run/hermite_qr.csv"), [])
        self.assertIn("from finite differences", self.rows("run/undefined.csv")[0]["message"])

    def test_what_cannot_be_loaded_is_refused_with_its_line(self):
        Path("helper.py").touch()
        for text, reason in (
            ("import helper", "files = ['helper.py']"),
            ("def (", "SyntaxError"),
            ("import no_such_module", "STIEFEL_PYTHON"),
            ('class A(_Cayley): name = "cayley"', "in use"),
            ('class A(_Cayley): name = "svd"', "in use"),
            ('class A(_Cayley): name = "a`b`"', "cannot be a name"),
            ('class A(_Cayley): implements = "calyey"', "calyey"),
            ("class A(_Cayley): lipschitz = -1", "positive"),
            ('class A(_Cayley): radius = "pi"', "a number"),
            ("class A(_Cayley): order = 4", "second_order_beta"),
            ('class A(_Cayley): parameters = {"radius": 1}', "in use"),
            ("class A(stiefel.Chart): pass", "must define retract"),
        ):
            with self.subTest(text):
                stderr = self.hermite("--plugins", self.plugin(text), code=2).stderr
                self.assertIn(f"mine.py:{FIRST_FREE_LINE}", stderr)
                self.assertIn(reason, stderr)
        Path("text.so").write_text("no library")
        for arguments, reason in (
            ([self.plugin("")], "no subclass"),
            (["absent.py"], "absent.py"),
            (["text.so"], "text.so"),
            ([self.plugin(file="a.py"), self.plugin(file="b.py")], "in use by a.py"),
            (["a.py", "--charts", "mien"], "did you mean 'mine'"),
        ):
            self.assertIn(reason, self.hermite("--plugins", *arguments, code=2).stderr)
        self.assertFalse(Path("run").exists())

    def compile(self, body):
        Path("bad.cpp").write_text(
            "#include <unistd.h>\n#include <fstream>\n#include <stiefel/plugin.hpp>\n"
            f"void stiefel_plugin(stiefel::Plugin& p) {{ {body} }}\n"
        )
        eigen = self.run_program("pkg-config", "--cflags", "eigen3").stdout.split()
        headers = Path(os.environ["STIEFEL_SOURCE_DIR"], "lib/include")
        flags = ["-std=c++20", "-DEIGEN_MAX_ALIGN_BYTES=64", f"-I{headers}", *eigen, "-fPIC"]
        self.run_program(
            *COMPILER, *flags, "-shared", "bad.cpp", f"-L{BUILD}/lib", "-lstiefel", "-o", "bad.so"
        )

    def test_a_library_takes_parameters_but_no_name_in_use_and_may_not_exit(self):
        self.compile(
            'auto type = stiefel::chart_type("qr"); const double k = p.parameter("mine.k", 0);'
            'if (k > 0) type.name = "mine";'
            "if (k > 1) type.make = [k](auto, double) {"
            "  k == 2 ? std::exit(0) : k == 3 ? _exit(0) : k == 4 ? std::quick_exit(0) : std::abort();"
            "  return nullptr; };"
            "if (k == 6) std::_Exit(0);"
            'if (k == 7) { printf("%d\\n", getpid()); fflush(stdout); pause(); }'
            'static std::ofstream calls("calls.txt", std::ios::app);'
            "if (k == 1) type.make = [make = type.make](auto u, double beta) {"
            '  calls << getpid() << "\\n"; return make(u, beta); };'
            "p.add_chart(type);"
            'p.add_interpolator({"native", stiefel::rational_interpolant});'
        )
        run = lambda *more, code: self.hermite("--plugins", "bad.so", *more, code=code).stderr
        self.assertIn("bad.cpp:4: the name 'qr'", run(code=2))
        for way in (2, 3, 4, 6):
            self.assertIn("a plugin called exit()", run("--mine.k", way, code=1))
        run("--mine.k", 5, code=-signal.SIGABRT)
        for number in (signal.SIGINT, signal.SIGKILL):
            command = ["stiefel-hermite-qr", "--plugins=bad.so", "--mine.k=7", "--out=run"]
            with subprocess.Popen(command, stdout=subprocess.PIPE) as program:
                process = int(program.stdout.readline())
                program.send_signal(number)
            self.assertEqual(program.returncode, -number)
            self.assert_ends(process)
        self.assertFalse(Path("run").exists())
        Path("sweep.ini").write_text(SWEEP.replace("mine.py", "bad.so") + "mine.k = 1")
        self.run_program("stiefel-sweep", "--config", "sweep.ini", "--out", "sweep")
        self.assertTrue(self.rows("sweep/hermite_qr.csv", method="mine"))
        self.assertEqual(len(set(Path("calls.txt").read_text().split())), 3)  # with the two runs
        run("--mine.k", 1, "--interpolators", "native", "rational", code=0)
        errors = lambda name: self.numbers("run/hermite_qr.csv", "error_frobenius", method=name)
        self.assertEqual(errors("native"), errors("rational"))

    def test_an_accident_is_no_result(self):
        for body, reason in (
            ("os.kill(os.getpid(), 9)", "Killed, in mine.inverse"),
            ("os.fork() and os._exit(0); time.sleep(600)", "exit code 0"),
            ("raise MemoryError", "MemoryError"),
            ("open('/dev/full', 'wb', 0).write(b'x')", "No space left"),
        ):
            with self.subTest(body):
                self.plugin(f"""
                    import os, time
                    class Mine(_Cayley):
                        def inverse(self, v):
                            if len(v) == 8:
                                {body}
                            return super().inverse(v)
                """)
                self.assertIn(reason, self.hermite("--plugins", "mine.py", code=1).stderr)
                self.assertFalse(Path("run").exists())

    def test_a_sweep_leaves_no_process_and_no_unflushed_file(self):
        self.plugin("""
            import os, subprocess
            helper = subprocess.Popen(["sleep", "600"])
            log = open(f"log-{helper.pid}", "w")
            log.write("loaded")
            class Mine(_Cayley): pass
        """)
        Path("sweep.ini").write_text(SWEEP)
        self.run_program("stiefel-sweep", "--config", "sweep.ini", "--out", "sweep")
        logs = list(Path().glob("log-*"))
        self.assertEqual([log.read_text() for log in logs], 3 * ["loaded"])
        for log in logs:
            self.assert_ends(log.name.removeprefix("log-"))

    def assert_ends(self, process):
        deadline = time.monotonic() + 60
        while is_running(process):
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)

    def test_a_plugin_needs_only_numpy(self):
        with mock.patch.dict(os.environ, PYTHONPATH=""):
            self.hermite("--plugins", self.plugin())
        self.assertEqual(len(self.rows("run/hermite_qr.csv", method="mine")), 5)

    def test_a_moved_folder_runs_again_and_is_read_without_python(self):
        self.hermite("--plugins", self.plugin(file="my own, #1.py"))
        os.remove("my own, #1.py")
        shutil.move("run", "else where")
        self.hermite("--config", "else where/config.ini", out="again")
        old, new = (Path(f, "hermite_qr.csv").read_text() for f in ("else where", "again"))
        self.assertEqual(old, new)
        self.assertIn("mine", new)
        with mock.patch.dict(os.environ, STIEFEL_PYTHON="no-such-python"):
            self.run_program("stiefel-report", "again")
            self.run_program("stiefel-compare", "else where", "again")
            self.assertIn(
                "no-such-python", self.hermite("--config", "again/config.ini", code=2).stderr
            )

    def test_a_sweep_grows_with_its_plugin_and_notices_a_change(self):
        self.plugin()
        Path("sweep.ini").write_text(SWEEP)
        sweep = ["stiefel-sweep", "--config", "sweep.ini", "--out", "sweep"]
        self.run_program(*sweep)
        grown = self.run_program(*sweep, "--set", "seed=0..2")
        self.assertIn("1 runs computed, 2 already there", grown.stdout + grown.stderr)
        self.plugin("class Mine(_Cayley): lipschitz = 2")
        self.assert_refused([*sweep, "--set", "seed=0..3"], "mine.py' has changed")
        os.remove("mine.py")
        self.run_program("stiefel-sweep", "--config", "sweep/config.ini", "--out", "again")
        with mock.patch.dict(os.environ, STIEFEL_PYTHON="no-such-python"):
            self.run_program("stiefel-report", "sweep", "--baseline", "cayley")
            self.run_program("stiefel-compare", "sweep", "again")
        (row,) = self.rows("sweep/tables/paired.csv", series="mine")
        self.assertAlmostEqual(float(row["ratio"]), 1, 6)

    def test_ctrl_c_ends_a_plugin_that_hangs(self):
        self.plugin("""
            import os, subprocess
            class Mine(_Cayley):
                def retract(self, xi):
                    helper = subprocess.Popen(["sleep", "600"])
                    self.log = open(f"host-{os.getpid()}-{helper.pid}", "w")
                    self.log.write("hanging")
                    while True:
                        pass
        """)
        command = ["stiefel-hermite-qr", *map(str, SMALL), "--plugins", "mine.py", "--out", "run"]
        with subprocess.Popen(command, stderr=subprocess.PIPE) as program:
            while program.poll() is None and not list(Path().glob("host-*")):
                time.sleep(0.01)
            program.send_signal(signal.SIGINT)
            self.assertNotIn(b"Traceback", program.communicate(timeout=60)[1])
        self.assertEqual(program.returncode, -signal.SIGINT)
        (host,) = Path().glob("host-*")
        for process in host.name.split("-")[1:]:
            self.assert_ends(process)
        self.assertEqual(host.read_text(), "hanging")
        self.assertFalse(Path("run").exists())


if __name__ == "__main__":
    unittest.main()
