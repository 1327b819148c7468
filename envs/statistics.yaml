channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - netcdf4==1.7.6
      - numpy==2.4.6
      - scipy==1.17.1
