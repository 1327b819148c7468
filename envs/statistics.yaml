# Fits and answers. The sites of a map are read here, from NetCDF or Zarr.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - cftime=1.6.6
  - netcdf4=1.7.4
  - numcodecs=0.16.5
  - numpy=2.4.6
  - pandas=3.0.6
  - pint=0.25.3
  - psutil=7.2.2
  - scipy=1.17.1
  - shapely=2.1.2
  - xarray=2026.9.0
  - zarr=3.1.6
