"""Prints the Python package's reference as HTML, from its sources. It fails on a missing docstring."""

import ast
import html
import sys
from collections.abc import Iterator
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[2] / "lib/python/stiefel"
Definition = ast.FunctionDef | ast.ClassDef


def public_definitions(body: list[ast.stmt]) -> Iterator[Definition]:
    for node in body:
        if not isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            continue
        if node.name[0] != "_" or node.name == "__call__":
            yield node


def entries(node: Definition, owner: str) -> Iterator[str]:
    name = f"{owner}.{node.name}"
    text = ast.get_docstring(node)
    if not text:
        sys.exit(f"{name} has no docstring")
    if isinstance(node, ast.FunctionDef):
        details = ast.unparse(node.args)
    else:
        details = ", ".join(ast.unparse(f) for f in node.body if isinstance(f, ast.AnnAssign))
    yield f"<h3 id='{name}'>{name}<small>({html.escape(details)})</small></h3>"
    yield f"<pre>{html.escape(text)}</pre>"
    for member in public_definitions(node.body if isinstance(node, ast.ClassDef) else []):
        yield from entries(member, name)


def main() -> None:
    modules = {file.stem: ast.parse(file.read_bytes()) for file in sorted(PACKAGE.glob("*.py"))}
    top = modules["__init__"].body
    exported = {a.asname for node in top if isinstance(node, ast.ImportFrom) for a in node.names}
    exported |= {node.name for node in public_definitions(top)}
    lines = [
        "<!doctype html><meta charset='utf-8'><title>stiefel in Python</title><style>",
        "body { font-family: sans-serif; max-width: 56em; margin: 2em auto; padding: 0 1em }",
        "small { font-weight: normal } pre { white-space: pre-wrap; margin-left: 2em }</style>",
    ]
    for module in modules.values():
        shown = [node for node in public_definitions(module.body) if node.name in exported]
        if shown:
            title, _, rest = html.escape(ast.get_docstring(module) or "").partition("\n")
            lines.append(f"<h2>{title}</h2><pre>{rest}</pre>")
            lines += [line for node in shown for line in entries(node, "stiefel")]
    sys.stdout.buffer.write("\n".join(lines).encode())


if __name__ == "__main__":
    main()
