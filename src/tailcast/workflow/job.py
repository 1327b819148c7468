"""The frame of every script: its settings, its log, and how it refuses bad input."""

import json
import os
import resource
import sys
import time
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from tailcast.errors import TailcastError

REFUSED_EXIT_CODE = 65  # EX_DATAERR
REFUSED_MARK = "refused: "
# Snakemake limits BLAS and OpenMP, but not the pools of Typst, Blosc and Zarr.
_THREAD_LIMITS = ("RAYON_NUM_THREADS", "BLOSC_NTHREADS", "ZARR_THREADING__MAX_WORKERS")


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
            sys.exit(REFUSED_EXIT_CODE)
        except Exception:
            traceback.print_exc(file=log)
            sys.exit(1)
        print(f"done: {time.perf_counter() - started:.2f} s, {_peak_megabytes()} MB", file=log)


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
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024**2
