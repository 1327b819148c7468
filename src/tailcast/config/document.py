"""YAML as the user typed it: mappings, lists, text, and None for a blank.

No value is guessed from its spelling, so `no` is not false, `010` not eight and `1.10` not 1.1.
The schema says later which text stands for a number.
"""

import codecs
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from tailcast.errors import TailcastError

MOST_BYTES = 2_000_000
_MOST_VALUES = 500_000  # aliases can multiply a small file without end
_UNDECODED = "\N{REPLACEMENT CHARACTER}"
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Quoted(str):
    """Text that was written in quotes."""


def read_document(path: str | Path) -> dict[str, Any]:
    """The mapping that a config file holds."""
    document = parse(read_text(path), str(path))
    if not isinstance(document, dict) or not document:
        raise TailcastError(
            f"{path} holds no settings. A config has `data:` and `targets:`; "
            "`tailcast init` writes one."
        )
    return document


def read_text(path: str | Path) -> str:
    """The file's text in any Unicode encoding; other bytes pass only in comments."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise TailcastError(
            f"The config {path} cannot be read: {error.strerror}. Check the path."
        ) from None
    if len(content) > MOST_BYTES:
        raise TailcastError(f"{path} is over {MOST_BYTES:,} bytes. Is it the config file?")
    text = content.decode(_encoding(content), "replace")
    # Some editors leave an end-of-file character, and web pages bring no-break spaces.
    lines = text.lstrip("\ufeff").rstrip("\x00\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return "\n".join(map(_with_plain_spaces, lines.split("\n")))


def parse(text: str, source: str) -> Any:
    """The value that some YAML text spells; `source` names it in messages."""
    try:
        node = yaml.compose(text, yaml.SafeLoader)
        return None if node is None else _Builder(source).build(node)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        line = f", line {mark.line + 1}" if mark else ""
        if "'\\t'" in str(error.problem):
            raise TailcastError(f"{source}{line} has a tab. Use spaces instead.") from None
        raise TailcastError(
            f"{source}{line} is not valid YAML: {error.problem}. Check the indentation, and put "
            "text that holds : # * { [ or \\ in single quotes."
        ) from None
    except yaml.YAMLError:
        raise TailcastError(f"{source} holds control characters. Save it as plain text.") from None
    except RecursionError:
        raise TailcastError(f"{source} is nested without end. Remove the alias.") from None


def as_document(value: Any) -> Any:
    """Python's values, as Snakemake hands them to a module, in the form that `parse` gives."""
    if isinstance(value, Mapping):
        if any(key is None or isinstance(key, bool) for key in value):
            raise TailcastError(
                "YAML took a name such as `no`, `on` or `null` for a value. Put it in quotes."
            )
        return {str(key): as_document(item) for key, item in value.items()}
    if isinstance(value, str | os.PathLike):
        return Quoted(os.fspath(value))
    if isinstance(value, Iterable):
        return [as_document(item) for item in value]
    return None if value is None else str(value)


def _encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    if b"\0" in content[:2]:
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return "utf-8"


def _with_plain_spaces(line: str) -> str:
    content = line.lstrip(" \xa0")
    return " " * (len(line) - len(content)) + content.rstrip(" \t\xa0").replace(":\xa0", ": ")


class _Builder:
    def __init__(self, source: str) -> None:
        self.source = source
        self.built = 0

    def build(self, node: yaml.Node) -> Any:
        self.built += 1
        if self.built > _MOST_VALUES:
            raise TailcastError(f"{self.source} has over {_MOST_VALUES:,} values. Split it.")
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node)
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item) for item in node.value]
        if getattr(node, "style", None):
            return Quoted(self.text(node))
        return None if node.tag.endswith(":null") else self.text(node)

    def mapping(self, node: yaml.MappingNode) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key, value = self.text(key_node), self.build(value_node)
            if key_node.tag.endswith(":merge"):
                for parent in value if isinstance(value, list) else [value]:
                    if not isinstance(parent, dict):
                        raise self.fault(key_node, "merges what is no mapping. Remove `<<`.")
                    inherited = parent | inherited
            elif key in own:
                raise self.fault(key_node, f"gives `{key}` a second time. Remove or rename one.")
            else:
                own[key] = value
        return inherited | own

    def text(self, node: yaml.Node) -> str:
        if not isinstance(node, yaml.ScalarNode):
            raise self.fault(node, "has a list or mapping as a key. Put the key in quotes.")
        if _UNDECODED in node.value:
            raise self.fault(node, f"is not UTF-8 ('{node.value}'). Save the file as UTF-8.")
        return node.value

    def fault(self, node: yaml.Node, problem: str) -> TailcastError:
        return TailcastError(f"{self.source}, line {node.start_mark.line + 1} {problem}")
