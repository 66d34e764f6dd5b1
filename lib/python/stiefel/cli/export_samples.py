"""Reads a list of real bases for the key `samples` of stiefel-interpolation-study.

It prints the list's files, each followed by a NUL. Or it prints doubles: the counts m, d, n and p,
and then for each sample its d parameters, its basis and perhaps its derivative, by columns.
"""

import argparse
import os
import sys

import numpy as np

from ..files.bases import Bases, read_shaped
from ..files.paths import BadFile
from ..files.reader import Reader
from ..files.samples import read_samples
from .program import parser_for, run


def _export(flags: argparse.Namespace) -> None:
    reader, out = Reader(lambda _: None), sys.stdout.buffer
    samples = read_samples(reader, flags.samples, lambda _: None)
    if flags.what == "files":
        return out.writelines(os.fsencode(file) + b"\0" for file in samples.files())
    if flags.what == "derivatives" and {len(paths) for paths in samples.paths} != {2}:
        raise BadFile(
            f"{samples.file}: 'derivatives' needs one parameter, and a derivative of each sample"
        )
    bases = Bases(reader, [paths[0] for paths in samples.paths])
    out.write(np.array([*samples.nodes.shape, *bases.shape], float).tobytes())
    for node, (path, *slopes) in zip(samples.nodes, samples.paths):
        parts = [node.astype(float), point := bases.repaired(path, bases.point(path))]
        if flags.what == "derivatives":
            slope = read_shaped(reader, slopes[0], len(point), point.shape[1], path)
            parts.append(bases.repaired(slopes[0], slope, point))
        if any(map(np.iscomplexobj, parts)):
            raise BadFile(f"{path}: the sample is complex, but must be real here")
        out.writelines(part.tobytes("F") for part in parts)


def main() -> int:
    parser = parser_for("samples", "WHAT LIST", __doc__, "")
    parser.add_argument("what", choices=["files", "bases", "derivatives"])
    parser.add_argument("samples")
    return run(parser, _export)
