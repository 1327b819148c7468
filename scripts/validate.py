"""Write and draw the scores of the back-tests."""

from tailcast.workflow.job import job
from tailcast.output.plots import style
from tailcast.output.plots.studies import validation_figure
from tailcast.output.spreadsheets.csv_file import write_csv
from tailcast.storage import store
from tailcast.studies.backtest import Backtest, backtest_rows

with job(snakemake):
    tests = [store.load(Backtest, path) for path in snakemake.input]
    write_csv(backtest_rows(tests), snakemake.output.table)
    style.save(validation_figure(tests), snakemake.output.figure)
