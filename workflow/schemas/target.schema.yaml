# The keys of a target; config.schema.yaml takes them in under `targets`.
level:
  description: >-
    An event is a value strictly above this level, in the data's `units`. It may be left out
    where there are `return_periods`.
  anyOf:
    - {type: number}
    - type: object
      additionalProperties: false
      properties:
        year:
          type: integer
          description: That year's most extreme value, in any run.
        return_period:
          type: number
          description: Or the level with this period, in the last of the `climates`.
site_levels:
  description: >-
    Each chosen site's own level, as in `{Bern: 420, soil: {below: 0.1}}`; or a CSV file of site and
    level. The sites may be different columns or variables.
  anyOf:
    - {type: string, minLength: 1}
    - type: object
      minProperties: 1
      additionalProperties:
        anyOf:
          - {type: number}
          - type: object
            additionalProperties: false
            properties:
              above: {type: number, listed: false}
              below: {type: number, listed: false}
site_return_period:
  type: number
  exclusiveMinimum: 0
  description: Or give each site its own level of this return period.
within:
  anyOf: &length [{type: integer, minimum: 1}, {type: string}]
  description: >-
    A site counts if it passed its level in the last so many steps, and a run of such steps is one
    event. Any length may be a span, such as `48h` or `3 days`.
tail:
  enum: [upper, lower]
  default: upper
  description: With `lower` an event is a value strictly below the level, as in cold snaps and low flows.
at_least:
  anyOf: [{type: integer, minimum: 1}, {enum: [all]}]
  default: 1
  description: How many of the chosen sites must be above the level at the same step.
aggregate:
  enum: [sum, mean]
  description: Instead of `at_least`, compare the sites' sum or mean with the level.
weights:
  enum: [area]
  description: Weight each cell of a mean by its area.
sites:
  description: >-
    The chosen sites, as a name, a list of names, or a mapping with the keys below.
    Omitted, all sites.
  anyOf:
    - {type: string}
    - {type: array, minItems: 1, items: {type: string}}
    - type: object
      additionalProperties: false
      minProperties: 1
      properties:
        row:
          description: >-
            Grid rows, counted from 1 in stored order. A row is one latitude or y; in a
            bare array, one value of the first index.
          anyOf: &positions
            - {type: integer, minimum: 1}
            - {type: array, minItems: 1, items: {type: integer, minimum: 1}}
        column:
          description: Grid columns, likewise.
          anyOf: *positions
        lat:
          description: A range of latitudes, as in `[52.5, 54]`, ends included.
          <<: &range {type: array, minItems: 2, maxItems: 2, items: {type: number}}
        lon:
          description: A range of longitudes, from west to east, in either convention.
          <<: *range
        polygon:
          type: string
          minLength: 1
          description: A GeoJSON file; the sites inside its polygons are chosen.
        names:
          description: Names of sites, as `tailcast inspect` lists them.
          anyOf: [{type: string}, {type: array, minItems: 1, items: {type: string}}]
duration:
  anyOf: *length
  default: 1
  description: A spell of this many steps or more in a row is one event; 1 counts every step.
accumulate:
  anyOf: &lengths
    - {anyOf: *length}
    - {type: array, minItems: 1, maxItems: 50, items: {anyOf: *length}}
  default: 1
  description: Use totals over this many steps at each site. A list gives a design table.
average:
  anyOf: *lengths
  description: Or running means, in the data's own unit.
annual:
  type: boolean
  default: false
  description: >-
    An event is a year in which the level is passed, and a period T a yearly chance of 1/T.
year_starts:
  type: integer
  minimum: 1
  maximum: 12
  description: The year's first month. A year is named for the calendar year in which it ends.
each_site:
  type: boolean
  default: false
  description: Give one answer for each chosen site or cell, as a map.
separation:
  anyOf: [{type: integer, minimum: 0}, {enum: [auto]}, {type: string}]
  default: 0
  description: >-
    Exceedances fewer than this many quiet steps apart are one event. `auto` finds the number from
    how the extremes cluster.
months:
  anyOf:
    - &month {type: integer, minimum: 1, maximum: 12}
    - {type: array, minItems: 1, items: *month}
  description: Use only these months, as in `[6, 7, 8]`; rates are then per season.
years:
  type: array
  minItems: 2
  maxItems: 2
  items: {type: integer}
  description: Use only the years from the first to the last, as in `[1981, 2010]`.
missing:
  enum: [strict, tolerant]
  default: strict
  description: >-
    With `strict` a step counts only when every chosen site has a value; `tolerant` allows
    some missing sites.
max_missing:
  type: number
  minimum: 0
  exclusiveMaximum: 1
  default: 0.2
  description: The largest share of the chosen sites that `tolerant` allows to be missing.
threshold:
  anyOf:
    - {enum: [auto]}
    - {type: number}
    - {type: array, minItems: 2, maxItems: 2, items: {type: number}}
  default: auto
  description: >-
    Where the fitted tail begins, below the level. A region such as `[15, 25]` averages the
    estimates of the thresholds in it; `auto` finds the region.
prior:
  description: >-
    What is known of the tail's shape. Left out, it is `auto`, which tells the kind from the data's
    CF standard name or units and is otherwise `weak`; beside a given `threshold` or another
    `interval` it is `none`.
  anyOf:
    - enum: [auto, none, weak, rain, flow, temperature, wind, sea_level]
    - type: object
      additionalProperties: false
      required: [mean, sd]
      properties:
        mean:
          type: number
          description: The shape that you expect; positive for a heavy tail.
        sd:
          type: number
          description: Its standard deviation.
trend:
  enum: [shift, scale]
  description: >-
    Let the values follow the `covariate`. They shift by a slope times it, as temperatures do, or
    scale exponentially with it, as rain and flow do.
slope:
  description: >-
    With a `trend`, a fixed slope, or a prior that is weighed with the data. Left out, the data
    alone give it.
  anyOf:
    - {type: number}
    - type: object
      additionalProperties: false
      required: [mean, sd]
      properties:
        mean:
          type: number
          description: For each unit of the covariate; under `scale`, 0.07 is about 7 %.
        sd:
          type: number
          description: Its standard deviation.
climates:
  type: object
  ordered: true
  minProperties: 1
  description: >-
    With a `trend`, the climates to answer for, by name; ratios and changes are against the first.
    Left out, they are the record's first and last year.
  additionalProperties:
    type: object
    additionalProperties: false
    properties:
      value:
        type: number
        description: A value of the covariate.
      year:
        type: integer
        description: Or the climate of a year.
      years:
        type: array
        minItems: 2
        maxItems: 2
        items: {type: integer}
        description: Or a span of years, such as a structure's life, as in `[2025, 2074]`.
      offset:
        type: number
        description: Added to the covariate of those years.
estimator:
  enum: [mde3, mde2, mle]
  default: mde3
  description: Minimum distance with three or two parameters, or maximum likelihood.
interval:
  enum: [calibrated, bootstrap, plugin, residual]
  default: calibrated
  description: >-
    The kind of interval. `bootstrap` resamples whole years; `plugin` (for `mde2` and
    `mle`) and `residual` are the paper's, and are too narrow.
confidence:
  type: number
  default: 0.95
  description: The chance that an interval holds the truth, from 0.5 to 0.99.
resamples:
  type: integer
  minimum: 100
  maximum: 100000
  default: 1000
  description: The number of resamples of `bootstrap`.
return_periods:
  anyOf:
    - &period {type: number, exclusiveMinimum: 0}
    - {type: array, maxItems: 100, items: *period}
  description: Periods in years, whose levels go to `tables/return_levels.csv`.
