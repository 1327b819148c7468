"""Write and draw the results of the calibration study."""

from tailcast import store
from tailcast.plots import style
from tailcast.plots.studies import calibration_figure
from tailcast.studies.calibration import Trials, calibration_rows, summary_rows
from tailcast.tables.csv_file import write_csv
from tailcast.workflow.job import job

with job(snakemake):
    trials = [store.load(Trials, path) for path in snakemake.input]
    write_csv(calibration_rows(trials), snakemake.output.table)
    write_csv(summary_rows(trials), snakemake.output.summary)
    style.save(calibration_figure(trials), snakemake.output.figure)
