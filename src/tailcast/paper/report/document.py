"""Setting the paper's report with Typst."""

import csv
import re
import tempfile
from collections.abc import Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import typst

from tailcast.errors import TailcastError
from tailcast.output import wording
from tailcast.output.report import provenance
from tailcast.output.report.document import write_report
from tailcast.output.report.typesetting import copied, lay_out
from tailcast.paper import table1
from tailcast.paper.figures.captions import CAPTIONS
from tailcast.paper.report import summary
from tailcast.paper.targets import TARGETS, TRUTH_RUNS, known_truths
from tailcast.record.account import reading_lines
from tailcast.storage.atomic import replacing

_TEMPLATE = "paper.typ"


def write_paper_report(
    path: str | Path, figures: Sequence[str | Path], claims: str | Path, analysis: Mapping[str, Any]
) -> None:
    """Write the report, whole or not at all.

    `figures` are named by the stems of CAPTIONS, and `claims` is the CSV file of `claim_rows`.
    `analysis` holds the arguments of `write_report`, which sets any other targets as an appendix.
    """
    with tempfile.TemporaryDirectory(prefix="tailcast-report-") as scratch:
        folder = Path(scratch)
        content = _application(analysis) | {
            "figures": _figures(figures, folder),
            "claims": _claims(claims),
            "appendix_pages": _write_appendix(analysis, folder / "appendix.pdf"),
        }
        lay_out(folder, resources.files(__package__) / _TEMPLATE, content)
        pdf = typst.compile(
            str(folder / _TEMPLATE),
            root=scratch,
            ignore_system_fonts=True,
            sys_inputs={"zoom": "1"},
        )
    assert isinstance(pdf, bytes)
    with replacing(path) as partial:
        partial.write_bytes(pdf)


def _application(analysis: Mapping[str, Any]) -> dict[str, Any]:
    """All that depends on the data."""
    by_name, records = {each.name: each for each in analysis["results"]}, analysis["records"]
    results = [by_name[name] for name in TARGETS if name in by_name]
    synthetic = any(each.synthetic for each in [*results, *records.values()])
    label = wording.SYNTHETIC if synthetic else analysis["data_label"]
    rows = table1.table1_rows(results, label, published=not synthetic)
    truths = known_truths(analysis["settings"])
    return {
        "name": analysis["name"],
        "data_label": label,
        "synthetic": synthetic,
        "units": sorted({record.units for record in records.values()}),
        "reading": reading_lines(dict(sorted(records.items()))),
        "table": summary.table_lines(rows, truths),
        "table_caption": table1.table1_caption(rows),
        "confidence": table1.confidence(rows),
        "truth": summary.against_truth(rows, truths),
        "truth_runs": f"{TRUTH_RUNS:,}",
        "events": summary.event_rows(results),
        "warnings": summary.warning_lines(results),
        "settings": provenance.setting_rows(analysis["settings"], results),
        "inputs": provenance.input_rows(records),
        "versions": provenance.version_rows(analysis["versions"]),
    }


def _figures(paths: Sequence[str | Path], folder: Path) -> list[dict[str, Any]]:
    files = {Path(path).stem: path for path in paths}
    if unknown := sorted(files.keys() - CAPTIONS.keys()):
        raise TailcastError(f"'{unknown[0]}' is not a figure of the paper. Leave it out.")
    return [
        {
            "number": int(stem[3:5]),
            "title": title,
            "caption": text,
            "file": copied(files[stem], folder),
        }
        for stem, (title, text) in CAPTIONS.items()
        if stem in files
    ]


def _claims(path: str | Path) -> list[dict[str, Any]]:
    with Path(path).open(encoding="utf-8", newline="") as file:
        return [row | {"holds": row["holds"].lower() == "true"} for row in csv.DictReader(file)]


def _write_appendix(analysis: Mapping[str, Any], path: Path) -> int:
    """The usual report of the targets that are not the paper's. Returns its number of pages."""
    others = [result for result in analysis["results"] if result.name not in TARGETS]
    if not others and not analysis["sites"]:
        return 0
    write_report(path, **{**analysis, "results": others})
    return len(re.findall(rb"/Type\s*/Page\b", path.read_bytes()))
