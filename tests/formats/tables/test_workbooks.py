import re
import zipfile

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_array_equal

from tailcast.errors import TailcastError


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save("a.xlsx")
    return "a.xlsx"


def test_a_sheet_with_a_title_gaps_and_a_sheet_of_notes(read, rain, days):
    truth = rain(40, 2)
    rows = [[day, *values] for day, values in zip(days(40), truth.tolist(), strict=True)]
    rows[3][2], rows[4][1], rows[5][1] = None, "#N/A", 1.234
    truth[3, 1], truth[4, 0], truth[5, 0] = np.nan, np.nan, 1.234
    path = workbook(about=[["By the office"]], rain=[["Rain"], [], ["Date", "Bern", 555], *rows])
    record, values = read(path)
    assert (record.sites.names, record.time.label(0)) == (("Bern", "555"), "2001-01-01")
    assert_array_equal(values[0], truth)


def test_several_sheets_of_data_need_a_choice(read, remedies, days):
    path = workbook(
        **{name: [["date", "rain"], *([d, n] for d in days(20))] for n, name in enumerate("ab")}
    )
    ((_, values),) = remedies(path, "several sheets of data: a, b.*`sheet`").values()
    assert (values == 0).all()
    assert (read(path, sheet="b")[1] == 1).all() and (read(path, sheet=1)[1] == 0).all()


def with_saved_result(path, cell):
    """openpyxl saves no results, so put one in the sheet's XML."""
    with zipfile.ZipFile(path) as old, zipfile.ZipFile("b.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"><f>B2\*2</f><v ?(/>|></v>)", cell, old.read(name)))
    return "b.xlsx"


@pytest.fixture
def formula(days):
    return workbook(a=[["date", "rain"], *zip(days(3), [1.5, "=B2*2", 2.5], strict=True)])


def test_a_formula_is_not_run(remedies, formula):
    for path in (formula, with_saved_result(formula, b"><f>B2*2</f><v>0</v>")):
        ((_, values),) = remedies(path, "row 3: 'formula' in 'rain' has no saved result").values()
        assert_array_equal(values.ravel(), [1.5, np.nan, 2.5])


@pytest.mark.parametrize(
    ("cell", "value"), [(b"><f>B2*2</f><v>3</v>", 3), (b' t="str"><f>B2*2</f><v></v>', np.nan)]
)
def test_a_formula_s_saved_result_is_read(read, formula, cell, value):
    assert_array_equal(read(with_saved_result(formula, cell))[1].ravel(), [1.5, value, 2.5])


def test_dates_made_of_formulas_are_named(read, days):
    rows = [["date", "rain"], [days(1)[0], 0.5], *([f"=A{n}+1", n / 2] for n in range(2, 30))]
    with pytest.raises(TailcastError, match="'formula' in 'date'"):
        read(workbook(a=rows))


def test_a_gauge_made_of_formulas_is_not_dropped(read, days):
    with pytest.raises(TailcastError, match="'formula' in 'Thun'"):
        read(workbook(a=[["date", "Bern", "Thun"], *([d, d.day / 2, "=1+1"] for d in days(30))]))
