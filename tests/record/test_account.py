from tailcast.record.account import reading_lines


def test_what_was_inferred_is_said_once_and_by_run_where_runs_differ(netcdf, read, rain):
    flux, attrs = rain(730, 2) / 86_400, {"units": "kg m-2 s-1"}
    records = {}
    for name in ("a", "b"):
        path = netcdf(f"{name}.nc", flux, "time station", attrs=attrs, station=["Ulm", "Bo\x1bnn"])
        records[name], flux[3, 0] = read(path, units="mm")[0], -999
    assert reading_lines(records) == [
        "Read pr in mm at steps of 1 day: 2001-01-01 to 2002-12-31, 730 steps (2.0 years); "
        "2 sites (Ulm, Bo nn).",
        "Values were converted from kg m-2 s-1 to mm, each taken to cover 1 day.",
        "b: b.nc: -999 (1 values) was read as missing.",
    ]
