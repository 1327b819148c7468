"""Write a map or a design table as CSV."""

from tailcast.workflow.job import job
from tailcast.maps.netcdf import read_netcdf
from tailcast.output.spreadsheets.csv_file import write_csv
from tailcast.output.spreadsheets.sites import site_rows

with job(snakemake) as step:
    answers = read_netcdf(snakemake.input[0])
    write_csv(site_rows(answers, step["name"], step["label"]), snakemake.output[0])
