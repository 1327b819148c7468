"""The config reference, from the schema: `python -m tailcast.config.reference PAGE` renews it."""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from tailcast.config.schema import Schema, alternatives, expected, load_schema

MARK = "<!-- The rest is made from workflow/schemas/ by `make docs`. -->"
_LIMITS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_SECTIONS = ("", "data", "data.runs.NAME", "targets.NAME")


def renewed(page: str) -> str:
    """The page with all that follows its mark made anew."""
    lines, rows = [], list(_rows(load_schema(), ""))
    for section in _SECTIONS:
        lines.append(f"\n## Under `{section}`\n" if section else "\n## At the top level\n")
        lines.append("| Key | Value | Meaning |\n|---|---|---|")
        for key, value, meaning in rows:
            if section == max(
                (s for s in _SECTIONS if key.startswith(f"{s}.")), key=len, default=""
            ):
                lines.append(f"| `{key.removeprefix(f'{section}.')}` | {value} | {meaning} |")
    return "\n".join([page.partition(MARK)[0] + MARK, *lines, ""])


def _rows(schema: Schema, place: str) -> Iterator[tuple[str, str, str]]:
    """Each key's full name, what it takes, and its meaning."""
    for option in (option for kind, option in alternatives(schema) if kind == "object"):
        for key, entry in option.get("properties", {}).items():
            if entry.get("listed", True):
                value = _value(entry) + "; required" * (key in option.get("required", ()))
                yield place + key, value, " ".join(entry["description"].split())
                yield from _rows(entry, f"{place}{key}.")
        if named := option.get("additionalProperties"):
            yield from _rows(named, f"{place}NAME.")


def _value(schema: Schema) -> str:
    limits = dict.fromkeys(
        f"{sign}{option[key]:,}"
        for _, option in alternatives(schema)
        for key, sign in _LIMITS.items()
        if key in option
    )
    text = expected(schema).replace("a whole number", "integer")
    text = re.sub(r"\ba (?=number|list|mapping)", "", text).replace("`true` or `false`", "boolean")
    text += f" ({', '.join(limits)})" * bool(limits)
    default = json.dumps(schema.get("default")).strip('"')
    return text + f"; default `{default}`" * ("default" in schema)


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(renewed(path.read_text("utf-8")), "utf-8")
