"""The schema: the one source of the config's keys, types, defaults and reference."""

import difflib
import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import yaml

from tailcast.config.bundle import ROOT
from tailcast.config.document import Quoted, as_document
from tailcast.errors import TailcastError

Schema = dict[str, Any]
Place = tuple[str, ...]

_INTEGER = re.compile(r"[-+]?[0-9]{1,30}")
_DECIMAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_KINDS = {
    "integer": "a whole number",
    "number": "a number",
    "string": "text",
    "boolean": "`true` or `false`",
    "array": "a list",
    "object": "a mapping",
}


@cache
def load_schema() -> Schema:
    """The config's schema, with the parts that have files of their own in their places."""
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    schema, reading, target, covariate = (
        yaml.load((ROOT / "workflow" / "schemas" / f"{name}.schema.yaml").read_bytes(), loader)
        for name in ("config", "reading", "target", "covariate")
    )
    schema["properties"] |= covariate
    # A covariate is read like any data. The reference lists those keys once.
    unlisted = {key: entry | {"listed": False} for key, entry in reading.items()}
    covariate["covariate"]["anyOf"][1]["properties"] |= unlisted
    schema["properties"]["data"]["properties"] |= reading
    schema["properties"]["targets"]["additionalProperties"]["properties"] = target
    return schema


def conform(value: Any, schema: Schema, place: Place = ()) -> Any:
    """A document with its text turned into the schema's types, and its keys checked and sorted."""
    if value is None:
        if schema.get("type") != "object":
            raise fault(place, f"has no value. Give {expected(schema)}, or remove the key.")
        value = {}
    for kind, option in alternatives(schema):
        if kind == "object" and isinstance(value, dict):
            return _mapping(value, option, place)
        if kind == "array" and isinstance(value, list):
            return [conform(item, option["items"], place) for item in value]
    if isinstance(value, str):
        return _scalar(value, schema, place)
    found = "a list" if isinstance(value, list) else "a mapping"
    raise fault(place, f"is {found}. Give {expected(schema)}.")


def check_limits(config: dict[str, Any], schema: Schema, place: Place = ()) -> None:
    """Refuse what has the right type but breaks a range, a length or a pattern."""
    from jsonschema import Draft202012Validator
    from jsonschema.exceptions import best_match

    if error := best_match(Draft202012Validator(schema).iter_errors(config)):
        place += tuple(key for key in error.absolute_path if isinstance(key, str))
        hint = error.schema.get("description", "") if isinstance(error.schema, dict) else ""
        raise fault(place, f"is not allowed: {error.message}. {hint or 'Correct it.'}".strip())


def checked_reading(keys: Mapping[str, Any], place: str = "data") -> dict[str, Any]:
    """Reading keys that come from Python or from flags, checked as those of a config are."""
    known = load_schema()["properties"]["data"]["properties"]
    schema = {"type": "object", "properties": {key: known[key] for key in known if key != "runs"}}
    given = {key: value for key, value in keys.items() if value is not None}
    options = conform(as_document(given), schema, (place,))
    check_limits(options, schema, (place,))
    return options


def alternatives(schema: Schema) -> list[tuple[str, Schema]]:
    """Each type that a schema allows, with the part of the schema that describes it."""
    if options := schema.get("anyOf") or schema.get("oneOf"):
        return [pair for option in options for pair in alternatives(option)]
    kinds = schema.get("type", "string")
    return [(kind, schema) for kind in ([kinds] if isinstance(kinds, str) else kinds)]


def expected(schema: Schema) -> str:
    """What a schema allows, in words."""
    words: list[str] = []
    for kind, option in alternatives(schema):
        words += [f"`{choice}`" for choice in option.get("enum", ())] or [_KINDS[kind]]
    *others, last = dict.fromkeys(words)
    return f"{', '.join(others)} or {last}" if others else last


def fault(place: Place, problem: str) -> TailcastError:
    """An error that begins by naming the target, the run or the key."""
    if place[:1] == ("targets",) and len(place) > 1:
        owner, keys = f"Target '{place[1]}'", place[2:]
    elif place[:2] == ("data", "runs") and len(place) > 2:
        owner, keys = f"Run '{place[2]}'", place[3:]
    else:
        owner, keys = "Config", place
    return TailcastError(f"{owner}: `{'.'.join(keys)}` {problem}" if keys else f"{owner} {problem}")


def _scalar(text: str, schema: Schema, place: Place) -> Any:
    options = alternatives(schema)
    kinds = {kind for kind, _ in options}
    takes_text = any(kind == "string" and "enum" not in option for kind, option in options)
    # Where a name is as good as a number, "555" and 00555 are names.
    if takes_text and (isinstance(text, Quoted) or re.match("0[0-9]", text)):
        return str(text)
    bare = text.strip().replace("\N{MINUS SIGN}", "-")
    if kinds & {"integer", "number"} and _DECIMAL.fullmatch(bare):
        number = int(bare) if _INTEGER.fullmatch(bare) else float(bare)
        # 70 and 70.0 are one setting, and must not look like a change.
        if abs(number) < 2**53 and number == int(number):
            return int(number)
        if "number" in kinds or isinstance(number, int):
            return number
    if "boolean" in kinds and bare.lower() in _FLAGS:
        return _FLAGS[bare.lower()]
    choices = [choice for _, option in options for choice in option.get("enum", ())]
    if takes_text or text in choices:
        return str(text)
    hint = _suggestion(text, choices)
    if "number" in kinds and re.match(r"[-+]?[0-9]", bare):
        hint = " Write numbers with a decimal point, and without units or separators."
    raise fault(place, f"is '{text}'. Give {expected(schema)}.{hint}")


def _mapping(value: dict[str, Any], schema: Schema, place: Place) -> dict[str, Any]:
    known, other = schema.get("properties", {}), schema.get("additionalProperties")
    for key in value:
        if key not in known and not other:
            hint = _misplaced(key, known) or f" Use one of: {', '.join(known)}."
            raise fault(place, f"has the unknown key `{key}`.{hint}")
    for key in schema.get("required", ()):
        if key not in value:
            meaning = " ".join(known[key].get("description", "").split())
            raise fault(place, f"lacks `{key}`. Add it. {meaning}".strip())
    if len(value) < schema.get("minProperties", 0):
        raise fault(place, "is empty. Give at least one entry.")
    keys = list(value) if schema.get("ordered") else sorted(value)
    return {key: conform(value[key], known.get(key, other), (*place, key)) for key in keys}


def _misplaced(key: str, known: Iterable[str]) -> str:
    top = load_schema()["properties"]
    homes = {
        "at the top level, not indented": top,
        "under `data`": top["data"]["properties"],
        "under a target": top["targets"]["additionalProperties"]["properties"],
    }
    home = next((where for where, keys in homes.items() if key in keys), None)
    near = _suggestion(key, known)
    return f" It belongs {home}.{near}" if home else near


def _suggestion(word: str, options: Iterable[str]) -> str:
    nearest = difflib.get_close_matches(word.lower(), list(options), n=1)
    return f" Did you mean `{nearest[0]}`?" if nearest else ""
