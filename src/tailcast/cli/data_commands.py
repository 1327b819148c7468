"""`tailcast inspect` and `tailcast init`, whose flags are the config's reading options."""

import argparse
from pathlib import Path
from typing import Any

from tailcast.config.schema import Schema, alternatives, checked_reading, load_schema
from tailcast.config.sources import find_files
from tailcast.errors import TailcastError

STARTER = "tailcast.yaml"


def inspect(parsed: argparse.Namespace) -> None:
    """Describe data files: variables, sites, period, units, gaps and largest values."""
    from tailcast.runs.inspection import describe

    print(describe(find_files(tuple(parsed.data)), _reading_options(parsed)))


def init(parsed: argparse.Namespace) -> None:
    """Write tailcast.yaml, a config for these data; with no data, a template."""
    from tailcast.cli.starter import starter_config

    taken = TailcastError(f"{STARTER} exists and stays as it is. Move it away to start anew.")
    if Path(STARTER).exists():
        raise taken
    text = starter_config(find_files(tuple(parsed.data)), _reading_options(parsed))
    try:
        with Path(STARTER).open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise taken from None
    except OSError as error:
        raise TailcastError(
            f"{STARTER} cannot be written: {error.strerror}. Work in a folder of your own."
        ) from None
    todo = "Adjust its targets" if parsed.data else "Fill in your files and levels"
    print(f"Wrote {STARTER}. {todo}, then: tailcast run")


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading options, as under `data` in a config")
    for key, schema in _reading_schema()["properties"].items():
        repeats = " Repeat the flag for a list." if "array" in _kinds(schema) else ""
        repeats = repeats or " Write it as NAME=LABEL." * ("object" in _kinds(schema))
        group.add_argument(
            f"--{key.replace('_', '-')}",
            action="append" if repeats else "store",
            metavar="|".join(schema.get("enum", ())) or "VALUE",
            help=(schema["description"] + repeats).replace("%", "%%"),
        )


def _reading_options(parsed: argparse.Namespace) -> dict[str, Any]:
    schema = _reading_schema()
    given = {}
    for key, option in schema["properties"].items():
        if (value := getattr(parsed, key)) is not None:
            alone = isinstance(value, list) and len(value) == 1 and "string" in _kinds(option)
            given[key] = value[0] if alone else value
            if "object" in _kinds(option):
                given[key] = dict(pair.partition("=")[::2] for pair in value)
    return checked_reading(given)


def _reading_schema() -> Schema:
    keys = load_schema()["properties"]["data"]["properties"]
    return {"type": "object", "properties": {key: keys[key] for key in keys if key != "runs"}}


def _kinds(schema: Schema) -> set[str]:
    return {kind for kind, _ in alternatives(schema)}
