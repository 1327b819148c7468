"""Loaded into the workflow's processes by the tests, to watch its jobs or to kill the run."""

import atexit
import json
import os
import signal
import sys
from pathlib import Path


def note_job():
    job = getattr(sys.modules["__main__"], "snakemake", None)
    if hasattr(job, "rule"):
        tasks = Path("/proc/self/task")
        note = {
            "rule": job.rule,
            "threads": len(list(tasks.iterdir())) if tasks.is_dir() else None,
            "modules": [m.__file__ for n, m in sys.modules.items() if n.startswith("tailcast")],
        }
        Path(os.environ["PROBE_NOTES"], f"{os.getpid()}.json").write_text(json.dumps(note))


def kill_before_rename(event, arguments):
    if event == "os.rename" and str(arguments[1]).endswith(os.environ["PROBE_KILL_AT"]):
        os.killpg(0, signal.SIGKILL)  # the tests give each run a process group of its own


if "PROBE_NOTES" in os.environ:
    # Threads that Python did not start are still alive at exit.
    atexit.register(note_job)
if "PROBE_KILL_AT" in os.environ:
    sys.addaudithook(kill_before_rename)
