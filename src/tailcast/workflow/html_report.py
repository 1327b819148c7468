"""Captions for `snakemake --report`, which wants each in a reStructuredText file of its own."""

import re
from pathlib import Path

from tailcast.config.bundle import ROOT
from tailcast.output.panel_captions import PANEL_CAPTIONS, SITE_CAPTIONS, TREND_PANEL_CAPTIONS
from tailcast.paper.figures.captions import CAPTIONS
from tailcast.storage.atomic import replacing

TABLE_CAPTIONS = {
    "estimates": ("Estimates", "Each target's expected events in one run, with a 95 % interval."),
    "return_levels": ("Return levels", "The level for each of a target's return periods."),
    "estimators": ("Estimators", "Each target under the other estimators and intervals."),
    "climates": ("Climates", "Each climate's rate, probability ratio and change in intensity."),
    "climate_return_levels": ("Return levels by climate", "Each period's level in each climate."),
    "textbook": ("Textbook fits", "GEV, Gumbel and log-Pearson III, fitted to yearly extremes."),
    "events": ("Events", "The events that were fitted, with their dates, the largest first."),
    "table1": ("Table 1", "The paper's table, with the calibrated interval beside its own."),
    "claims": ("The paper's claims", "Each claim with the computed figure, and whether it holds."),
    "report": ("Report", "The answers in plain language, their diagnostics and provenance."),
    "validation": ("Back-test scores", "Each method's errors on data that it was not fitted to."),
    "calibration": ("Calibration", "Each method's coverage and errors in each scenario."),
    "calibration_summary": ("Calibration summary", "The same, over groups of scenarios."),
    "truth": ("True values", "Each target's events a run, counted in the synthetic stand-in."),
}
STUDY_CAPTIONS = {
    "validation": ("Back-test", "Errors on held-out data, relative to those of plain counting."),
    "calibration": ("Calibration study", "Coverage, and errors relative to plain counting."),
}
_STANDIN_NOTE = """
**The data are a synthetic stand-in**, not the challenge's. No result here describes real weather.
"""
_CAPTIONS_OF = {
    "figure": CAPTIONS,
    "panel": PANEL_CAPTIONS | TREND_PANEL_CAPTIONS,
    "sites": SITE_CAPTIONS,
    "study": STUDY_CAPTIONS,
    "table": TABLE_CAPTIONS,
}


def report_flags(folder: Path, kind: str, key: str, category: str) -> dict[str, object]:
    """The arguments of `report()` for a figure, panel or table; none holds a user's text."""
    title, text = _CAPTIONS_OF[kind][key]
    if kind == "figure":
        title = f"Figure {key[3:5]}: {title}"
    content = re.sub(r"([\\*`_|{}])", r"\\\1", text) + "\n"
    caption = _written(folder, f"{kind}_{key}", content)
    return {"caption": caption, "category": category, "labels": {"shows": title}}


def front_page(folder: Path, synthetic: bool) -> str:
    text = (ROOT / "workflow/report/workflow.rst").read_text("utf-8")
    return _written(folder, "workflow", text + _STANDIN_NOTE * synthetic)


def _written(folder: Path, stem: str, content: str) -> str:
    path = folder / "captions" / f"{stem}.rst"
    if not path.exists() or path.read_text("utf-8") != content:
        with replacing(path) as partial:
            partial.write_text(content, "utf-8")
    return str(path.resolve())
