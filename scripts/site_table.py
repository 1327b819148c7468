"""Write a map or a design table as CSV."""

import xarray as xr

from tailcast.output.spreadsheets.csv_file import write_csv
from tailcast.output.spreadsheets.sites import site_rows
from tailcast.workflow.job import job

with job(snakemake) as step:
    answers = xr.load_dataset(snakemake.input[0], engine="netcdf4", decode_coords="all")
    write_csv(site_rows(answers, step["name"], step["label"]), snakemake.output[0])
