"""A digest of the code that a script runs, since Snakemake does not follow imports."""

import hashlib
import re
from functools import cache
from pathlib import Path

from tailcast.config.bundle import PACKAGE
from tailcast.workflow.versions import installed_versions

# Every start reads the whole library, and `ast` would take ten times as long. A test compares them.
_FOR_TYPES = re.compile(r"^if TYPE_CHECKING:\n(?:(?: .*)?\n)*", re.MULTILINE)
_IMPORT = re.compile(r"^ *(?:from ([\w.]+) )?import (\([^)]*\)|[\w., ]+)", re.MULTILINE)
_NAMED = re.compile(r'"(tailcast(?:\.\w+)+)"')  # for `import_module`
_NO_NAME = re.compile(r"#.*| as \w+")


def code_digest(script: Path) -> str:
    """Changes with the script, a library file that it can reach, or a package that they import."""
    files = library_files(script)
    digest = hashlib.sha256(_content(script))
    for path in files:
        digest.update(f"\0{path.relative_to(PACKAGE).as_posix()}\0".encode() + _content(path))
    imported = {name.partition(".")[0] for path in (script, *files) for name in imports_of(path)}
    digest.update(repr(installed_versions(imported)).encode())
    return digest.hexdigest()[:16]


def library_files(script: Path) -> list[Path]:
    """The modules that a script imports, at any depth, and the templates that lie beside them."""
    modules: set[Path] = set()
    pending = [script]
    while pending:
        new = _imported_files(pending.pop()) - modules
        modules |= new
        pending += new
    folders = {module.parent for module in modules} - {PACKAGE}
    return sorted(modules.union(*map(_templates_in, folders)), key=str)


@cache
def imports_of(path: Path) -> frozenset[str]:
    """The dotted names that a file imports when it runs, inside its functions too."""
    # The package itself loads the public API on demand, which no script uses.
    if path.suffix != ".py" or path == PACKAGE / "__init__.py":
        return frozenset()
    source = _FOR_TYPES.sub("", _content(path).decode().replace("\r\n", "\n"))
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
def _imported_files(path: Path) -> frozenset[Path]:
    return frozenset(file for name in imports_of(path) for file in _files_of(name))


@cache
def _files_of(name: str) -> tuple[Path, ...]:
    """The files that importing a dotted name executes."""
    top, *parts = name.split(".")
    if top != PACKAGE.name:
        return ()
    stem = PACKAGE.joinpath(*parts)
    own = (path for path in (stem / "__init__.py", Path(f"{stem}.py")) if path.is_file())
    return (*_files_of(name.rpartition(".")[0]), *own)


@cache
def _templates_in(folder: Path) -> list[Path]:
    return [
        path
        for path in folder.iterdir()
        if path.suffix != ".py" and not path.name.startswith(".") and path.is_file()
    ]
