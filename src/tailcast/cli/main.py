"""The `tailcast` command: inspect data, write a config for them, and run the workflow."""

import argparse
import os
import sys
from collections.abc import Sequence

from tailcast import __version__
from tailcast.cli import data_commands
from tailcast.errors import TailcastError

_RUN_HELP = f"""usage: tailcast run [any snakemake arguments]

Run the analysis in ./{data_commands.STARTER} and print the answers; with none, run the paper.

  --cores N           use N cores (default: all)
  --configfile FILE   run this config instead
  --directory DIR     work in DIR: data paths start there, and results go there
  --profile slurm     submit the jobs to SLURM
  --dry-run           list the jobs, and run none
  --printshellcmds    show Snakemake's own output, as --verbose and --quiet also do
  validate            back-test each target; `calibration` and `truth` are the other studies

`snakemake --help` lists the other arguments."""


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a name that the terminal cannot show is no error
            stream.reconfigure(errors="backslashreplace")
    try:
        if arguments[:1] == ["run"]:
            return _run(arguments[1:])
        parsed = _parser().parse_args(arguments)
        parsed.action(parsed)
        sys.stdout.flush()
    except BrokenPipeError:  # as after `| head`; Python flushes once more when it exits
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141 if arguments[:1] == ["run"] else 0
    except TailcastError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _run(arguments: list[str]) -> int:
    if {"-h", "--help"} & set(arguments):
        print(_RUN_HELP)
        return 0
    from tailcast.cli.run import run  # Snakemake takes a second to load

    return run(arguments)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="tailcast",
        description="How often will this happen? Rates of events too rare to count.",
    )
    parser.add_argument("--version", action="version", version=f"tailcast {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, count, action in (
        ("inspect", "+", data_commands.inspect),
        ("init", "*", data_commands.init),
    ):
        summary = action.__doc__
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.add_argument("data", nargs=count, metavar="DATA", help="files or globs")
        data_commands.add_reading_flags(command)
        command.set_defaults(action=action)
    commands.add_parser("run", help="Run the analysis; takes any of Snakemake's arguments.")
    return parser
