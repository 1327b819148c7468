"""Write the textbook fits and the events, of all targets and design tables."""

from tailcast.workflow.job import job
from tailcast.inference.result import TargetResult
from tailcast.output.site_summary import SiteSummary
from tailcast.output.spreadsheets import lists
from tailcast.output.spreadsheets.csv_file import write_csv
from tailcast.storage import store

with job(snakemake) as step:
    results = [store.load(TargetResult, path) for path in snakemake.input.answers]
    tables = [store.load(SiteSummary, path) for path in snakemake.input.summaries]
    named = lists.named(results, tables, step["label"])
    write_csv(lists.textbook_rows(named), snakemake.output.textbook, lists.TEXTBOOK_COLUMNS)
    write_csv(lists.event_rows(named), snakemake.output.events, lists.EVENT_COLUMNS)
