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


def test_several_sheets_of_data_need_a_choice(read, days):
    path = workbook(
        **{name: [["date", "rain"], *([d, n] for d in days(20))] for n, name in enumerate("ab")}
    )
    with pytest.raises(TailcastError, match="several sheets of data: a, b.*`sheet`"):
        read(path)
    assert (read(path, sheet="b")[1] == 1).all() and (read(path, sheet=1)[1] == 0).all()


def test_a_formula_is_not_run(read, days):
    rows = zip(days(3), [1.5, "=B2*2", 2.5], strict=True)
    assert_array_equal(read(workbook(a=[["date", "rain"], *rows]))[1].ravel(), [1.5, np.nan, 2.5])
