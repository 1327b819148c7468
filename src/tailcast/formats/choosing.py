"""Which of a file's variables, columns or objects the user means."""

import re
from collections.abc import Sequence

from tailcast.errors import TailcastError
from tailcast.record.listing import listed, suggestion
from tailcast.record.parts import SeveralVariables
from tailcast.record.remarks import Options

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


def wanted_variables(options: Options) -> list[str]:
    """The names in `variable`, which are summed if there are several."""
    wanted = options.get("variable")
    names = wanted if isinstance(wanted, list | tuple) else [wanted]
    return [str(name) for name in names if name is not None]


def choose_variables(
    where: str, fitting: Sequence[str], everything: Sequence[str], options: Options
) -> list[str]:
    """The wanted variables that this file has (the terms of a sum may lie in several files)."""
    if wanted := wanted_variables(options):
        found = [name for each in wanted if (name := find_name(each, everything))]
        offered = fitting or everything
        return found or [require_name(wanted[0], offered, "variable", "variable", where)]
    if not fitting:
        remedy = f" If the values are in one of {listed(everything)}, name it in `variable`."
        raise TailcastError(f"{where} holds no series of numbers." + remedy * bool(everything))
    if len(fitting) > 1:
        remedy = "Choose one with `variable` (on the command line, --variable)."
        text = f"{where} holds several variables: {listed(fitting, 30)}. {remedy}"
        raise SeveralVariables(text, tuple(fitting))
    return list(fitting)
