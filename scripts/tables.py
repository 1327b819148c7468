"""Write the estimates, the return levels, and the estimators side by side."""

from tailcast import store
from tailcast.inference.results import TargetResult
from tailcast.tables import estimates
from tailcast.tables.csv_file import write_csv
from tailcast.workflow.job import job

with job(snakemake) as step:
    output, label = snakemake.output, step["label"]
    results = [store.load(TargetResult, path) for path in snakemake.input]
    write_csv(estimates.estimate_rows(results, label), output.estimates)
    levels = estimates.return_level_rows(results, label)
    write_csv(levels, output.return_levels, estimates.RETURN_LEVEL_COLUMNS)
    comparison = estimates.comparison_rows(results, label)
    write_csv(comparison, output.estimators, estimates.COMPARISON_COLUMNS)
