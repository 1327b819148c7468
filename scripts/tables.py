"""Write the estimates, the return levels, the estimators side by side, and the climates."""

from tailcast.workflow.job import job
from tailcast.inference.result import TargetResult
from tailcast.output.spreadsheets import climates, estimates
from tailcast.output.spreadsheets.csv_file import write_csv
from tailcast.storage import store

with job(snakemake) as step:
    output, label = snakemake.output, step["label"]
    results = [store.load(TargetResult, path) for path in snakemake.input]
    write_csv(estimates.estimate_rows(results, label), output.estimates)
    levels = estimates.return_level_rows(results, label)
    write_csv(levels, output.return_levels, estimates.RETURN_LEVEL_COLUMNS)
    comparison = estimates.comparison_rows(results, label)
    write_csv(comparison, output.estimators, estimates.COMPARISON_COLUMNS)
    if path := output.get("climates"):
        write_csv(climates.climate_rows(results, label), path, climates.CLIMATE_COLUMNS)
    if path := output.get("climate_levels"):
        write_csv(climates.climate_level_rows(results, label), path, climates.CLIMATE_LEVEL_COLUMNS)
