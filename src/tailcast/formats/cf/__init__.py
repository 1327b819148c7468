"""NetCDF, Zarr and xarray, read by the CF conventions."""
