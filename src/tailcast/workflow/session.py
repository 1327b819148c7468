"""One start of the Snakefile: what happens before the rules, and around the jobs."""

import json
import os
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tailcast.workflow.job import HOST_PREFIX
from tailcast.config.bundle import PACKAGE, ROOT
from tailcast.config.document import as_document
from tailcast.config.file_names import file_name
from tailcast.config.settings import Settings, load_settings, settings_from
from tailcast.config.sources import Download
from tailcast.errors import TailcastError
from tailcast.workflow import recovery
from tailcast.workflow.batches import Ledger
from tailcast.workflow.internals import Host
from tailcast.workflow.outdated import remove_outdated
from tailcast.workflow.plan import Plan
from tailcast.workflow.refusals import Refusals
from tailcast.workflow.steps import digest_of


class Session:
    """Checks the config, plans the steps, and gives the Snakefile its three hooks."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self._host = Host(workflow)
        self._refusals = Refusals()
        try:
            self._prepare(config)
        except TailcastError as error:
            sys.exit(f"Error: {error}")
        if self._host.imports_us and self._host.is_main_process:  # a module's hooks are not called
            self._name_the_standin()

    def _prepare(self, config: Mapping[str, Any]) -> None:
        host = self._host
        if host.imports_us:
            settings = _imported_settings(config)
        else:
            # Snakemake's own reading has lost duplicate keys, and taken `010` for eight.
            settings = load_settings(*host.command_line_config())
        self._results = host.with_prefix(f"{settings.results}/")
        self.state = Path(".snakemake/tailcast") / file_name(settings.name)
        if self._results != Path(settings.results):
            self.state /= digest_of([str(self._results)])
        self._owner = self.state / "owner.json"
        # An input of the first rules. Without .snakemake/ Snakemake would keep any result that
        # it finds, whatever it was made from; this file is then new, and all is made again.
        self.epoch = str(self.state / "epoch")
        if not Path(self.epoch).exists():
            self.state.mkdir(parents=True, exist_ok=True)
            Path(self.epoch).touch()
        if host.is_main_process:
            recovery.recover(self._owner, self._results)
        series = self._results / "work/series"
        self.plan = Plan(
            settings, Ledger(self.state / "batches.json", series, host.is_main_process)
        )
        _prepare_interpreter()
        _hand_over_addresses(settings)

    def start(self) -> None:
        self._refusals.watch()
        if not self._host.imports_us:
            self._name_the_standin()
        if self._host.runs_jobs_here:  # a cluster's jobs outlive the process that submitted them
            recovery.record_owner(self._owner)

    def succeed(self) -> None:
        remove_outdated(self._results, self.plan.steps.values(), self._host.files_in_use())
        self._owner.unlink(missing_ok=True)

    def fail(self) -> None:
        self._refusals.show()
        if (self._results / "estimates.csv").exists():
            print(f"{self._results}/ may still hold an earlier run's answers.", file=sys.stderr)
        self._owner.unlink(missing_ok=True)

    def _name_the_standin(self) -> None:
        if self.plan.settings.uses_standin:
            print("The data are the synthetic stand-in, not real weather.", file=sys.stderr)


def _imported_settings(config: Mapping[str, Any]) -> Settings:
    """A module gets what its `config:` gives, and never the paper's config in its place."""
    try:
        return settings_from(as_document(config))
    except TailcastError as error:
        raise TailcastError(
            f"{error}\ntailcast is imported as a module, so its config is the mapping after "
            '`config:` in the `module` statement, as in `config: config["tailcast"]`.'
        ) from None


def _hand_over_addresses(settings: Settings) -> None:
    """An address may hold a password or a token, and params end up in logs and reports."""
    for source in settings.runs.values():
        if isinstance(source, Download):
            digits = source.checksum.rpartition(":")[2]
            os.environ[f"TAILCAST_URLS_{digits}"] = json.dumps(source.urls)


def _prepare_interpreter() -> None:
    os.environ[HOST_PREFIX] = sys.prefix
    if ROOT.parent != PACKAGE:
        # Jobs must run this checkout's library, whose digests they carry, and no installed one.
        paths = [str(PACKAGE.parent), *os.environ.get("PYTHONPATH", "").split(os.pathsep)]
        os.environ["PYTHONPATH"] = os.pathsep.join(dict.fromkeys(filter(None, paths)))
    # Snakemake puts the interpreter's path into shell commands without quotes.
    if Path(sys.executable).exists() and os.name != "nt":
        sys.executable = shlex.quote(sys.executable)
