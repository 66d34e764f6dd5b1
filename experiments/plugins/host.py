"""Runs one Python plugin for the programs, which call it over a socket; see python_plugin.cpp."""

from __future__ import annotations

import ast
import contextlib
import errno
import functools
import gc
import importlib.util
import inspect
import io
import json
import os
import re
import select
import signal
import socket
import struct
import sys
import time
import traceback
import types
from pathlib import Path
from typing import Any

CHANNEL = 3
HEADER = struct.Struct("=3qd")  # the sizes of a message's three parts, and its number
ATTRIBUTES = ("name", "anchor", "n", "p", "seed", "points", "derivatives")  # no parameter's name
# Errors of the machine, which say nothing about the plugin.
ACCIDENTS = (errno.ENOMEM, errno.ENOSPC, errno.EDQUOT, errno.EIO, errno.EMFILE, errno.ESTALE)
SYSTEM_FOLDERS = (sys.prefix, sys.base_prefix, "/proc", "/sys", "/dev", "/etc", "/usr")


class Refusal(Exception):
    """A fault of the plugin that the host has found, in words that need no traceback."""


class Terminated(BaseException):
    """SIGTERM has interrupted the plugin."""


class OpenedFiles:
    """Notices, through an audit hook, the files that the plugin opens outside the installation."""

    def __init__(self) -> None:
        self.modes: dict[str, str] = {}  # r for read, and w for written
        self.unreported: list[str] = []
        # A traceback reads the host's own sources.
        self.declared = {os.path.realpath(file) for file in Path(__file__).parent.glob("*.py")}
        self.system = tuple(os.path.realpath(folder) + "/" for folder in SYSTEM_FOLDERS)

    def notice(self, event: str, arguments: tuple[Any, ...]) -> None:
        """The hook. A file that the plugin writes is its output, and no input."""
        if event == "open" and not isinstance(arguments[0], int):
            path = os.path.abspath(os.fsdecode(arguments[0]))
            mode = "w" if arguments[2] & (os.O_WRONLY | os.O_RDWR) else "r"
            if self.modes.get(path) not in (mode, "w"):
                self.modes[path] = mode
                self.unreported.append(path)

    def report(self) -> bytes:
        """The new files, each after its mode and before a zero byte."""
        listed = ""
        while self.unreported:
            path = self.unreported.pop()
            mode = self.modes[path]
            if "/__pycache__/" in path and path.endswith(".pyc"):
                path = importlib.util.source_from_cache(path)
            real = os.path.realpath(path)
            if not (real in self.declared or real.startswith(self.system) or "-packages/" in real):
                listed += f"{mode}{path}\0"
        return os.fsencode(listed)


def import_stiefel() -> Any:
    """The package if this Python has it, and else just what a plugin needs of it."""
    try:
        return importlib.import_module("stiefel._extensions") and sys.modules["stiefel"]
    except ImportError as error:
        reason = f"needs the package in {sys.executable}, which cannot import it: {error}"

    def refuse(name: str) -> None:
        raise AttributeError(f"stiefel.{name} {reason}")

    package = sys.modules["stiefel"] = types.ModuleType("stiefel")
    vars(package).update(__path__=[str(Path(__file__).parent)], __getattr__=refuse)
    for name in ("stiefel._errors", "stiefel._extensions"):
        sys.modules.pop(name, None)
        vars(package).update(inspect.getmembers(importlib.import_module(name), inspect.isclass))
    return package


def declares_files(definition: ast.ClassDef) -> bool:
    """Whether a class assigns `files`. This must be known before the plugin's first line runs."""
    lines = [line for line in definition.body if type(line) in (ast.Assign, ast.AnnAssign)]
    names = [node for line in lines for node in ast.walk(line) if isinstance(node, ast.Name)]
    return any(name.id == "files" and isinstance(name.ctx, ast.Store) for name in names)


class Host:
    """A plugin, and the instances of its classes."""

    def __init__(self, path: str) -> None:
        self.path = path
        self.folder = Path(os.path.abspath(path)).parent
        self.seconds = 0.0  # that the last call has spent in the plugin's own code
        self.opened = OpenedFiles()

    def load(self, source: bytes) -> bytes:
        """Runs the file, and describes its classes in JSON."""
        self.numpy = importlib.import_module("numpy")
        stiefel = self.stiefel = import_stiefel()
        module = sys.modules["stiefel_plugin"] = types.ModuleType("stiefel_plugin")
        module.__file__ = os.path.abspath(self.path)
        self.opened.declared.add(os.path.realpath(self.path))
        tree = ast.parse(source, self.path)
        definitions = [node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
        if any(map(declares_files, definitions)):  # It finds them by name, in a run folder too.
            os.chdir(self.folder)
            sys.path.insert(0, str(self.folder))
        sys.addaudithook(self.opened.notice)
        exec(compile(tree, self.path, "exec", dont_inherit=True), vars(module))  # noqa: S102
        lines = {definition.name: definition.lineno for definition in definitions}
        bases = self.bases = (stiefel.Chart, stiefel.Curve, stiefel.Interpolator)
        found = {
            value: lines.get(key, 1)
            for key, value in vars(module).items()
            if inspect.isclass(value) and issubclass(value, bases) and value not in bases
            if not key.startswith("_")
        }
        self.classes = [c for c in found if not (inspect.isabstract(c) and c.__subclasses__())]
        return json.dumps([self.describe(kind, found[kind]) for kind in self.classes]).encode()

    def describe(self, kind: Any, line: int) -> dict[str, Any]:
        """What a class declares. Numbers are given as text, since JSON has no NaN."""
        origin = f"{self.path}:{line}"
        if missing := " and ".join(sorted(kind.__abstractmethods__)):
            raise Refusal(f"{origin}: the class {kind.__name__} must define {missing}")
        base = next(base for base in self.bases if issubclass(kind, base))
        files = [kind.files] if isinstance(kind.files, str) else kind.files
        self.opened.declared.update(os.path.realpath(self.folder / file) for file in files)
        fields = {
            "base": base.__name__,
            "line": line,
            "name": str(vars(kind).get("name", kind.__name__.lower())),
            "has_derivative": getattr(kind, "derivative", None) != self.stiefel.Curve.derivative,
            "files": [os.path.relpath(self.folder / file, self.folder) for file in files],
            "parameters": {},
        }
        for key, default in kind.parameters.items():
            is_word = isinstance(default, str) and re.fullmatch(r"[A-Za-z][\w.-]*", default)
            if not (str(key).isidentifier() and (is_word or isinstance(default, (int, float)))):
                raise Refusal(f"{origin}: the parameter {key!r} needs a number or word as default")
            if hasattr(base, key) or key in ATTRIBUTES:
                raise Refusal(f"{origin}: a parameter cannot be called {key!r}, which is in use")
            plain = next(t for t in (bool, int, float, str) if isinstance(default, t))
            fields["parameters"][key] = {"type": plain.__name__, "default": str(default)}
        if base is self.stiefel.Chart:
            fields["implements"] = str(kind.implements or "")
            fields["depends_on_beta"] = bool(kind.depends_on_beta)
            for key in ("lipschitz", "radius", "second_order_beta", "beta", "order"):
                try:
                    value = getattr(kind, key)
                    fields[key] = "" if value is None else repr(float(value))
                except (TypeError, ValueError):
                    raise Refusal(f"{origin}: {key} must be a number, not {value!r}") from None
        return fields

    def matrices(self, data: bytes, n: int, p: int) -> list[Any]:
        """Fresh arrays of the entries, which come column by column."""
        return [
            m.T.copy() for m in self.numpy.ndarray((len(data) // (8 * n * p), p, n), buffer=data)
        ]

    def timed(self, function: Any, *arguments: Any) -> Any:
        """Calls the plugin's own code."""
        start = time.perf_counter()
        result = function(*arguments)
        self.seconds += time.perf_counter() - start
        return result

    @functools.lru_cache(maxsize=64)  # noqa: B019
    def configured(self, identity: bytes) -> Any:
        """A class, with the parameters that the config sets."""
        index, given = json.loads(identity)
        kind = self.classes[index]
        values = {key: type(kind.parameters[key])(value) for key, value in given.items()}
        return type(kind)(kind.__name__, (kind,), values) if values else kind

    @functools.lru_cache(maxsize=16)  # noqa: B019
    def instance(self, identity: bytes) -> tuple[Any, int, int]:
        """The curve, the chart at an anchor, or the interpolator of four matrices; and its shape."""
        class_identity, numbers, data = identity.split(b"\n", 2)
        kind = self.configured(class_identity)
        n, p, seed, beta = json.loads(numbers)
        matrices = self.matrices(data, n, p)
        for matrix in matrices:
            matrix.flags.writeable = False  # Later calls share it.
        if len(matrices) == 1:
            return self.timed(kind._at, matrices[0], float(beta)), n, p
        return self.timed(kind, matrices[:2], matrices[2:]) if data else kind(n, p, seed), n, p

    def call(self, identity: bytes, method: str, data: bytes, t: float) -> bytes:
        """The entries of the result, or none if the plugin leaves it to us."""
        self.seconds = 0.0
        owner, n, p = self.instance(identity)
        if method == "setup":
            return b""
        returned = self.timed(getattr(owner, method), *(self.matrices(data, n, p) or [t]))
        if returned is None and method not in ("retract", "inverse", "point"):
            return b""
        result = self.numpy.asarray(returned)
        if result.dtype.kind not in "fiu":
            what = "None" if returned is None else f"values of type {result.dtype}"
            raise Refusal(f"it returned {what}, and not real numbers")
        if result.shape != (shape := () if method == "margin" else (n, p)):
            raise Refusal(f"it returned the shape {result.shape}, and not {shape}")
        return bytes(result.astype(float, copy=False).tobytes("F"))

    def explain(self, error: BaseException, file: str) -> str:
        """The error, after the plugin's line that led to it."""
        if isinstance(error, Refusal):
            return str(error)
        frames = traceback.walk_tb(error.__traceback__)
        lines = [f":{line}" for frame, line in frames if frame.f_code.co_filename == self.path]
        text = str(error)
        if isinstance(error, SyntaxError) and error.filename == self.path:
            lines, text = [f":{error.lineno}"], error.msg
        elif isinstance(error, ImportError):
            cure = f"if the module is your own, give a class the line: files = ['{error.name}.py']"
            text += f" (in {sys.executable}; STIEFEL_PYTHON names another Python; {cure})"
        return f"{file}{lines[-1] if lines else ''}: {type(error).__name__}: {text[:1000]}"

    def answer(self, identity: bytes, method: bytes, data: bytes, t: float) -> tuple[bytes, bytes]:
        """No error and the result, or else the error's base classes and its explanation."""
        try:
            if method == b"load":
                return b"", self.load(data)
            return b"", self.call(identity, method.decode(), data, t)
        except Terminated:
            raise
        except BaseException as error:  # noqa: BLE001
            kinds = [
                f"{kind.__module__.split('.')[0]}.{kind.__name__}" for kind in type(error).mro()
            ]
            if isinstance(error, OSError) and error.errno in ACCIDENTS:
                kinds.append("accident")
            file = self.path if method == b"load" else Path(self.path).name
            return " ".join(kinds).encode(), self.explain(error, file).encode(errors="replace")


def start_watchdog() -> None:
    """Forks a process that ends this one and all that it started, once the program has gone.

    A thread could not do that while the plugin holds the GIL, or after this process was killed.
    """
    os.setpgid(0, 0)
    worker = os.getpid()
    if os.fork() != 0:
        return
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    hangup = select.poll()
    hangup.register(CHANNEL, select.POLLHUP)
    while os.getppid() == worker and not hangup.poll(100):
        pass
    for tick in range(100):  # An idle worker ends by itself, and a busy one gets five seconds.
        if os.getppid() != worker:
            break
        if tick == 4:
            os.kill(worker, signal.SIGTERM)
        time.sleep(0.05)
    os.killpg(0, signal.SIGKILL)


def serve(host: Host) -> None:
    """Answers until the channel closes."""
    channel = socket.socket(fileno=os.dup(CHANNEL))
    stream = channel.makefile("rb")
    while len(header := stream.read(HEADER.size)) == HEADER.size:
        *sizes, t = HEADER.unpack(header)
        identity, method, data = map(stream.read, sizes)
        reply = (*host.answer(identity, method, data, t), host.opened.report())
        channel.sendall(HEADER.pack(*map(len, reply), host.seconds) + b"".join(reply))


def main() -> None:
    """Serves, and then lets the plugin finish its files."""

    def terminate(*_: object) -> None:
        raise Terminated

    start_watchdog()
    signal.signal(signal.SIGTERM, terminate)
    os.set_inheritable(CHANNEL, False)
    # The program has a process for each of its threads, and the last digits depend on the count.
    for library in ("OMP", "OPENBLAS", "MKL", "BLIS"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    try:
        with contextlib.suppress(ConnectionError):
            serve(Host(sys.argv[1]))
    except Terminated:
        sys.exit(128 + signal.SIGTERM)
    finally:
        signal.signal(signal.SIGTERM, lambda *_: None)
        # Python's own exit may close a file before its buffer, or wait for a thread for ever.
        for stream in gc.get_objects():
            if type(stream) in (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom):
                with contextlib.suppress(ValueError, OSError):
                    stream.flush()


if __name__ == "__main__":
    main()
