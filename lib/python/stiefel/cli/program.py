"""What the programs share: flags, messages, progress, signals and exit codes."""

import argparse
import contextlib
import io
import os
import re
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import stiefel

from ..files.paths import parse_path


def note(text: str) -> None:
    print("note:", text, file=sys.stderr)


def warn(text: str) -> None:
    print("warning:", text, file=sys.stderr)


def between(least: float, most: float) -> Callable[[str], float]:
    """The type of a flag whose value lies in a range. It is whole if the bounds are."""

    def number(text: str) -> float:
        if not least <= (value := type(least)(text)) <= most:
            raise argparse.ArgumentTypeError(f"expected {least:g} to {most:g}, not {text}")
        return value

    return number


def parser_for(name: str, usage: str, summary: str, example: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        name,
        f"{name} {usage}",
        summary,
        f"example:\n{example}\n\nExit codes: 0 success, 1 no result could be computed, 2 bad usage or input.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser._negative_number_matcher = re.compile(r"-[\d.]")  # so that -1e-3,2 is a value
    add = parser.add_argument
    add("--version", action="version", version=f"{name} {stiefel.__version__}")
    add("--threads", type=between(0, 4096), metavar="N", help="how many to use; 0 for all cores")
    return parser


def add_geometry_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--chart", choices=stiefel.charts(), metavar="C", help="one of %(choices)s")
    add("--beta", type=between(1e-300, 1e300), metavar="X", help="1 is Euclidean, 0.5 canonical")
    add("--mass", type=parse_path, metavar="FILE", help="a mass matrix M or a vector of weights")


def warn_of_unused_beta(chart: str | None, beta: float | None) -> None:
    if chart and beta and not stiefel.charts()[chart].depends_on_beta:
        warn(f"the chart {chart} does not depend on --beta")


def given(flags: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Those of these flags that the user has set."""
    values = {name: getattr(flags, name) for name in names}
    return {name: x for name, x in values.items() if x is not None and x is not False}


@contextlib.contextmanager
def progress(state: Callable[[], str], pause: float = 5.0) -> Iterator[None]:
    """Reports the state every few seconds. The library leaves the interpreter free to do so."""
    start, done = time.monotonic(), threading.Event()

    def report() -> None:
        while not done.wait(pause):
            note(f"after {time.monotonic() - start:.0f} s: {state()}")

    (thread := threading.Thread(target=report)).start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _interrupt(number: int, _: object) -> None:
    raise KeyboardInterrupt(number)


def run(parser: argparse.ArgumentParser, work: Callable[[argparse.Namespace], None]) -> int:
    """Returns the exit code. A signal ends the program once its unfinished files are removed."""
    flags = parser.parse_args()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="surrogateescape")  # A file's name need not be UTF-8.
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _interrupt)
    try:
        if flags.threads is not None:
            stiefel.set_thread_count(flags.threads)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", stiefel.StiefelWarning)  # The programs print remarks.
            work(flags)
        sys.stdout.flush()
        return 0
    except (KeyboardInterrupt, BrokenPipeError) as stop:
        ending = stop.args[0] if isinstance(stop, KeyboardInterrupt) else signal.SIGPIPE
        signal.signal(ending, signal.SIG_DFL)
        os.kill(os.getpid(), ending)
        raise
    except (stiefel.Error, OSError, ImportError, MemoryError) as error:
        text = "out of memory" if isinstance(error, MemoryError) else error
        print(f"{parser.prog}: error: {text}", file=sys.stderr)
        return 2 if isinstance(error, stiefel.InvalidArgument) else 1
