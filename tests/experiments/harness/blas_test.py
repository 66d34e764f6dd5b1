"""The programs under the BLAS and OpenMP settings of a cluster."""

import json
import os
import subprocess
import unittest
from pathlib import Path

from programs import ProgramTest
from toolchain import COMPILER

# Like the real one, it answers to the names of BLIS too.
FLEXIBLAS = """
extern "C" {
int puts(const char*);
static int threads = 4;
int flexiblas_get_num_threads() { return threads; }
void flexiblas_set_num_threads(int count) { puts((threads = count) == 1 ? "held" : "released"); }
long bli_thread_get_num_threads() { return 1; }
void bli_thread_set_num_threads(long) {}
}
"""


@unittest.skipIf(len(COMPILER) > 1, "a sanitizer's runtime must be the first library")
class Blas(ProgramTest):
    def run_with(self, **environment):
        command = ["stiefel-hermite-qr", "--n", "60", "--p", "30", "--steps", "1", "--out", "run"]
        options = {"capture_output": True, "text": True}
        return subprocess.run(command, env=os.environ | environment, check=True, **options).stdout

    def test_binding_by_openmp_takes_no_cores_away(self):
        counts = []
        for binding in ("false", "true"):
            self.run_with(LD_PRELOAD="libgomp.so.1", OMP_PROC_BIND=binding)
            counts.append(json.loads(Path("run/manifest.json").read_text())["threads"])
        self.assertEqual(counts[1], counts[0])

    def test_flexiblas_is_held_to_one_thread_and_released(self):
        Path("mock.cpp").write_text(FLEXIBLAS)
        self.run_program(*COMPILER, "-shared", "-fPIC", "mock.cpp", "-o", "mock.so")
        printed = self.run_with(LD_PRELOAD="./mock.so").split()
        self.assertGreater(printed.count("held"), 0)
        self.assertEqual(printed.count("held"), printed.count("released"))


if __name__ == "__main__":
    unittest.main()
