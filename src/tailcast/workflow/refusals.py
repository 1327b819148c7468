"""A job that refuses its input ends the run with its own message, not with Snakemake's account."""

import json
import logging
import os
import sys

from tailcast.workflow.job import REFUSALS_WATCHED, REFUSED_EXIT_CODE, REFUSED_MARK, refusal_line
from tailcast.workflow import internals


class Refusals:
    """Collects the messages of refusing jobs, and keeps their failure reports off the terminal."""

    def __init__(self) -> None:
        self.messages: dict[str, str] = {}

    def watch(self) -> None:
        os.environ[REFUSALS_WATCHED] = "1"
        internals.logger().addFilter(self._collect)
        for handler in internals.terminal_handlers():
            handler.addFilter(self._is_news)

    def show(self) -> None:
        # Runs that are read alike fail alike, as do a target's jobs: one message stands for all.
        subjects: dict[str, list[str]] = {}
        for subject, message in sorted(self.messages.items()):
            subjects.setdefault(message, []).append(subject)
        runs = [message for message, named in subjects.items() if named[0].startswith("Run ")]
        for message, named in subjects.items():
            if message not in runs[1:]:
                print(f"\n{refusal_line(named[0], message)}", file=sys.stderr)

    def _collect(self, record: logging.LogRecord) -> bool:
        for refusal in _refusals_in(record):
            self.messages.setdefault(refusal["subject"], refusal["message"])
        return True

    def _is_news(self, record: logging.LogRecord) -> bool:
        text = str(record.msg)
        if f"returned non-zero exit status {REFUSED_EXIT_CODE}." in text or _refusals_in(record):
            return False
        return not (self.messages and any(line in text for line in internals.CLOSING_LINES))


def _refusals_in(record: logging.LogRecord) -> list[dict[str, str]]:
    if record.levelno < logging.ERROR:
        return []
    endings = [
        log.read_text("utf-8", "replace").rstrip("\n").rpartition("\n")[2]
        for log in internals.logs_of_failed_jobs(record)
        if log.is_file()
    ]
    return [
        json.loads(line.removeprefix(REFUSED_MARK))
        for line in endings
        if line.startswith(REFUSED_MARK)
    ]
