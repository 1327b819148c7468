# Observed daily rain, 1979-2014, on a 4 x 4 grid over north-east Germany (1 MB, from JGCRI/basd).
name: germany

data:
  variable: pr
  units: mm/day
  runs:
    observed:
      url: https://raw.githubusercontent.com/JGCRI/basd/d6f7037753b792b3ad8ee44a8bb4b49116ad44b5/basd/data/pr_obs-hist_fine_1979-2014.nc
      checksum: sha256:01df9a31799ac411f68d704b814ffb5a5c949fec3816c6b9b6537e459d730212

targets:
  # A day with over 50 mm on average across the region; and the 10- to 100-year levels.
  regional_mean:
    aggregate: mean
    level: 50
    return_periods: [10, 50, 100]
  # Over 70 mm on one day in at least 6 of the 16 cells.
  widespread:
    at_least: 6
    level: 70
  # Two days in a row with over 35 mm in at least 3 cells.
  two_day_spell:
    at_least: 3
    duration: 2
    level: 35
  # Over 120 mm in three summer days, anywhere in the northern row; each storm counts once.
  northern_summer_storm:
    sites: {row: 1}
    accumulate: 3
    separation: 3
    months: [6, 7, 8]
    level: 120
