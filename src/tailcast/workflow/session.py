"""One start of the Snakefile: what happens before the rules, and around the jobs."""

import os
import shlex
import sys
from pathlib import Path
from typing import Any

from tailcast.config.bundle import PACKAGE, ROOT
from tailcast.config.settings import load_settings
from tailcast.errors import TailcastError
from tailcast.workflow import recovery
from tailcast.workflow.outdated import remove_outdated
from tailcast.workflow.plan import Plan
from tailcast.workflow.refusals import Refusals


class Session:
    """Checks the config, plans the steps, and gives the Snakefile its three hooks."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._refusals = Refusals()
        given = workflow.config_settings
        try:
            # Snakemake's own reading has lost duplicate keys, and taken `010` for eight.
            self.plan = Plan(load_settings(given.configfiles, given.config_args or ()))
        except TailcastError as error:
            sys.exit(f"Error: {error}")
        self._results = Path(self.plan.results)
        self.state = Path(".snakemake/tailcast") / self._results.name
        self._owner = self.state / "owner.json"
        # An input of the first rules. Without .snakemake/ Snakemake would keep any result that
        # it finds, whatever it was made from; this file is then new, and all is made again.
        self.epoch = str(self.state / "epoch")
        if not Path(self.epoch).exists():
            self.state.mkdir(parents=True, exist_ok=True)
            Path(self.epoch).touch()
        if workflow.is_main_process:
            recovery.recover(self._owner, self._results)
        _prepare_interpreter()

    def start(self) -> None:
        self._refusals.watch()
        if self.plan.settings.uses_standin:
            print("The data are the synthetic stand-in, not real weather.", file=sys.stderr)
        if self._workflow.local_exec:  # a cluster's jobs outlive the process that submitted them
            recovery.record_owner(self._owner)

    def succeed(self) -> None:
        in_use = [path for job in self._workflow.dag.jobs for path in (*job.output, *job.log)]
        remove_outdated(self._results, self.plan.steps.values(), in_use)
        self._owner.unlink(missing_ok=True)

    def fail(self) -> None:
        self._refusals.show()
        if (self._results / "estimates.csv").exists():
            print(f"{self._results}/ may still hold an earlier run's answers.", file=sys.stderr)
        self._owner.unlink(missing_ok=True)


def _prepare_interpreter() -> None:
    if ROOT.parent != PACKAGE:
        # Jobs must run this checkout's library, whose digests they carry, and no installed one.
        paths = [str(PACKAGE.parent), *os.environ.get("PYTHONPATH", "").split(os.pathsep)]
        os.environ["PYTHONPATH"] = os.pathsep.join(dict.fromkeys(filter(None, paths)))
    # Snakemake puts the interpreter's path into shell commands without quotes.
    if Path(sys.executable).exists():
        sys.executable = shlex.quote(sys.executable)
