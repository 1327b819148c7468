import math
from dataclasses import replace

import pytest

from tailcast.errors import TailcastError
from tailcast.paper.table1 import table1_cells, table1_rows, write_latex


def latex_of(rows, folder):
    write_latex(rows, folder / "t.tex")
    return (folder / "t.tex").read_text()


def test_the_papers_targets_come_in_its_order(made_up):
    results = [made_up(name) for name in ("C1", "C2", "C3", "mine", "P1", "P2", "P3")]
    names = [row["target"] for row in table1_rows(results, "x")]
    assert names == ["P1", "P2", "P3", "C1", "C2", "C3"]


@pytest.mark.parametrize(
    "own", [{}, {"interval": "residual", "lower": -0.1, "upper": 0.6}, {"interval": "bootstrap"}]
)
def test_both_intervals_are_those_of_the_targets_estimator(made_up, own):
    (row,) = table1_rows([made_up("P1", **own)], "x")
    assert (row["residual_lower"], row["residual_upper"]) == (-0.1, 0.6)
    assert (row["calibrated_lower"], row["calibrated_upper"]) == (0.05, 0.8)
    assert (row["gamma"], row["mu"], row["sigma"]) == (0.168, -0.0755, 0.00123)
    assert not any(key.startswith("published") for key in row)


def test_a_latex_row(made_up, tmp_path):
    text = latex_of(table1_rows([made_up("C2", level=5.7, location=-0.5)], "x"), tmp_path)
    assert (
        r"C2 & 5.7 & [15, 25] & (0.168, $-$0.500, 0.0012) & 0.2500 & ($-$0.1000, 0.6000) "
        r"& (0.0500, 0.8000) \\"
    ) in text.splitlines()
    assert all(rule in text for rule in (r"\toprule", r"\midrule", r"\bottomrule"))


def test_published_values_stand_beside_real_data_only(made_up, tmp_path):
    rows = table1_rows([made_up("P2")], "EVA 2025", published=True)
    assert (rows[0]["published_level"], rows[0]["published_estimate"]) == (4.3, 0.416)
    text = latex_of(rows, tmp_path)
    assert "published & 4.3 &  &  & 0.4160 & (0.2970, 0.5351) &" in text
    assert "no agreement is claimed" in text
    with pytest.raises(TailcastError, match="synthetic stand-in"):
        table1_rows([made_up("P2", synthetic=True)], "EVA 2025", published=True)


def test_the_stand_in_is_named(made_up, tmp_path):
    rows = table1_rows([made_up("P1", synthetic=True)], "EVA 2025")
    assert rows[0]["data"] == "synthetic stand-in"
    assert r"\caption{Data: synthetic stand-in." in latex_of(rows, tmp_path)


def test_a_label_stays_text(made_up, tmp_path):
    text = latex_of(table1_rows([made_up("P1")], "5% a_b & $#{\\x}\n\n<~^"), tmp_path)
    assert (
        r"5\% a\_b \& \$\#\{\textbackslash{}x\} \textless{}\textasciitilde{}\textasciicircum{}"
    ) in text


def test_a_counted_target_shows_no_fit(made_up):
    unfitted = dict.fromkeys(("threshold_low", "shape", "location", "scale"), math.nan)
    counted = made_up("P1", level=85, estimator="count", interval="poisson", **unfitted)
    (row,) = table1_rows([replace(counted, diagnostics=None)], "x")
    assert table1_cells(row) == ["P1", "85", "counted", "–", "0.2500", "–", "–"]
