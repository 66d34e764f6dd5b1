"""Runs one Python plugin for the programs, which ask over a socket; see python_plugin.cpp."""

from __future__ import annotations

import ast
import contextlib
import errno
import functools
import gc
import importlib.util
import inspect
import io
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
REQUEST = struct.Struct("=6qd")  # operation, class, n, p, seed, size of the settings, and β or t
REPLY = struct.Struct("=3qd")  # status, sizes of the result and the file list, and seconds taken
# Each operation with the number of matrices that it is sent. A chart's first is its anchor, and an
# interpolator's are its points and derivatives.
OPERATIONS = [
    ("retract", 2),
    ("inverse", 2),
    ("retract_derivative", 3),
    ("inverse_derivative", 3),
    ("margin", 2),
    ("point", 0),
    ("derivative", 0),
    ("__init__", 4),
    ("point", 4),
]
ANSWERED, LEFT_TO_US, OUTSIDE_DOMAIN, NOT_CONVERGED, NOT_IMPLEMENTED, FAILED, ACCIDENT = range(7)
ATTRIBUTES = ("name", "anchor", "n", "p", "seed", "points", "derivatives")  # no parameter's name
# Errors of the machine, which say nothing about the plugin.
ACCIDENTS = (errno.ENOMEM, errno.ENOSPC, errno.EDQUOT, errno.EIO, errno.EMFILE, errno.ESTALE)


class Refusal(Exception):
    """A fault of the plugin that the host has found, in words that need no traceback."""


class Terminated(BaseException):
    """SIGTERM has interrupted the plugin."""


class OpenedFiles:
    """Notices, through an audit hook, the files that the plugin opens outside the installation."""

    def __init__(self) -> None:
        self.is_written: dict[str, bool] = {}
        self.unreported: list[str] = []
        # A traceback reads the host's own sources.
        self.declared = {os.path.realpath(file) for file in Path(__file__).parent.glob("*.py")}
        folders = (sys.prefix, sys.base_prefix, "/proc", "/sys", "/dev", "/etc", "/usr")
        self.system = tuple(os.path.realpath(folder) + "/" for folder in folders if folder != "/")

    def notice(self, event: str, arguments: tuple[Any, ...]) -> None:
        """The hook. A file that the plugin writes is its output, and no input."""
        if event == "open" and not isinstance(arguments[0], int):
            path = os.path.abspath(os.fsdecode(arguments[0]))
            writes = bool(arguments[2] & (os.O_WRONLY | os.O_RDWR))
            if path not in self.is_written or writes > self.is_written[path]:
                self.is_written[path] = writes
                self.unreported.append(path)

    def report(self) -> bytes:
        """The new files, each after r for read or w for written, and before a zero byte."""
        listed = ""
        while self.unreported:
            path = self.unreported.pop()
            mode = "w" if self.is_written[path] else "r"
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
        reason = str(error)
    for name in [name for name in sys.modules if name.split(".")[0] == "stiefel"]:
        del sys.modules[name]
    package: Any = types.ModuleType("stiefel")
    package.__path__ = [str(Path(__file__).parent)]
    sys.modules["stiefel"] = package
    for name in ("_errors", "_extensions"):
        members = vars(importlib.import_module(f"stiefel.{name}")).items()
        vars(package).update({key: value for key, value in members if inspect.isclass(value)})

    def refuse(name: str) -> None:
        raise AttributeError(
            f"stiefel.{name} needs the package in {sys.executable}, which cannot import it: {reason}"
        )

    package.__getattr__ = refuse
    return package


def declares_files(tree: ast.Module) -> bool:
    """Whether a class assigns `files`. This must be known before the plugin's first line runs."""
    classes = [node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
    lines = [line for c in classes for line in c.body if type(line) in (ast.Assign, ast.AnnAssign)]
    names = [node for line in lines for node in ast.walk(line) if isinstance(node, ast.Name)]
    return any(name.id == "files" and isinstance(name.ctx, ast.Store) for name in names)


class Host:
    """A loaded plugin."""

    def __init__(self, path: str, source: bytes) -> None:
        self.path = path
        self.folder = Path(os.path.abspath(path)).parent
        self.source = source
        self.classes: list[Any] = []
        self.seconds = 0.0
        self.opened = OpenedFiles()

    def load(self) -> str:
        """Runs the file, and describes each of its classes in a line."""
        self.numpy = importlib.import_module("numpy")
        self.stiefel = import_stiefel()
        module = sys.modules["stiefel_plugin"] = types.ModuleType("stiefel_plugin")
        module.__file__ = os.path.abspath(self.path)
        self.opened.declared.add(os.path.realpath(self.path))
        tree = ast.parse(self.source, self.path)
        if declares_files(tree):  # It then finds them by name, beside its copy in a run folder too.
            os.chdir(self.folder)
            sys.path.insert(0, str(self.folder))
        sys.addaudithook(self.opened.notice)
        exec(compile(tree, self.path, "exec", dont_inherit=True), vars(module))  # noqa: S102
        lines = {node.name: node.lineno for node in ast.walk(tree) if type(node) is ast.ClassDef}
        bases = self.bases = (self.stiefel.Chart, self.stiefel.Curve, self.stiefel.Interpolator)
        found = {
            value: lines.get(key, 1)
            for key, value in vars(module).items()
            if inspect.isclass(value) and issubclass(value, bases) and value not in bases
            if not key.startswith("_")
        }
        self.classes = [c for c in found if not (inspect.isabstract(c) and c.__subclasses__())]
        return "".join(self.describe(kind, f"{self.path}:{found[kind]}") for kind in self.classes)

    def describe(self, kind: Any, origin: str) -> str:
        """One line of KEY=VALUE fields."""
        if inspect.isabstract(kind):
            missing = " and ".join(sorted(kind.__abstractmethods__))
            raise Refusal(f"{origin}: the class {kind.__name__} must define {missing}")
        is_chart = issubclass(kind, self.stiefel.Chart)
        base = next(base for base in self.bases if issubclass(kind, base))
        own = [m for m, _ in OPERATIONS if getattr(kind, m, None) is not getattr(base, m, None)]
        name = vars(kind).get("name", kind.__name__.lower())
        fields = {"line": origin.rpartition(":")[2], "name": name, "own": " ".join(own)}
        fields["base"] = base.__name__
        if is_chart:
            fields["implements"] = kind.implements or ""
            fields["depends_on_beta"] = "yes" if kind.depends_on_beta else ""
            for key in ("lipschitz", "radius", "second_order_beta", "beta", "order"):
                try:
                    value = getattr(kind, key)
                    fields[key] = "" if value is None else repr(float(value))
                except (TypeError, ValueError):
                    raise Refusal(f"{origin}: {key} must be a number, not {value!r}") from None
        for key, default in kind.parameters.items():
            is_word = isinstance(default, str) and re.fullmatch(r"[A-Za-z][\w.-]*", default)
            if not (str(key).isidentifier() and (is_word or isinstance(default, (int, float)))):
                raise Refusal(f"{origin}: the parameter {key!r} needs a number or word as default")
            if hasattr(base, key) or key in ATTRIBUTES:
                raise Refusal(f"{origin}: a parameter cannot be called {key!r}, which is in use")
            kind_of_value = next(t for t in (bool, int, float, str) if isinstance(default, t))
            fields[f"{kind_of_value.__name__}.{key.lower()}"] = str(default)
        for k, file in enumerate([kind.files] if isinstance(kind.files, str) else kind.files):
            fields[f"file.{k}"] = os.path.relpath(self.folder / file, self.folder)
            self.opened.declared.add(os.path.realpath(self.folder / file))
        for key, value in fields.items():
            if not (isinstance(value, str) and value.isprintable()):
                raise Refusal(f"{origin}: {key} must be a word, not {value!r}")
        return "\t".join(f"{key}={value}" for key, value in fields.items()) + "\n"

    def matrix(self, data: bytes, n: int, p: int) -> Any:
        """A fresh array of the entries, which come column by column."""
        return self.numpy.frombuffer(data).reshape(p, n).T.copy()

    @functools.lru_cache(maxsize=64)  # noqa: B019
    def configured(self, index: int, settings: bytes) -> Any:
        """The class, with the parameters that lines of KEY=VALUE give it."""
        kind = self.classes[index]
        texts = dict(line.split("=", 1) for line in os.fsdecode(settings).splitlines())
        values: dict[str, Any] = {}
        for key, default in kind.parameters.items():
            if (text := texts.get(key.lower())) is not None:
                values[key] = text == "true" if isinstance(default, bool) else type(default)(text)
        return type(kind)(kind.__name__, (kind,), values) if values else kind

    @functools.lru_cache(maxsize=16)  # noqa: B019
    def instance(self, kind: Any, n: int, p: int, seed: int, beta: float, *data: bytes) -> Any:
        """The curve, the chart at an anchor, or the interpolator of four matrices.

        A chart or interpolator has a serial number as its seed, so that each is set up itself.
        """
        if not data:
            return kind(n, p, seed)
        matrices = [self.matrix(entries, n, p) for entries in data]
        for matrix in matrices:
            matrix.flags.writeable = False  # Later calls share it.
        start = time.perf_counter()
        made = kind._at(matrices[0], beta) if len(data) == 1 else kind(matrices[:2], matrices[2:])
        self.seconds += time.perf_counter() - start
        return made

    def call(self, request: tuple[Any, ...], matrices: list[bytes]) -> bytes | None:
        """The entries of the result, or None if the plugin leaves it to us."""
        operation, index, n, p, seed, settings, number = request
        method, kind = OPERATIONS[operation][0], self.configured(index, settings)
        self.seconds = 0.0
        if issubclass(kind, self.stiefel.Chart):
            owner = self.instance(kind, n, p, seed, number, matrices[0])
            arguments = [self.matrix(data, n, p) for data in matrices[1:]]
        else:
            owner, arguments = self.instance(kind, n, p, seed, 0.0, *matrices), [number]
        if method == "__init__":
            return None
        start = time.perf_counter()
        returned = getattr(owner, method)(*arguments)
        self.seconds += time.perf_counter() - start
        if returned is None and method not in ("retract", "inverse", "point"):
            return None
        result = self.numpy.asarray(returned)
        if result.dtype.kind not in "fiu":
            what = "None" if returned is None else f"values of type {result.dtype}"
            raise Refusal(f"it returned {what}, and not real numbers")
        if result.shape != (shape := () if method == "margin" else (n, p)):
            raise Refusal(f"it returned the shape {result.shape}, and not {shape}")
        return bytes(result.astype(float, copy=False).tobytes("F"))

    def files_of(self, module: str | None) -> list[str]:
        """The sources of that module or package, if it lies beside the plugin."""
        found = [*self.folder.glob(f"{module}.py"), *self.folder.glob(f"{module}/**/*.py")]
        return sorted(str(file.relative_to(self.folder)) for file in found)

    def explain(self, error: BaseException, file: str) -> str:
        """The error, after the plugin's line that led to it."""
        if isinstance(error, Refusal):
            return str(error)
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == self.path]
        text = str(error)
        if isinstance(error, SyntaxError) and error.filename == self.path:
            lines, text = [error.lineno], error.msg
        elif isinstance(error, ModuleNotFoundError) and (own := self.files_of(error.name)):
            text += f" (to import your own module, give a class the line: files = {own})"
        elif isinstance(error, ImportError):
            text += f" (in {sys.executable}; STIEFEL_PYTHON names another Python)"
        return f"{file}{f':{lines[-1]}' if lines else ''}: {type(error).__name__}: {text[:1000]}"

    def answer(self, request: tuple[Any, ...], matrices: list[bytes]) -> tuple[int, bytes]:
        """A status, and the result or the reason."""
        try:
            result = self.call(request, matrices)
        except Terminated:
            raise
        except BaseException as error:  # noqa: BLE001
            statuses = {
                MemoryError: ACCIDENT,
                self.stiefel.DomainError: OUTSIDE_DOMAIN,
                self.stiefel.ConvergenceError: NOT_CONVERGED,
                NotImplementedError: NOT_IMPLEMENTED,
            }
            status = next((s for kind, s in statuses.items() if isinstance(error, kind)), FAILED)
            if isinstance(error, OSError) and error.errno in ACCIDENTS:
                status = ACCIDENT
            return status, self.explain(error, Path(self.path).name).encode(errors="replace")
        return (LEFT_TO_US, b"") if result is None else (ANSWERED, result)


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


def flush_files() -> None:
    """Python's own exit may close a file before its buffer, or wait for a thread for ever."""
    for stream in gc.get_objects():
        if type(stream) in (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom):
            with contextlib.suppress(ValueError, OSError):
                stream.flush()


def serve() -> None:
    """Loads the plugin, and answers until the channel closes."""
    channel = socket.socket(fileno=os.dup(CHANNEL))
    stream = channel.makefile("rb")
    host = Host(sys.argv[1], stream.read(int(sys.argv[2])))
    try:
        status, data = ANSWERED, os.fsencode(host.load())
    except Terminated:
        raise
    except BaseException as error:  # noqa: BLE001
        status, data = FAILED, host.explain(error, host.path).encode(errors="replace")
    while True:
        files = host.opened.report()
        channel.sendall(REPLY.pack(status, len(data), len(files), host.seconds) + data + files)
        if len(header := stream.read(REQUEST.size)) < REQUEST.size:
            return
        operation, index, n, p, seed, settings_size, number = REQUEST.unpack(header)
        request = (operation, index, n, p, seed, stream.read(settings_size), number)
        matrices = [stream.read(8 * n * p) for _ in range(OPERATIONS[operation][1])]
        status, data = host.answer(request, matrices)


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
            serve()
    except Terminated:
        sys.exit(128 + signal.SIGTERM)
    finally:
        signal.signal(signal.SIGTERM, lambda *_: None)
        flush_files()


if __name__ == "__main__":
    main()
