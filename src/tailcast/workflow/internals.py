"""All that tailcast takes from Snakemake beyond its documented interface.

No other file may do so. tests/workflow/test_internals.py fails when one of these changes.
"""

import logging
import threading
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

LOCKS = Path(".snakemake/locks")
UP_TO_DATE = "Nothing to be done"
SHARED_FILE_SYSTEM = "Assuming unrestricted shared filesystem"
CLOSING_LINES = (
    "Exiting because a job execution failed",
    "At least one job did not complete successfully",
    "Shutting down, this might take some time",
    "Will exit after finishing currently running jobs",
    "Complete log(s):",
)


class Host:
    """The running workflow, which is tailcast's own or one that imports it."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._modifier = workflow.modifier  # of this module, while its Snakefile is read

    @property
    def imports_us(self) -> bool:
        return not self._modifier.is_main_snakefile()

    @property
    def is_main_process(self) -> bool:
        """False where a cluster's node reads the Snakefile again, to run a job."""
        return self._workflow.is_main_process

    @property
    def runs_jobs_here(self) -> bool:
        return self._workflow.local_exec

    def command_line_config(self) -> tuple[list[Path], list[str]]:
        """The files after --configfile, and the words after --config."""
        given = self._workflow.config_settings
        return list(given.configfiles), list(given.config_args or ())

    def with_prefix(self, path: str) -> Path:
        """Where a rule's path really lies, after the `prefix` or `replace_prefix` of a module."""
        return Path(self._modifier.path_modifier.replace_prefix(path, "output"))

    def files_in_use(self) -> list[str]:
        """The outputs and logs of the jobs behind what was asked for, whether or not they ran."""
        return [path for job in self._workflow.dag.jobs for path in (*job.output, *job.log)]


def logger() -> logging.Logger:
    return logging.getLogger("snakemake.logging")


def terminal_handlers() -> list[logging.Handler]:
    return [each for each in logger().handlers if each.name == "DefaultStreamHandler"]


def logs_of_failed_jobs(record: logging.LogRecord) -> list[Path]:
    """The logs that an error names, of a single job or of a group."""
    jobs = getattr(record, "job_error_info", None) or [vars(record)]
    return [Path(log) for job in jobs for log in job.get("log") or ()]


def parse_command(arguments: list[str]) -> tuple[ArgumentParser, Namespace]:
    """Snakemake's arguments, with those of the profiles; all cores unless they say otherwise."""
    from snakemake import cli

    parser, args = cli.parse_args(arguments)
    if args.cores is None and args.jobs is None:
        args.cores = cli.parse_cores("all")
    return parser, args


def run_command(parser: ArgumentParser, args: Namespace) -> bool:
    from snakemake import cli

    succeeded = cli.args_to_api(args, parser)
    for thread in threading.enumerate():  # the scheduler's last timer would delay the exit
        if isinstance(thread, threading.Timer):
            thread.cancel()
    return succeeded


def knows_profile(name: str) -> bool:
    from snakemake import cli

    return bool(cli.get_profile_dir(name))


def builds_in_part(args: Namespace) -> bool:
    """Whether the arguments let a run succeed with its targets still out of date."""
    partly = args.until or args.omit_from or args.touch or args.batch or args.allowed_rules
    return bool(partly or args.immediate_submit)
