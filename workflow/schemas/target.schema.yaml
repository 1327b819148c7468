# The keys of a target; config.schema.yaml takes them in under `targets`.
level:
  type: number
  description: >-
    An event is a value strictly above this level, in the data's `units`. It may be left out with
    `each_site` or a list under `accumulate`.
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
  type: integer
  minimum: 1
  default: 1
  description: A spell of this many steps or more in a row is one event; 1 counts every step.
accumulate:
  anyOf:
    - &steps {type: integer, minimum: 1}
    - {type: array, minItems: 1, maxItems: 50, items: *steps}
  default: 1
  description: >-
    Use totals over this many steps at each site. A list gives a table of depth by duration and
    return period.
each_site:
  type: boolean
  default: false
  description: Give one answer for each chosen site or cell, as a map.
separation:
  anyOf: [{type: integer, minimum: 0}, {enum: [auto]}]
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
    - enum: [auto, none, weak, rain, flow, temperature, wind]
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
estimator:
  enum: [mde3, mde2, mle]
  default: mde3
  description: Minimum distance with three or two parameters, or maximum likelihood.
interval:
  enum: [calibrated, bootstrap, plugin, residual]
  default: calibrated
  description: >-
    The kind of 95 % interval. `bootstrap` resamples whole years; `plugin` (for `mde2` and
    `mle`) and `residual` are the paper's, and are too narrow.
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
