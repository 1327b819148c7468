"""The config reference, from the schema: `python -m tailcast.config.reference PAGE` renews it."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from tailcast.config.schema import Schema, alternatives, expected, load_schema

MARK = "<!-- The rest is made from workflow/schemas/ by `make docs`. -->"
_LIMITS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
}


def renewed(page: str) -> str:
    """The page with all that follows its mark made anew."""
    tables = "\n".join(_sections(load_schema(), ()))
    return f"{page.partition(MARK)[0]}{MARK}\n{tables}\n"


def _sections(schema: Schema, place: tuple[str, ...]) -> Iterator[str]:
    for kind, option in alternatives(schema):
        if kind != "object":
            continue
        keys = {k: v for k, v in option.get("properties", {}).items() if v.get("listed", True)}
        if keys:
            yield f"\n## Under `{'.'.join(place)}`\n" if place else "\n## At the top level\n"
            yield "| Key | Value | Default | Meaning |\n|---|---|---|---|"
        for key, entry in keys.items():
            default = "required" if key in option.get("required", ()) else _default(entry)
            meaning = " ".join(entry["description"].split())
            yield f"| `{key}` | {_value(entry)} | {default} | {meaning} |"
        for key, entry in keys.items():
            yield from _sections(entry, (*place, key))
        if named := option.get("additionalProperties"):
            yield from _sections(named, (*place, "NAME"))


def _value(schema: Schema) -> str:
    limits = dict.fromkeys(
        f"{words} {option[key]:,}"
        for _, option in alternatives(schema)
        for key, words in _LIMITS.items()
        if key in option
    )
    return expected(schema) + (f" ({', '.join(limits)})" if limits else "")


def _default(schema: Schema) -> str:
    return f"`{json.dumps(schema['default']).strip(chr(34))}`" if "default" in schema else ""


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(renewed(path.read_text("utf-8")), "utf-8")
