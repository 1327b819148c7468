"""Write the estimates, the return levels, and the estimators side by side."""

from tailcast.inference.results import TargetResult
from tailcast.output.spreadsheets import estimates
from tailcast.output.spreadsheets.csv_file import write_csv
from tailcast.storage import store
from tailcast.workflow.job import job

with job(snakemake) as step:
    output, label = snakemake.output, step["label"]
    results = [store.load(TargetResult, path) for path in snakemake.input]
    write_csv(estimates.estimate_rows(results, label), output.estimates)
    levels = estimates.return_level_rows(results, label)
    write_csv(levels, output.return_levels, estimates.RETURN_LEVEL_COLUMNS)
    comparison = estimates.comparison_rows(results, label)
    write_csv(comparison, output.estimators, estimates.COMPARISON_COLUMNS)
