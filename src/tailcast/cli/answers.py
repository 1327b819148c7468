"""The answers in plain language, at the end of a run."""

import textwrap
from pathlib import Path

from tailcast.config.file_names import file_names
from tailcast.config.settings import Settings


def print_answers(settings: Settings, shown_directory: Path) -> None:
    """Print each target's answer with its warnings, and where to read on."""
    from tailcast.inference.results import TargetResult
    from tailcast.output import wording
    from tailcast.storage import store

    for stem in file_names(settings.targets).values():
        result = store.load(TargetResult, f"{settings.results}/work/answers/{stem}.nc")
        print(f"\n{_printable(wording.summary(result))}")
        for warning in result.answer.warnings:
            text = f"Warning: {_printable(warning)}"
            print(textwrap.fill(text, 100, initial_indent="  ", subsequent_indent="    "))
    results = shown_directory / settings.results
    print(f"\nTable:  {results / 'estimates.csv'}\nReport: {results / 'report.pdf'}")


def _printable(text: str) -> str:
    """Names come from data files, and must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
