"""A job that refuses its input ends the run with its own message, not with Snakemake's account."""

import json
import logging
import sys
from pathlib import Path

from tailcast.workflow.job import REFUSED_EXIT_CODE, REFUSED_MARK

_CLOSING_LINES = (
    "Exiting because a job execution failed",
    "At least one job did not complete successfully",
    "Shutting down, this might take some time",
    "Will exit after finishing currently running jobs",
    "Complete log(s):",
)


def snakemake_logger() -> logging.Logger:
    return logging.getLogger("snakemake.logging")


def terminal_handlers() -> list[logging.Handler]:
    return [each for each in snakemake_logger().handlers if each.name == "DefaultStreamHandler"]


class Refusals:
    """Collects the messages of refusing jobs, and keeps their failure reports off the terminal."""

    def __init__(self) -> None:
        self.messages: dict[str, str] = {}

    def watch(self) -> None:
        snakemake_logger().addFilter(self._collect)
        for handler in terminal_handlers():
            handler.addFilter(self._is_news)

    def show(self) -> None:
        # Runs that are read alike fail alike, as do a target's jobs: one message stands for all.
        subjects: dict[str, list[str]] = {}
        for subject, message in sorted(self.messages.items()):
            subjects.setdefault(message, []).append(subject)
        runs = [message for message, named in subjects.items() if named[0].startswith("Run ")]
        for message, named in subjects.items():
            if message not in runs[1:]:
                prefix = f"{named[0]}: " if named[0] else ""
                print(f"\nError: {prefix}{message}", file=sys.stderr)

    def _collect(self, record: logging.LogRecord) -> bool:
        for refusal in _refusals_in(record):
            self.messages.setdefault(refusal["subject"], refusal["message"])
        return True

    def _is_news(self, record: logging.LogRecord) -> bool:
        text = str(record.msg)
        if f"returned non-zero exit status {REFUSED_EXIT_CODE}." in text or _refusals_in(record):
            return False
        return not (self.messages and any(line in text for line in _CLOSING_LINES))


def _refusals_in(record: logging.LogRecord) -> list[dict[str, str]]:
    if record.levelno < logging.ERROR:
        return []
    jobs = getattr(record, "job_error_info", None) or [vars(record)]
    logs = [Path(log) for job in jobs for log in job.get("log") or ()]
    endings = [
        log.read_text("utf-8", "replace").rstrip("\n").rpartition("\n")[2]
        for log in logs
        if log.is_file()
    ]
    return [
        json.loads(line.removeprefix(REFUSED_MARK))
        for line in endings
        if line.startswith(REFUSED_MARK)
    ]
