"""Fetch one run's file into the download cache, and copy it to where the rules expect it."""

import shutil
from pathlib import Path

from tailcast.runs.download import fetch
from tailcast.storage.atomic import replacing
from tailcast.workflow.job import job

with job(snakemake, show_progress=True) as step:
    cached = Path(step["cached"])
    fetch(step["urls"], step["checksum"], cached)
    with replacing(snakemake.output[0]) as partial:
        shutil.copyfile(cached, partial)
