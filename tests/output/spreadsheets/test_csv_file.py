import csv
import math

import numpy as np
import pytest

from tailcast.output.spreadsheets.csv_file import Exact, write_csv


def cell_of(value, folder):
    write_csv([{"value": value, "next": 1}], folder / "t.csv")
    with (folder / "t.csv").open(newline="", encoding="utf-8") as file:
        (row,) = csv.DictReader(file)
    assert row["next"] == "1"
    return row["value"]


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        *[
            (1 / 3, "0.333333"),
            (-2 / 3, "-0.666667"),
            (1234567.8, "1234570"),
            (2e-9 / 3, "6.66667e-10"),
        ],
        *[(Exact(101325.25), "101325.25"), (Exact(70), "70"), (123456789, "123456789")],
        *[(math.nan, ""), (Exact(math.nan), ""), (None, ""), (math.inf, "inf"), (-0.0, "0")],
        *[(np.float32(0.1), "0.1"), (np.int64(-7), "-7"), (np.True_, "true"), (False, "false")],
    ],
)
def test_numbers(value, cell, tmp_path):
    assert cell_of(value, tmp_path) == cell


@pytest.mark.parametrize("text", ["=1+1", "+x", "-5", "@home", "\t=A1", "  =A1", "\r=A1"])
def test_text_never_starts_a_formula(text, tmp_path):
    assert cell_of(text, tmp_path) == "'" + text


@pytest.mark.parametrize("text", ['a "b", c', "a\nb", "a\r=b", "Köln 東京", "a=b", "m s-1"])
def test_other_text_comes_back_unchanged(text, tmp_path):
    assert cell_of(text, tmp_path) == text


def test_the_bytes_of_a_ragged_table(tmp_path):
    write_csv([{"a": 1, "=b": "é"}, {"c": 2.5, "a": 3}], tmp_path / "new" / "t.csv")
    assert (tmp_path / "new" / "t.csv").read_bytes() == b"a,'=b,c\n1,\xc3\xa9,\n3,,2.5\n"


def test_a_table_with_no_rows_keeps_its_header(tmp_path):
    write_csv([], tmp_path / "t.csv", columns=("a", "b"))
    assert (tmp_path / "t.csv").read_text() == "a,b\n"


def test_a_failed_write_leaves_the_earlier_file(tmp_path):
    class Broken:
        def __str__(self):
            raise RuntimeError

    write_csv([{"a": 1}], tmp_path / "t.csv")
    with pytest.raises(RuntimeError):
        write_csv([{"a": 2}, {"a": Broken()}], tmp_path / "t.csv")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["a\n1\n"]
