"""Count the targets' events in many runs of the stand-in."""

from tailcast.workflow.job import job
from tailcast.errors import TailcastError
from tailcast.events.definition import Counting, Projection
from tailcast.output.spreadsheets.csv_file import write_csv
from tailcast.paper.truth import truth_rows

with job(snakemake) as step:
    if not step["plain_standin"]:
        raise TailcastError(
            "True values exist only for the synthetic stand-in: every run `{standin: N}`, of the "
            "default length, and no other key under `data`. For other data, run `validate`."
        )
    events = {
        name: (Projection(**event["projection"]), Counting(**event["counting"]), event["level"])
        for name, event in step["events"].items()
    }
    write_csv(truth_rows(events, step["seed"], step["runs"]), snakemake.output[0])
