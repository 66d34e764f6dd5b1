"""Runs the package's programs inside the test, which saves importing NumPy and SciPy each time."""

import contextlib
import importlib
import io
import signal
import subprocess
import sys
from unittest import mock

from programs import ProgramTest

MODULES = {
    f"stiefel-{name}": name.replace("-", "_") for name in ("interpolate", "map", "pod-example")
}


class ToolTest(ProgramTest):
    def run_program(self, *command, code=0):
        words = [str(word) for word in command]
        if words[0] not in MODULES:
            return super().run_program(*words, code=code)
        main = importlib.import_module(f"stiefel.cli.{MODULES[words[0]]}").main
        out, err = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True), io.StringIO()
        with (
            mock.patch.object(sys, "argv", words),
            mock.patch.object(signal, "signal"),
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
        ):
            try:
                status = main()
            except SystemExit as end:
                status = end.code
        self.assertEqual(status, code, f"{words}: {err.getvalue()}")
        return subprocess.CompletedProcess(
            words, status, out.buffer.getvalue().decode(), err.getvalue()
        )
