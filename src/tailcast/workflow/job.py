"""The frame of every script: its settings, its log, and how it refuses bad input."""

import gc
import json
import os
import sys
import time
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from tailcast.errors import TailcastError
from tailcast.workflow.versions import versions_line

REFUSED_EXIT_CODE = 65  # EX_DATAERR
REFUSED_MARK = "refused: "
REFUSALS_WATCHED = "TAILCAST_REFUSALS_WATCHED"  # set where the main process will show them
HOST_PREFIX = "TAILCAST_HOST_PREFIX"  # the `sys.prefix` of the Python that runs Snakemake
SERIES_INDEX = "index.json"  # written last, so a folder of series that has it is whole
# Snakemake limits BLAS and OpenMP, but not the pools of Typst, Blosc and Zarr.
_THREAD_LIMITS = ("RAYON_NUM_THREADS", "BLOSC_NTHREADS", "ZARR_THREADING__MAX_WORKERS")


def collect_garbage_rarely() -> None:
    """Imports make many objects and no garbage; searching them takes a fifth of a short process."""
    gc.set_threshold(200_000)


def _keep_to_conda_environment() -> None:
    """Snakemake appends its own search path to a script's, and Python adds the user's packages.

    Even an optional import, as xarray's of dask, would find what was built for another Python.
    tailcast itself is loaded by now, and finds its modules without the search path.
    """
    prefix = Path(sys.prefix)
    if os.environ.get(HOST_PREFIX, sys.prefix) != sys.prefix and (prefix / "conda-meta").is_dir():
        sys.path[:] = [path for path in sys.path if Path(path).is_relative_to(prefix)]


if hasattr(sys.modules["__main__"], "snakemake"):  # a script, which imports this module first
    collect_garbage_rarely()
    _keep_to_conda_environment()


@contextmanager
def job(snakemake: Any, show_progress: bool = False) -> Iterator[dict[str, Any]]:
    """Yield the step's settings, and send what the job prints to its log.

    The log's first line says what the job made, and from what; its last, how it ended.
    """
    step = json.loads(snakemake.params.step)
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, str(snakemake.threads)))
    started = time.perf_counter()
    with Path(snakemake.log[0]).open("w", 1, "utf-8", "backslashreplace") as log:
        print(json.dumps({"outputs": list(snakemake.output), "step": step}), file=log)
        try:
            with redirect_stdout(log), redirect_stderr(sys.stderr if show_progress else log):
                yield step
        except TailcastError as error:
            refusal = {"subject": step.get("subject", ""), "message": str(error)}
            print(f"\n{REFUSED_MARK}{json.dumps(refusal, ensure_ascii=False)}", file=log)
            if REFUSALS_WATCHED not in os.environ:
                print(refusal_line(**refusal), file=sys.stderr)
            sys.exit(REFUSED_EXIT_CODE)
        except Exception:
            traceback.print_exc(file=log)
            sys.exit(1)
        print(f"\n{versions_line()}", file=log)
        cost = f"{time.perf_counter() - started:.2f} s, {_peak_megabytes()} MB"
        print(f"done: {cost}; with imports, {time.process_time():.2f} s of processor", file=log)
    gc.freeze()  # so that Python exits without a last search for garbage


def refusal_line(subject: str, message: str) -> str:
    return f"Error: {subject}: {message}" if subject else f"Error: {message}"


def by_stem(paths: Iterable[str]) -> dict[str, list[str]]:
    """A job's files, with the formats of each figure together."""
    stems: dict[str, list[str]] = {}
    for path in paths:
        stems.setdefault(Path(path).stem, []).append(path)
    return stems


def _peak_megabytes() -> int:
    status = Path("/proc/self/status")
    if status.exists():  # On Linux getrusage also counts the process that started this one.
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) // 1024
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset // 1024**2
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024**2
