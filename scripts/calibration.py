"""Write and draw the results of the calibration study."""

from tailcast.workflow.job import job
from tailcast.output.plots import style
from tailcast.output.plots.studies import calibration_figure
from tailcast.output.spreadsheets.csv_file import write_csv
from tailcast.storage import store
from tailcast.studies.calibration import Trials, calibration_rows, summary_rows

with job(snakemake):
    trials = [store.load(Trials, path) for path in snakemake.input]
    write_csv(calibration_rows(trials), snakemake.output.table)
    write_csv(summary_rows(trials), snakemake.output.summary)
    style.save(calibration_figure(trials), snakemake.output.figure)
