"""Feeds the files of a list to the package's fit, validation and mean, one sample at a time."""

import argparse
import contextlib
import math
import os
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

import stiefel
from stiefel import InvalidArgument

from .. import _core
from .._fitting import filled_fitter, model_of, trial_of
from .._geometry import Array
from ..files.bases import Bases, read_shaped
from ..files.paths import BadFile, MatrixPath, parse_path
from ..files.reader import Reader
from ..files.samples import SampleList, describe
from .interpolate_flags import FIT_FLAGS, parse_parameters, words
from .program import given, note, progress, warn

_MOST_REMARKS_OF_A_KIND = 50


def print_remarks(remarks: Iterable[stiefel.Remark], reword: Callable[[str], str] = str) -> None:
    counts: Counter[str] = Counter()
    for remark in remarks:
        counts[remark.kind] += 1
        if counts[remark.kind] <= _MOST_REMARKS_OF_A_KIND:
            (warn if remark.is_warning else note)(reword(remark.text))
    for kind, count in counts.items():
        if count > _MOST_REMARKS_OF_A_KIND:
            note(f"{count - _MOST_REMARKS_OF_A_KIND} more remarks of the kind {kind} are not shown")


def anchor_of(text: str | None, samples: SampleList) -> int | MatrixPath | None:
    """A sample's index, or a file that is no sample."""
    if text is None or text == "middle":
        return None
    if (at := parse_parameters(text, samples.names)) is not None:
        if at not in (nodes := samples.nodes.tolist()):
            raise InvalidArgument(
                f"--anchor: {samples.file} has no sample at {describe(samples.names, at)}"
            )
        return int(nodes.index(at))
    if not os.path.exists((path := parse_path(text)).file):
        raise InvalidArgument(
            f"--anchor: {text!r} is not middle, a sample's parameter, or a matrix file"
        )
    for k, (listed, *_) in enumerate(samples.paths):
        if listed[1:3] == path[1:3] and listed.file.samefile(path.file):
            return k
    return path


class Fitting:
    """Its messages name the files where the package says "sample 3"."""

    def __init__(self, flags: argparse.Namespace, reader: Reader, samples: SampleList) -> None:
        lacking = [k for k, paths in enumerate(samples.paths) if len(paths) == 1]
        if flags.scheme == "hermite" and lacking:
            raise InvalidArgument(
                f"{samples.file}: hermite needs a file in the column derivative for "
                f"{samples.describe(lacking[0])}; add it, or use --scheme spline"
            )
        self._samples, self._has_derivatives = samples, len(lacking) < len(samples.paths)
        self.bases = bases = Bases(
            reader, [paths[0] for paths in samples.paths], flags.mass, bool(flags.rank)
        )
        self._read, self._is_complex = 0, bases.is_complex
        # A frame that drops directions may need much less than the samples.
        matrices = 4 + (0 if flags.tolerance else sum(map(len, samples.paths)))
        needed = matrices * math.prod(bases.shape) * (32 if self._is_complex else 8)
        if needed > (memory := os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGESIZE")):
            raise InvalidArgument(
                f"the samples of {samples.file} need about {needed / 2**30:.3g} GiB of memory, "
                f"but there are only {memory / 2**30:.3g} GiB"
            )
        self.options = given(flags, *FIT_FLAGS)
        if flags.scale:
            self.options["scale"] = words(flags.scale)
        if flags.mass:
            self.options["mass"] = bases.mass
        if flags.values:
            shape = len(samples.paths), flags.rank or bases.shape[1]
            self.options["values"] = read_shaped(reader, flags.values, *shape, "the samples")
        if (anchor := anchor_of(self.options.pop("anchor", None), samples)) is not None:
            self.options["anchor"] = (
                anchor if isinstance(anchor, int) else bases.point(anchor, flags.rank)
            )
            self._is_complex |= np.iscomplexobj(self.options["anchor"])

    def reword(self, text: str) -> str:
        count, name = len(self._samples.paths), self._samples.describe
        return re.sub(
            r"\bsample (\d+)", lambda m: name(int(m[1])) if int(m[1]) < count else m[0], text
        )

    def _typed(self, matrix: Array) -> Array:
        self._is_complex |= np.iscomplexobj(matrix)
        return matrix.astype(complex, copy=False) if self._is_complex else matrix

    def _points(self) -> Iterator[Array]:
        self._read = 0
        for paths in self._samples.paths:
            point = self._typed(self.bases.point(paths[0]))
            self._shape, self._read = (len(point), point.shape[1]), self._read + 1
            yield point
            del point  # before the next is read

    def _derivatives(self) -> Iterator[Any]:
        """It is read in step with the points, each sample's after its point."""
        for point, *paths in self._samples.paths:
            slopes = (read_shaped(self.bases.reader, x, *self._shape, point) for x in paths)
            yield list(map(self._typed, slopes)) or None

    def _state(self) -> str:
        count = len(self._samples.paths)
        return f"read {self._read} of {count} samples" if self._read < count else "still computing"

    @contextlib.contextmanager
    def _explaining(self, failure: str) -> Iterator[None]:
        try:
            with progress(self._state):
                yield
        except BadFile:
            raise
        except InvalidArgument as error:
            culprit = self.bases.mass_path if "mass matrix" in str(error) else self._samples.file
            prefix = f"{culprit}: " if error.index is None else ""
            raise InvalidArgument(prefix + self.reword(str(error))) from None
        except stiefel.Error as error:
            raise stiefel.Error(failure.format(self.reword(str(error)))) from None

    def _fitter(self) -> tuple[_core.Fitter, dict[str, Any]]:
        """If a complex file turns up after real ones, all are read again."""
        was_complex, options = self._is_complex, {"align": "auto", **self.options}
        derivatives = self._derivatives() if self._has_derivatives else None
        try:
            return filled_fitter(self._samples.nodes, self._points(), derivatives, options)
        except InvalidArgument:
            if self._is_complex == was_complex:
                raise
        return self._fitter()

    def fit(
        self, validates: bool, needs_model: bool
    ) -> tuple[list[stiefel.Trial], stiefel.Model | None]:
        """The validation and the model share one reading, alignment and choice of the method."""
        method = "--method auto, " if self.options.get("method", "auto") != "auto" else ""
        with self._explaining(f"{{}}. Try {method}another --align, or more samples"):
            fitter, options = self._fitter()
            try:
                trials = list(map(trial_of, fitter.validate())) if validates else []
                model = model_of(fitter, options) if needs_model else None
            finally:
                print_remarks(map(stiefel.Remark._make, fitter.remarks()), self.reword)
        if model and "anchor" in self.options and model.recipe.method != "single":
            warn("--anchor is the centre of --method single, but the fit has another method")
        return trials, model

    def mean(self) -> Array:
        options = {
            k: x for k, x in self.options.items() if k in ("chart", "beta", "align", "mass", "rank")
        }
        failure = "no barycentre: {}. Try another --align or --chart, or fewer samples"
        with self._explaining(failure), warnings.catch_warnings():
            warnings.simplefilter("always", stiefel.StiefelWarning)
            warnings.showwarning = lambda message, *_, **__: warn(self.reword(str(message)))
            bases = list(map(np.array, self._points()))  # A mapping would keep its file open.
            mean = stiefel.mean(bases, self._samples.weights, **options)
        if not options.keys() & {"align", "rank"} and any(
            (np.sum(mean.conj() * np.reshape(basis, mean.shape), axis=0).real < 0).any()
            for basis in bases
        ):
            warn(
                "some columns point away from the barycentre's. If their signs are arbitrary, as "
                "an SVD's are, give --align signs; if they are not, give --align none"
            )
        return mean
