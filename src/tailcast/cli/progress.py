"""A line of progress in place of Snakemake's account of every job. Its log file keeps it all."""

import logging
import sys

from snakemake_interface_logger_plugins.common import LogEvent

from tailcast.workflow import internals

_LINES_WHEN_PIPED = 10


class CalmProgress:
    """While entered, follows Snakemake's log; warnings and errors pass as they are."""

    def __init__(self, active: bool) -> None:
        self.started = False
        self._active = active
        self._jobs: dict[int, str] = {}
        self._latest = ""
        self._lines = 0

    def __enter__(self) -> "CalmProgress":
        internals.logger().addFilter(self._follow)
        return self

    def __exit__(self, *_: object) -> None:
        internals.logger().removeFilter(self._follow)

    def _follow(self, record: logging.LogRecord) -> bool:
        fields = vars(record)
        event = fields.get("event")
        if event == LogEvent.WORKFLOW_STARTED:
            self.started = True
            for handler in internals.terminal_handlers() if self._active else ():
                handler.addFilter(lambda each: each.levelno > logging.INFO)
        elif not self._active:
            pass
        elif event == LogEvent.JOB_INFO:
            named = dict(fields["wildcards"]).items()
            shown = (text.rpartition("-")[0] if key == "batch" else text for key, text in named)
            words = [fields["rule_name"], *shown]
            self._jobs[fields["jobid"]] = " ".join(words)
        elif event == LogEvent.JOB_FINISHED:
            self._latest = self._jobs.get(fields["job_id"], "")
        elif event == LogEvent.PROGRESS:
            self._show(fields["done"], fields["total"])
        elif str(record.msg).startswith(internals.UP_TO_DATE):
            print("Everything is up to date.", file=sys.stderr)
        elif str(record.msg).startswith(internals.SHARED_FILE_SYSTEM):
            return False
        return True

    def _show(self, done: int, total: int) -> None:
        line = f"{done} of {total} jobs done" + (f" ({self._latest})" if done < total else "")
        if sys.stderr.isatty():
            end = "\n" if done == total else "\r"
            print(f"\033[K{line[:78]}", end=end, file=sys.stderr, flush=True)
        elif (due := done * _LINES_WHEN_PIPED // total) > self._lines:
            self._lines = due
            print(line, file=sys.stderr, flush=True)
