# The 100-year day of rain at 432 long-running US gauges (NOAA GHCN-Daily, public domain).
# rain_us.nc is not bundled: any file of daily rain at stations, or on a grid, will do.
name: us_rain

data:
  runs:
    observed: rain_us.nc

targets:
  daily_rain:
    each_site: true
    return_periods: [100]
