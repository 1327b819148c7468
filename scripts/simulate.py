"""Run the simulation study and the comparison of intervals, and check the paper's claims."""

from tailcast.workflow.job import job
from tailcast.output.spreadsheets.csv_file import write_csv
from tailcast.paper import simulation
from tailcast.paper.claims import claim_rows
from tailcast.paper.interval_comparison import compare_intervals, interval_rows
from tailcast.storage import store

with job(snakemake) as step:
    output = snakemake.output
    study = simulation.run_simulation(seed=step["seed"])
    intervals = compare_intervals(seed=step["seed"])
    store.save(study, output.study)
    write_csv(simulation.shape_error_rows(study), output.shape_errors)
    write_csv(simulation.curve_rows(study), output.curves)
    write_csv(simulation.mise_rows(study), output.mise)
    write_csv(interval_rows(intervals), output.intervals)
    write_csv(claim_rows(study, intervals), output.claims)
