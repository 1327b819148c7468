channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - cftime=1.6.7
  - netcdf4=1.7.6
  - numpy=2.4.6
  - openpyxl=3.1.5
  - pandas=3.1.2
  - pint=0.25.3
  - platformdirs=4.16.0
  - requests=2.34.2
  - tqdm=4.70.2
  - xarray=2026.9.0
  - zarr=3.1.6
  - pip
  - pip:
      - rdata==1.1.0
