name: old
data:
  runs: {a: a.nc, b: b.nc}
  units: mm/day
covariate: {file: warming.csv, smooth: 2}
targets:
  wet: {at_least: 2, level: 60, return_periods: [10, 100], prior: rain}
  warmer:
    aggregate: mean
    level: 55
    separation: auto
    return_periods: [50]
    prior: none
    trend: scale
    climates: {past: {value: -0.2}, now: {year: 2012}, span: {years: [2005, 2010]}}
  cells: {each_site: true, level: 60, return_periods: [10, 100], threshold: 15, trend: shift}
  design: {aggregate: mean, accumulate: [1, 3], return_periods: [2, 100], prior: none}
