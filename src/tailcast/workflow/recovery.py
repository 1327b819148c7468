"""Resuming after a run was killed, which leaves Snakemake's lock and half-written files behind."""

import json
import socket
from pathlib import Path

import psutil

from tailcast.storage.atomic import replacing
from tailcast.workflow.internals import LOCKS


def record_owner(note: Path) -> None:
    """Note which process holds the lock on one analysis."""
    process = psutil.Process()
    owner = {"host": socket.gethostname(), "pid": process.pid, "since": process.create_time()}
    with replacing(note) as partial:
        partial.write_text(json.dumps(owner))


def recover(note: Path, results: Path) -> None:
    """Lift the lock on `results` if its owner ran on this machine and is certainly gone."""
    if not note.exists() or not _is_gone(**json.loads(note.read_text())):
        return
    for lock in LOCKS.glob("*.lock"):
        if any(line.startswith(f"{results.as_posix()}/") for line in lock.read_text().splitlines()):
            lock.unlink(missing_ok=True)
    for partial in results.rglob(".partial-*"):
        partial.unlink(missing_ok=True)
    note.unlink(missing_ok=True)


def _is_gone(host: str, pid: int, since: float) -> bool:
    if host != socket.gethostname():
        return False
    try:
        process = psutil.Process(pid)
        # The clock may have been set since, so only a clearly later start is another process.
        return process.status() == psutil.STATUS_ZOMBIE or process.create_time() > since + 3600
    except psutil.NoSuchProcess:
        return True
    except psutil.AccessDenied:
        return False
