# Downloads and reads the data, in every format.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - aiohttp=3.14.3
  - cftime=1.6.6
  - fsspec=2026.2.0
  - gcsfs=2026.2.0
  - jsonschema=4.26.0
  - netcdf4=1.7.4
  - numcodecs=0.16.5
  - numpy=2.4.6
  - openpyxl=3.1.5
  - pandas=3.0.6
  - pint=0.25.3
  - platformdirs=4.13.0
  - psutil=7.2.2
  - pyarrow=24.0.0
  - pyyaml=6.0.3
  - rdata=1.1.0
  - requests=2.34.2
  - s3fs=2026.2.0
  - shapely=2.1.2
  - tqdm=4.70.1
  - urllib3=2.8.0
  - xarray=2026.9.0
  - zarr=3.1.6
