# The keys under `data` that say how files are read.
variable:
  description: >-
    The variable to analyse: a NetCDF variable, a table's column, or an R object or column. A list
    is summed, as in `[PRECC, PRECL]`. May be left out when only one fits.
  type: [string, array]
  minLength: 1
  minItems: 1
  uniqueItems: true
  items: {type: string, minLength: 1}
units:
  description: >-
    The unit of the levels, such as `mm/day`; values are converted to it. Left out, values are used
    as they are.
  type: string
  minLength: 1
file_units:
  description: The unit of the files' values, when they state none or a wrong one, such as `0.1 mm`.
  type: string
  minLength: 1
missing_values:
  description: >-
    Numbers or words that stand for a missing value, besides blanks, `NA`, a file's own fill value
    and usual codes such as -999. An empty list turns the guessing of codes off.
  type: array
  items: {type: [number, string]}
absent_steps:
  description: >-
    What a step with no row stands for: a `gap`, as when left out, or `zero`, for a logger that
    writes only wet steps. Blanks and missing codes stay gaps.
  type: string
  enum: [gap, zero]
step:
  description: >-
    The time that one value covers, such as `1 day` or `3 hours`. Left out, it is found from the
    times; data with no times are taken as daily.
  type: string
  pattern: "^[1-9][0-9]* ?(second|minute|hour|day|week|month|year)s?$"
start:
  description: >-
    The date of the first value, for data with no times of their own, such as `"1850-01-01"`.
  type: string
  pattern: "^[0-9]{1,4}-[0-9]{1,2}-[0-9]{1,2}([ T][0-9]{1,2}:[0-9]{2}(:00)?)?$"
calendar:
  description: >-
    The calendar of a table's dates or of `start`; it also replaces a NetCDF file's own. Left out,
    dates are in the standard calendar, and data with no dates in 365-day years.
  type: string
  enum: [standard, gregorian, proleptic_gregorian, julian, noleap, 365_day, all_leap, 366_day, 360_day]
time_dimension:
  description: The name or 1-based position of an array's time dimension, when it cannot be told.
  type: [string, integer]
  minimum: 1
member_dimension:
  description: >-
    The name or 1-based position of the dimension that holds an ensemble's members, or the name of
    such a column in a long table. Each member is a run. Usual names such as `member` and
    `realization` need no setting.
  type: [string, integer]
  minimum: 1
site_dimensions:
  description: >-
    The names or 1-based positions of the dimensions that hold sites, when neither their names nor
    their coordinates show it.
  type: array
  minItems: 1
  maxItems: 2
  items: {type: [string, integer]}
select:
  description: >-
    One label of a table's column or an array's dimension, such as `{model: CanESM5}`. Only its
    values are read.
  type: object
  additionalProperties: {type: [string, number]}
time_column:
  description: >-
    A table's column of dates, when it cannot be told. A list names a date and a time of day, or
    the year, month, day, hour and minute, as far as they go.
  type: [string, array]
  minItems: 1
  maxItems: 5
  items: {type: string}
site_column:
  description: The column of a long table that says which site each row is for.
  type: string
value_columns:
  description: >-
    The columns of a wide table that are its sites. Left out, they must show by their names or
    values that they hold one quantity.
  type: array
  minItems: 1
  uniqueItems: true
  items: {type: [string, integer]}
date_order:
  description: The order of day, month and year in dates such as 01/02/2003.
  type: string
  enum: [dmy, mdy, ymd]
date_origin:
  description: >-
    The date that is day 0 in a table whose dates are counts of days: `"1899-12-30"` for
    spreadsheets, `"1970-01-01"` for R.
  type: string
  pattern: "^[0-9]{4}-[0-9]{2}-[0-9]{2}$"
decimal:
  description: The decimal mark of a table, when numbers such as 1,234 leave it open.
  type: string
  enum: [".", ","]
separator:
  description: The character between a text table's columns; `" "` stands for any run of blanks.
  type: string
  minLength: 1
  maxLength: 1
encoding:
  description: The encoding of a text table, such as `cp1250`, when names come out garbled.
  type: string
sheet:
  description: The name or 1-based position of the sheet to read in an Excel workbook with several.
  type: [string, integer]
  minimum: 1
object:
  description: The object to read in an R file with several, when `variable` names a column of it.
  type: string
