"""A digest of the code that a script runs, since Snakemake does not follow imports."""

import hashlib
import re
from functools import cache
from pathlib import Path

from tailcast.config.bundle import PACKAGE
from tailcast.workflow.versions import installed_versions

# Every start reads the whole library, and `ast` would take ten times as long. A test compares them.
_FOR_TYPES = re.compile(r"\nif TYPE_CHECKING:(?:\n(?: .*|(?=\n)))*")
_IMPORT = re.compile(r"\n *(?:from ([\w.]+) )?import (\([^)]*\)|[\w., ]+)")
_NAMED = re.compile(r'"(tailcast(?:\.\w+)+)"')  # for `import_module`
_NO_NAME = re.compile(r"#.*| as \w+")


def code_digest(script: Path) -> str:
    """Changes with the script, a library file that it can reach, or a package that they import."""
    files = [script, *library_files(script)]
    imported = frozenset().union(*map(_top_names, files))
    parts = [*map(_file_digest, files), repr(installed_versions(imported))]
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:16]


def library_files(script: Path) -> list[Path]:
    """The modules that a script imports, at any depth, and the templates that lie beside them."""
    modules: set[Path] = set()
    pending = [script]
    while pending:
        new = _imported_files(pending.pop()) - modules
        modules |= new
        pending += new
    packages = (path for path in modules if path.name == "__init__.py" and path.parent != PACKAGE)
    return sorted(modules.union(*map(_templates_beside, packages)), key=str)


@cache
def imports_of(path: Path) -> frozenset[str]:
    """The dotted names that a file imports when it runs, inside its functions too."""
    # The package itself loads the public API on demand, which no script uses.
    if path.suffix != ".py" or path == PACKAGE / "__init__.py":
        return frozenset()
    source = _FOR_TYPES.sub("", "\n" + _content(path).decode().replace("\r\n", "\n"))
    imported = (
        f"{module}.{name}" if module else name
        for module, names in _IMPORT.findall(source)
        for name in re.findall(r"[\w.]+", _NO_NAME.sub("", names))
    )
    return frozenset([*imported, *_NAMED.findall(source)])


@cache
def _content(path: Path) -> bytes:
    return path.read_bytes()


@cache
def _file_digest(path: Path) -> str:
    return hashlib.sha256(path.name.encode() + b"\0" + _content(path)).hexdigest()


@cache
def _top_names(path: Path) -> frozenset[str]:
    return frozenset(name.partition(".")[0] for name in imports_of(path))


@cache
def _imported_files(path: Path) -> frozenset[Path]:
    """Importing a dotted name executes the file of each of its beginnings."""
    names = set(imports_of(path))
    while more := {name.rpartition(".")[0] for name in names} - names:
        names |= more
    return frozenset(_modules()[name] for name in names & _modules().keys())


@cache
def _modules() -> dict[str, Path]:
    start = len(PACKAGE.parts) - 1
    return {
        ".".join(path.parts[start:]).removesuffix(".py").removesuffix(".__init__"): path
        for path in PACKAGE.rglob("*.py")
    }


@cache
def _templates_beside(module: Path) -> list[Path]:
    return [
        path
        for path in module.parent.iterdir()
        if path.suffix != ".py" and not path.name.startswith(".") and path.is_file()
    ]
