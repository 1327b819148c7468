"""Which of a file's variables, columns or objects the user means."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from tailcast.errors import TailcastError
from tailcast.record.listing import listed, suggestion
from tailcast.record.parts import SeveralVariables

MEMBER_NAME = re.compile(
    r"(?i)(members?|runs?|reali[sz]ations?|ens|ensembles?|ensemble_members?|sim|simulations?)"
    r"(_?(id|number|index))?|number"
)


class NoSuchName(TailcastError):
    """A file lacks the variable, column or object that the config names."""


def plain_name(name: object) -> str:
    """A name without its padding, letter case or a unit in brackets."""
    bare = re.sub(r"\s*[(\[][^()\[\]]*[)\]]\s*$", "", str(name)) or str(name)
    return " ".join(bare.casefold().replace("_", " ").split())


def find_name(wanted: object, names: Sequence[str]) -> str | None:
    """The name as written; failing that, the only one that differs just in its spelling."""
    if str(wanted) in names:
        return str(wanted)
    alike = [name for name in names if plain_name(name) == plain_name(wanted)]
    return alike[0] if len(alike) == 1 else None


def require_name(wanted: object, names: Sequence[str], what: str, key: str, where: str) -> str:
    found = find_name(wanted, names)
    if found is None:
        raise NoSuchName(
            f"{where} has no {what} '{wanted}'.{suggestion(str(wanted), names)} "
            f"Set `{key}` to one of: {listed(names, 30)}."
        )
    return found


def wanted_variables(options: Mapping[str, Any]) -> list[str]:
    """The names in `variable`, which are summed if there are several."""
    wanted = options.get("variable")
    if wanted is None:
        return []
    return [str(name) for name in wanted] if isinstance(wanted, list | tuple) else [str(wanted)]


def choose_variables(
    where: str, fitting: Sequence[str], everything: Sequence[str], options: Mapping[str, Any]
) -> list[str]:
    """The wanted variables that this file has (the terms of a sum may lie in several files)."""
    wanted = wanted_variables(options)
    if wanted:
        found = [name for each in wanted if (name := find_name(each, everything))]
        offered = fitting or everything
        return found or [require_name(wanted[0], offered, "variable", "variable", where)]
    if not fitting:
        raise TailcastError(
            f"{where} holds no series of numbers. "
            + (
                f"If the values are in one of {listed(everything)}, name it in `variable`."
                if everything
                else "Check that it is the right file."
            )
        )
    if len(fitting) > 1:
        raise SeveralVariables(
            f"{where} holds several variables: {listed(fitting, 30)}. "
            "Choose one with `variable` (on the command line, --variable).",
            tuple(fitting),
        )
    return list(fitting)


def refuse_misnamed(path: str, head: bytes, suffixes: tuple[str, ...]) -> None:
    if Path(path).suffix.lower() in suffixes:
        raise TailcastError(
            f"{path} is not the kind of file that its name says: it begins with {head[:40]!r}. "
            "Download or copy it again."
        )
