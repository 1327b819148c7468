"""A digest of the code that a script runs, since Snakemake does not follow imports."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from tailcast.config.bundle import PACKAGE


def code_digest(script: Path) -> str:
    """Changes exactly when the script, or a library file that it can reach, changes."""
    digest = hashlib.sha256(script.read_bytes())
    for path in library_files(script):
        digest.update(f"\0{path.relative_to(PACKAGE).as_posix()}\0".encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def library_files(script: Path) -> list[Path]:
    """The modules that a script imports, at any depth, and the templates that lie beside them."""
    modules: set[Path] = set()
    pending = list(_imported_by(script))
    while pending:
        if (module := pending.pop()) not in modules:
            modules.add(module)
            pending += _imported_by(module)
    templates = {
        path
        for folder in {module.parent for module in modules} - {PACKAGE}
        for path in folder.iterdir()
        if path.is_file() and path.suffix != ".py" and not path.name.startswith(".")
    }
    return sorted(modules | templates)


@cache
def _imported_by(path: Path) -> frozenset[Path]:
    # The package's own functions import the public API on demand, which no script uses.
    lazy_too = path != PACKAGE / "__init__.py"
    names = _imported_names(ast.parse(path.read_bytes()), lazy_too)
    return frozenset(file for name in names for file in _files_of(name))


def _imported_names(node: ast.AST, lazy_too: bool) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif isinstance(node, ast.If) and getattr(node.test, "id", None) == "TYPE_CHECKING":
        for child in node.orelse:
            yield from _imported_names(child, lazy_too)
    elif not isinstance(node, ast.expr) and (lazy_too or not isinstance(node, ast.FunctionDef)):
        for part in ast.iter_child_nodes(node):
            yield from _imported_names(part, lazy_too)


@cache
def _files_of(name: str) -> list[Path]:
    """The files that importing a dotted name executes."""
    top, *parts = name.split(".")
    if top != PACKAGE.name:
        return []
    stems = [PACKAGE.joinpath(*parts[:depth]) for depth in range(len(parts) + 1)]
    candidates = [stem / "__init__.py" for stem in stems]
    candidates += [stem.with_suffix(".py") for stem in stems[1:]]
    return [path for path in candidates if path.is_file()]
