"""Write the paper's Table 1 as CSV and as LaTeX."""

from tailcast.workflow.job import job
from tailcast.inference.result import TargetResult
from tailcast.output.spreadsheets.csv_file import write_csv
from tailcast.paper.table1 import table1_rows, write_latex
from tailcast.storage import store

with job(snakemake) as step:
    results = [store.load(TargetResult, path) for path in snakemake.input]
    published = not any(result.synthetic for result in results)
    rows = table1_rows(results, step["label"], published)
    write_csv(rows, snakemake.output.csv)
    write_latex(rows, snakemake.output.latex)
