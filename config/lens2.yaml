# The paper's six questions, asked of all 50 runs of CESM2 LENS2 with smoothed biomass burning,
# 1850-2014. Needs `pip install 'tailcast[s3]'`. Untried on the real store: see docs/cloud.md.
#
# Each chunk holds the whole globe, so any box takes up to 1.3 TB of transfer, and a few GB of
# disk. `years: [1995, 2014]` in every target takes a seventh of that.
#
# The challenge's place and units are not published. Pick a box of 5 x 5 cells (each 0.94 degrees
# of latitude by 1.25 of longitude), one row of it, and levels that are rare there. Those below
# are placeholders, for central Germany. Levels can be changed later without fetching again.
name: lens2
seed: 2025

data:
  variable: [PRECC, PRECL]  # convective and large-scale rain
  member_dimension: member_id
  units: mm/day
  runs:
    smbb:
      - s3://ncar-cesm2-lens/atm/daily/cesm2LE-historical-smbb-PRECC.zarr
      - s3://ncar-cesm2-lens/atm/daily/cesm2LE-historical-smbb-PRECL.zarr

targets:
  P1: {aggregate: sum, sites: &box {lat: [48, 52.5], lon: [7, 13]}, level: 900}
  P2: {at_least: 3, sites: &row {lat: [48, 49], lon: [7, 13]}, level: 60}
  P3: {at_least: 3, sites: *row, duration: 2, level: 35}
  C1: {at_least: all, sites: *box, level: 22}
  C2: {at_least: 6, sites: *box, level: 60}
  C3: {at_least: 3, sites: *box, duration: 2, level: 45}
