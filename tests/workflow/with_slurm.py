"""Run a command while a private one-node SLURM is up: python with_slurm.py COMMAND...

It needs Linux, root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2. The daemons
live in namespaces of their own, so they meet no network and no other SLURM, and leave nothing.
"""

import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

PROGRAMS = ("unshare", "ip", "munged", "slurmctld", "slurmd", "sinfo")
ISOLATED = "TAILCAST_SLURM_IS_PRIVATE"
# Jobs look for the config in its usual place, since the executor passes on no SLURM_* variable.
HOME = Path("/etc/slurm")
SETTINGS = {
    "ClusterName": "tailcast",
    "SlurmctldHost": "localhost",
    "SlurmUser": "root",
    "AuthInfo": f"socket={HOME}/munge.socket",
    "StateSaveLocation": f"{HOME}/controller",
    "SlurmdSpoolDir": f"{HOME}/node",
    "SlurmctldPidFile": f"{HOME}/controller.pid",
    "SlurmdPidFile": f"{HOME}/node.pid",
    # A container has no control groups to hand out, and may misreport its hardware.
    "ProctrackType": "proctrack/linuxproc",
    "SlurmdParameters": "config_overrides",
    "SelectType": "select/cons_tres",
    "SelectTypeParameters": "CR_CPU",
    "SchedulerParameters": "batch_sched_delay=0",
    "MinJobAge": "3600",  # with no accounting, only squeue knows how a job ended
    "NodeName": f"localhost CPUs={max(2, os.cpu_count() or 1)} RealMemory=16000",
    "PartitionName": "test Nodes=ALL Default=YES",
}


def isolate():
    """Within the new namespaces: a loopback network, and an empty folder for SLURM."""
    for command in (
        "hostname localhost",
        "ip link set lo up",
        # The resolver gives no IPv4 address to a host that has none but 127.0.0.1.
        "ip address add 127.0.1.1/8 dev lo",
        f"mount --types tmpfs --options mode=755 slurm {HOME}",
    ):
        subprocess.run(command.split(), check=True)
    (HOME / "slurm.conf").write_text("".join(f"{key}={text}\n" for key, text in SETTINGS.items()))
    (HOME / "munge.key").touch(0o600)
    (HOME / "munge.key").write_bytes(secrets.token_bytes(128))


def node_is_idle():
    states = subprocess.run(["sinfo", "-h", "-o", "%T"], capture_output=True, text=True)
    return states.stdout.strip() == "idle"


def run_with_daemons(command):
    munge_files = {"key-file": "key", "socket": "socket", "pid-file": "pid", "seed-file": "seed"}
    munged = ["munged", "-F", "-f", *(f"--{f}={HOME}/munge.{e}" for f, e in munge_files.items())]
    daemons = (
        (munged, (HOME / "munge.socket").exists),
        (["slurmctld", "-D"], (HOME / "controller.pid").exists),
        (["slurmd", "-D"], node_is_idle),
    )
    with tempfile.TemporaryFile("w+") as log, ExitStack() as running:
        for arguments, is_ready in daemons:
            daemon = running.enter_context(subprocess.Popen(arguments, stdout=log, stderr=log))
            running.callback(daemon.terminate)
            deadline = time.monotonic() + 60
            while not is_ready():
                if daemon.poll() is not None or time.monotonic() > deadline:
                    log.seek(0)
                    sys.exit(f"{log.read()}\n{arguments[0]} did not start.")
                time.sleep(0.2)
        return subprocess.call(command)


if __name__ == "__main__":
    if ISOLATED in os.environ:
        isolate()
        sys.exit(run_with_daemons(sys.argv[1:]))
    lacking = [name for name in PROGRAMS if not shutil.which(name)]
    if lacking or os.geteuid():
        print(f"Skipped: a private SLURM needs {', '.join(lacking) or 'root'}.")
        sys.exit(0)
    namespaces = ["unshare", "--mount", "--net", "--uts"]
    os.execvpe("unshare", [*namespaces, sys.executable, *sys.argv], os.environ | {ISOLATED: "1"})
