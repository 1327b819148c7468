"""`tailcast run`: Snakemake on the bundled workflow, ending with the answers."""

import gc
import hashlib
import io
import os
import sys
from argparse import ArgumentParser, Namespace
from contextlib import chdir, redirect_stderr
from pathlib import Path

from tailcast.workflow.job import collect_garbage_rarely
from tailcast.cli.answers import print_answers, print_reading
from tailcast.cli.data_commands import STARTER
from tailcast.cli.progress import CalmProgress
from tailcast.config.bundle import PAPER_CONFIG, ROOT
from tailcast.config.document import read_document, read_text
from tailcast.config.settings import Settings, load_settings
from tailcast.errors import TailcastError
from tailcast.runs.download import cache_folder
from tailcast.storage.atomic import replacing
from tailcast.workflow import internals

_TARGETS = ("all", "validate", "calibration", "truth")
# Rules and files that are made from every answer, and from every record.
_ANSWERED = {"tables", "report", "estimates.csv", "return_levels.csv", "climates.csv", "report.pdf"}
_READ = {"validate", "validation.csv"}


def run(arguments: list[str]) -> int:
    """Run the Snakemake of this interpreter, whatever is on PATH, and return its exit code."""
    collect_garbage_rarely()
    parser, args = _parse(["--snakefile", str(ROOT / "Snakefile"), *_with_profiles(arguments)])
    directory = Path(args.directory or ".")
    _separate_targets(args)
    files = _config_files(args, directory)
    args.configfile = [_as_plain_utf8(path, directory) for path in files]
    _keep_caches_in(directory)

    own_output = args.dryrun or args.verbose or args.printshellcmds or args.quiet is not None
    with CalmProgress(active=not own_output) as progress:
        if not internals.run_command(parser, args):
            return 1
    if progress.started and not args.dryrun:
        with chdir(directory):
            _conclude(load_settings(args.configfile, args.config or ()), args, directory)
    gc.freeze()  # so that Python exits without a last search for garbage
    return 0


def _parse(arguments: list[str]) -> tuple[ArgumentParser, Namespace]:
    said = io.StringIO()
    try:
        with redirect_stderr(said):
            return internals.parse_command(arguments)
    except Exception as error:
        raise TailcastError(f"Snakemake cannot use these arguments: {error}") from None
    finally:
        # Not its list of profiles, nor the hundred lines of usage before a mistake.
        for line in said.getvalue().splitlines():
            if not line.startswith(("Using ", "usage: ", " ")):
                print(line, file=sys.stderr)


def _with_profiles(arguments: list[str]) -> list[str]:
    """Find a bundled profile by its name, unless the user has one of that name."""
    words = [
        part
        for word in arguments
        for part in (word.split("=", 1) if word.startswith("--profile=") else [word])
    ]
    for index, name in enumerate(words[1:], start=1):
        if words[index - 1] == "--profile" and not internals.knows_profile(name):
            bundled = ROOT / "profiles" / name.removeprefix("profiles/")
            if bundled.is_dir():
                words[index] = str(bundled)
    return words


def _separate_targets(args: Namespace) -> None:
    """Snakemake takes every word after --configfile for a file."""
    for word in list(args.configfile or ())[1:]:
        if str(word) in _TARGETS and not Path(word).is_file():
            args.configfile.remove(word)
            args.targets = [*(args.targets or ()), str(word)]


def _config_files(args: Namespace, directory: Path) -> list[Path]:
    if args.configfile:
        return [_or_bundled(Path(path)) for path in args.configfile]
    if (directory / STARTER).exists():
        print(f"Using {directory / STARTER}.", file=sys.stderr)
        return [directory / STARTER]
    if not args.config:
        print(f"No {STARTER} here, so the paper is run.", file=sys.stderr)
    return []


def _or_bundled(path: Path) -> Path:
    # Never the paper's config: a user's own config/config.yaml may be what is missing.
    bundled = ROOT / path
    if path.exists() or path.parts[0:1] != ("config",) or bundled == PAPER_CONFIG:
        return path
    if not bundled.is_file():
        return path
    print(f"Using the bundled {path}.", file=sys.stderr)
    return bundled


def _as_plain_utf8(path: Path, directory: Path) -> Path:
    """Snakemake opens the config before the workflow can, and fails on other encodings."""
    read_document(path)
    content = read_text(path).encode()
    if content == path.read_bytes():
        return path.resolve()
    copy = directory / ".snakemake/tailcast" / f"{hashlib.sha256(content).hexdigest()[:16]}.yaml"
    with replacing(copy) as partial:
        partial.write_bytes(content)
    return copy.resolve()


def _keep_caches_in(directory: Path) -> None:
    """Snakemake and matplotlib would write to the home folder, which a node may not allow."""
    caches = directory.resolve() / ".snakemake/cache"
    os.environ["TAILCAST_CACHE"] = str(cache_folder().resolve())
    os.environ["XDG_CACHE_HOME"] = str(caches)
    os.environ.setdefault("MPLCONFIGDIR", str(caches / "matplotlib"))


def _conclude(settings: Settings, args: Namespace, directory: Path) -> None:
    """Print as much as this run's success shows to be current."""
    asked = {Path(target).name for target in args.targets or ["all"]}
    if internals.builds_in_part(args):
        asked = set()
    if "all" in asked or asked & _ANSWERED:
        print_answers(settings, directory, complete="all" in asked)
        return
    if asked & _READ:
        print_reading(settings)
    print(f"Results are in {directory / settings.results}")
