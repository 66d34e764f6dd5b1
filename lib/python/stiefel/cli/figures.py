"""Draws a script of plots/ with gnuplot, in the style of the paper's figures."""

import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .._errors import Error
from .outputs import ResultFolder, csv_bytes
from .program import warn

Rows = Sequence[Sequence[Any]]
_WIDTH = 11  # in inches


def draw(
    folder: ResultFolder, name: str, height: float, tables: Mapping[str, Rows], setup: str = ""
) -> None:
    """Adds NAME.png, .svg and .pdf. The tables must hold no text of the user's."""
    if not shutil.which("gnuplot"):
        return warn(f"{name}.png is left out, since gnuplot is not installed")
    terminals = {
        "png": f"pngcairo size {160 * _WIDTH},{160 * height:.0f} fontscale 1.667 linewidth 1.667 pointscale 2.222",
        "svg": f"svg size {96 * _WIDTH},{96 * height:.0f} dynamic fontscale 1.333 background 'white'",
        "pdf": f"pdfcairo size {_WIDTH}in,{height}in fontscale 0.75 linewidth 1.1",
    }
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(Path(__file__).parent / "plots", scratch, dirs_exist_ok=True)
        for file, (header, *rows) in tables.items():
            # Gnuplot may draw a line across a row whose last cell is empty.
            Path(scratch, file).write_bytes(csv_bytes([header, *([*row, ""] for row in rows)]))
        for kind, terminal in terminals.items():
            commands = f"set encoding utf8; set terminal {terminal} font 'DejaVu Sans,9'; set output 'figure'; {setup}"
            command = ["gnuplot", "--default-settings", "-e", commands, f"{name}.gp"]
            done = subprocess.run(command, cwd=scratch, capture_output=True, text=True, check=False)
            if done.returncode:
                raise Error(f"gnuplot could not draw {name}.{kind}: {done.stderr.strip()}")
            folder.add_bytes(f"{name}.{kind}", Path(scratch, "figure").read_bytes())
