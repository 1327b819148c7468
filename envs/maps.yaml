channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - fonttools==4.69.1
      - matplotlib==3.11.2
      - netcdf4==1.7.6
      - numpy==2.4.6
      - pandas==3.1.2
      - scipy==1.17.1
      - shapely==2.2.0
      - xarray==2026.9.0
      - zarr==3.1.6
