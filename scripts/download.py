"""Fetch one run's file into the download cache, and copy it to where the rules expect it."""

import json
import os
import shutil
from pathlib import Path

from tailcast.workflow.job import job
from tailcast.runs.download import fetch
from tailcast.storage.atomic import replacing

with job(snakemake, show_progress=True) as step:
    cached = Path(step["cached"])
    # An address may hold a password, so the step, which is logged, has it without.
    given = os.environ.get("TAILCAST_URLS_" + step["checksum"].rpartition(":")[2])
    fetch(json.loads(given) if given else step["urls"], step["checksum"], cached)
    with replacing(snakemake.output[0]) as partial:
        shutil.copyfile(cached, partial)
