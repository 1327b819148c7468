name: old
seed: 3
data:
  runs: {a: a.nc, b: b.nc}
  units: mm/day
targets:
  wet: {at_least: 2, level: 60, threshold: [15, 20], return_periods: [10, 100]}
  storm:
    aggregate: mean
    sites: {row: 1}
    accumulate: 2
    separation: 2
    months: [4, 5, 6, 7, 8, 9]
    level: 70
    estimator: mle
    interval: bootstrap
    resamples: 100
