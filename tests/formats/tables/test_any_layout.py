"""One record, written in many ways, gives the same values and warnings; so does each remedy."""

import calendar
import re
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from numpy.testing import assert_allclose, assert_array_equal

from tailcast.config.sources import Stores
from tailcast.errors import TailcastError
from tailcast.runs.fetching import fetch_run
from tests.loopback import serving

DAYS = pd.date_range("1999-01-01", "2002-12-31")
PREAMBLES = [
    [],
    ["Daily rain at Orlwick"],
    ["Year Type~Water Year", "[Values]"],
    ["station~Orlwick", "data~last~2002-12-31"],
    ["# 5 - missing value", "# checked in 2020"],
    ["M = missing~T = trace", ""],
]


def picker(seed):
    random = np.random.default_rng(seed)
    return lambda *choices: choices[random.integers(len(choices))]


def write(rows, pick, above=(), path="a.txt"):
    separator = pick(",", ";", "\t", " ")
    mark = "." if separator == "," else pick(".", ",")
    lines = [line.replace("~", separator) for line in above]
    for row in rows:
        cells = (str(cell).replace(".", mark) if isinstance(cell, float) else cell for cell in row)
        lines.append(separator.join(map(str, cells)))
    Path(path).write_text("\n".join(lines) + "\n")
    return path


def day_rows(series, pick):
    header, form = pick(
        (["date"], "%Y-%m-%d"),
        (["päivä"], "%d.%m.%Y"),
        (["time"], "%Y-%m-%dT09:00:00+09:00"),
        (["year", "month", "day"], "%Y %m %d"),
    )
    rows = [[*day.strftime(form).split(), value] for day, value in series.items()]
    return [*header, "rain"], rows


def month_rows(series, pick):
    header, form = pick(
        (["year", "month"], "%Y %m"),
        (["kk", "vuosi"], "%m %Y"),
        (["Data"], "01/%m/%Y"),
        (["mois"], "%Y-%m"),
        (["kk"], "%Y%m"),
    )
    word = pick("{}", "d{}", "Chuva{:02}", "{}.den", "RR_{}_mm", None)
    names = [
        word.format(day) if word else f"x{chr(96 + day % 26 + 1) * day}" for day in range(1, 32)
    ]
    filler, flags, total = pick("NA", -99.9, 888.0, 0.0), pick(0, 1), pick(0, 1)
    rows = []
    for first, month in series.groupby(pd.Grouper(freq="MS")):
        values = [*month, *[filler] * (31 - len(month))]
        cells = [cell for value in values for cell in (value, "A")[: 1 + flags]]
        rows.append([*first.strftime(form).split(), *cells, *[round(month.sum(), 1)] * total])
    names = [each for name in names for each in (name, f"{name}Flag")[: 1 + flags]]
    return [*header, *names, *["total"] * total], pick(rows, rows[::-1])


def record_with_a_stuck_year(rain, seed):
    series = pd.Series(rain(len(DAYS), seed=seed), DAYS)
    series["2000"] = 0.0
    return series


def assert_is_the_record(found, series):
    record, values = found
    assert (record.time.label(0)[:10], record.time.step_label) == ("1999-01-01", "1 day")
    assert_allclose(values.ravel(), series)
    (warning,) = record.warnings
    assert re.search("holds one value only.*0 from (1999-12|2000-01)", warning)


@pytest.mark.parametrize("seed", range(60))
def test_any_table_gives_the_same_values_and_warning(read, rain, seed):
    pick, series = picker(seed), record_with_a_stuck_year(rain, seed)
    header, rows = pick(day_rows, month_rows)(series, pick)
    path = write([header] * pick(0, 1) + rows, pick, pick(*PREAMBLES))
    assert_is_the_record(read(path), series)


@pytest.mark.parametrize("is_remote", [False, True])
def test_a_store_gives_the_same_values_and_warning(read, rain, is_remote):
    series = record_with_a_stuck_year(rain, 0)
    data = xr.DataArray(series.values, [("time", DAYS)], name="pr", attrs={"units": "mm/day"})
    data.to_dataset().to_zarr("a.zarr", zarr_format=2, consolidated=True)
    if not is_remote:
        assert_is_the_record(read("a.zarr"), series)
        return
    with serving(Path.cwd()) as server:
        source, needs = (
            asdict(Stores((f"{server.url}/a.zarr",))),
            {"t": {"sites": None, "years": []}},
        )
        record = fetch_run(source, {}, needs, Path("cache"), Path("chunks"))
    assert_is_the_record((record, np.concatenate(list(record.blocks(0, np.arange(1))))), series)


def test_months_between_blanks_may_end_with_their_last_day(read, rain):
    series = pd.Series(rain(len(DAYS)), DAYS)
    months = series.groupby([DAYS.year, DAYS.month])
    lines = [" ".join(map(str, [*date, *month])) for date, month in months]
    Path("a.txt").write_text("\n".join(lines))
    assert_array_equal(read("a.txt")[1].ravel(), series)
    lines[3] = lines[3].rpartition(" ")[0]  # which day of April is absent cannot be told
    Path("a.txt").write_text("\n".join(lines))
    with pytest.raises(TailcastError, match="line 4: 31 cells"):
        read("a.txt")


def test_a_value_on_a_day_that_does_not_exist_is_refused(read, csv, rain):
    book = pd.DataFrame(rain(12, 31), columns=range(1, 32))
    for month in range(12):
        book.iloc[month, calendar.monthrange(2001, month + 1)[1] :] = np.nan
    book.loc[3, 31] = 55.5
    with pytest.raises(TailcastError, match="line 5: '2001 4 31' is not a date"):
        read(csv(book.assign(year=2001, month=range(1, 13))))


def test_a_month_s_own_column_can_be_chosen_and_its_date_may_come_last(read, csv, rain):
    long = pd.DataFrame({"date": DAYS.to_period("M"), "day": DAYS.day, "x": rain(len(DAYS))})
    book = long.pivot(index="date", columns="day", values="x").add_prefix("d")
    path = csv(book.assign(Maxima=book.max(axis=1), date=book.index))
    assert_array_equal(read(path)[1].ravel(), long.x)
    assert_array_equal(read(path, variable="Maxima")[1].ravel(), book.max(axis=1))


def test_months_from_october_are_doubted(read, csv, rain):
    months = np.roll(calendar.month_abbr[1:], 3)
    path = csv({"vuosi": range(1971, 2001), **dict(zip(months, rain(12, 30), strict=True))})
    assert "run from 'Oct'" in read(path)[0].warnings[0]


def test_a_year_and_twelve_numbers_are_months_with_a_warning(read, csv, rain):
    truth = rain(30, 12) + 1
    path = csv(pd.DataFrame(truth, range(1971, 2001)).reset_index(), header=False)
    record, values = read(path)
    assert_array_equal(values.ravel(), truth.ravel())
    (line,) = re.findall("`(value_columns: .*)`", record.warnings[0])
    assert_array_equal(read(path, **yaml.safe_load(line))[1][0], truth)


def odd_names(rain, pick):
    """Some names speak against sites, and the line must hold the others too."""
    count = pick(3, 13, 59)
    names = [pick("P{}", "{:05}", "Ort{}", "obs {}", "Nr.{}").format(n) for n in range(count - 2)]
    truth = rain(len(DAYS), count)
    frame = pd.DataFrame(truth, DAYS.rename("date"), [*names, "tmax", "Rain Max"])
    return frame.reset_index(), {"variable": truth[:, :1], "value_columns": truth}


def monthly_gauges(rain, pick):
    truth, months = rain(48, 31) + 1, pd.date_range("1999", periods=48, freq="MS", name="date")
    frame = pd.DataFrame(truth, months, [f"{pick('G')}{n}" for n in range(1, 32)])
    return frame.reset_index(), {"value_columns": truth}


def two_kinds_of_row(rain, pick):
    truth, name = rain(len(DAYS), 1), pick("grandeur", "NivelConsistencia", "quality")
    usual, rare = pick(("QmJ", "Moy"), (2, 1), ("final", "draft"))
    few = pd.DataFrame({"date": DAYS[:: pick(30, 400)], "x": 77.7, name: rare})
    frame = pd.concat([pd.DataFrame({"date": DAYS, "x": truth[:, 0], name: usual}), few])
    return frame.sort_values("date"), {"select": truth}


def models_and_scenarios(rain, pick):
    truth, scenario = rain(4, len(DAYS)), pick("scenario", "szenario")
    labels = {
        "model": np.repeat(list("aabb"), len(DAYS)),
        scenario: np.repeat(list("xyxy"), len(DAYS)),
    }
    frame = pd.DataFrame({"date": [*DAYS] * 4, **labels, "pr": truth.ravel()})
    return frame, {"select": truth[:1].T}


def words_for_gaps(rain, pick):
    truth = rain(len(DAYS), 2)
    frame = pd.DataFrame(truth, DAYS.rename("date"), ["Bern", "Thun"]).astype(object)
    for row, word in enumerate(["Fehl", "s/d", "ausgefallen"][: pick(1, 2, 3)]):
        frame.iloc[9 + row, row % 2], truth[9 + row, row % 2] = word, np.nan
    return frame.reset_index(), {"missing_values": truth}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "table", [odd_names, monthly_gauges, two_kinds_of_row, models_and_scenarios, words_for_gaps]
)
def test_each_printed_remedy_gives_all_the_values(remedies, csv, rain, table, seed):
    pick = picker(seed)
    frame, expected = table(lambda *shape: rain(*shape, seed=seed), pick)
    found = remedies(csv(frame, sep=pick(",", ";", "\t")), None)
    assert {line.partition(":")[0] for line in found} == set(expected)
    for line, (_, values) in found.items():
        assert_array_equal(values[0], expected[line.partition(":")[0]])


def test_a_second_select_keeps_the_first(read, csv, rain):
    frame, expected = models_and_scenarios(rain, lambda first, _: first)
    with pytest.raises(TailcastError, match="`select: {model: a, scenario: x}`"):
        read(csv(frame), select={"model": "a"})
    found = read("a.csv", select={"model": "a", "scenario": "x"})[1][0]
    assert_array_equal(found, expected["select"])
