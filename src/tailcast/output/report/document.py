"""Setting the report with Typst: no TeX, no network, and the same bytes for the same inputs."""

import json
import tempfile
from collections.abc import Mapping, Sequence
from importlib import resources
from pathlib import Path
from typing import Any

import typst

from tailcast.inference.result import TargetResult
from tailcast.output import wording
from tailcast.output.panel_captions import SITE_CAPTIONS, panel_names
from tailcast.output.report import answers, gallery, provenance, tables
from tailcast.output.report.data_summary import data_summary
from tailcast.output.report.typesetting import copied, lay_out
from tailcast.output.site_summary import VIEWS, SiteSummary
from tailcast.record.covariate import Covariate
from tailcast.record.record import Record
from tailcast.storage.atomic import replacing

_TEMPLATE = "report.typ"
# The margin above and below the text in cm, and the size of the panels. Each try takes time, and
# unlike spacings are the likeliest to end differently.
_SPACINGS = ((1.6, 0.9), (2.3, 1.0), (1.5, 0.8), (1.7, 1.0), (1.4, 0.72), (2.3, 0.9), (2.9, 0.95))
_FULL_ENOUGH = 0.58  # of the paper's height
_CACHE_LIFE = 10  # Typst forgets a layout after this many compilations without it
_CHARACTERS_IN_A_ROW = 140


def write_report(
    path: str | Path,
    *,
    name: str,
    results: Sequence[TargetResult],
    records: Mapping[str, Record],
    panels: Mapping[str, Mapping[str, str | Path]],
    data_label: str,
    settings: Mapping[str, Any],
    seed: int | None = None,
    versions: Mapping[str, str] | None = None,
    sites: Sequence[tuple[SiteSummary, Mapping[str, str | Path]]] = (),
    covariate: Covariate | None = None,
) -> None:
    """Write the report of one analysis, whole or not at all.

    `records` is keyed by run, and `panels[target][panel]` is a PDF or PNG file.
    `sites` are the maps and design tables, with their figures by view.
    `settings` is the config. The data's own values are not read.
    """
    synthetic = any(each.synthetic for each in results) or any(
        each.synthetic for each in records.values()
    )
    label = wording.SYNTHETIC if synthetic else data_label
    with tempfile.TemporaryDirectory(prefix="tailcast-report-") as scratch:
        folder = Path(scratch)
        files = {each.name: _panels(each, panels.get(each.name, {}), folder) for each in results}
        shared = answers.shared_warnings(results)
        plots = gallery.opening_panels(results, files)
        content = {
            "name": name,
            "data_label": label,
            "synthetic": synthetic,
            "record_caption": SITE_CAPTIONS["records"],
            "shared_warnings": shared,
            "answers": [
                answers.opening(result, shared)
                | {"plot": plot, "record": files[result.name].get("record")}
                for result, plot in zip(results, plots, strict=True)
            ],
            "sites": [_site_part(*each, folder) for each in sites],
            "data": data_summary(
                records, results, [w for s, _ in sites for w in s.warnings], covariate
            ),
            "fits": answers.fit_rows(results),
            "estimators": answers.estimator_rows(results),
            "groups": gallery.diagnostic_groups(results, files),
            "settings": provenance.setting_rows(settings, results),
            "inputs": provenance.input_rows(records, covariate),
            "versions": provenance.version_rows(versions),
            "seed": None if seed is None else str(seed),
        }
        lay_out(folder, resources.files(__package__) / _TEMPLATE, content)
        pdf = _set_on_full_pages(folder)
    with replacing(path) as partial:
        partial.write_bytes(pdf)


def _set_on_full_pages(folder: Path) -> bytes:
    """Try a few spacings, until the text does not end on a page that is half empty."""
    fonts = typst.Fonts(include_system_fonts=False)
    tried = []
    for margin, zoom in _SPACINGS:
        compiler = typst.Compiler(
            str(folder / _TEMPLATE),
            root=str(folder),
            font_paths=fonts,
            sys_inputs={"margin": str(margin), "zoom": str(zoom)},
        )
        filled = json.loads(compiler.query("<filled>", field="value", one=True))
        tried.append((filled, compiler))
        if filled >= _FULL_ENOUGH:
            break
        for _ in range(_CACHE_LIFE + 1):  # or each try would add its pages to the memory in use
            typst.compile(b"", font_paths=fonts)
    pdf = max(tried, key=lambda each: each[0])[1].compile()
    assert isinstance(pdf, bytes)
    return pdf


def _panels(result: TargetResult, files: Mapping[str, str | Path], folder: Path) -> dict[str, str]:
    return {name: copied(files[name], folder) for name in panel_names(result) if name in files}


def _site_part(summary: SiteSummary, figures: Mapping[str, str | Path], folder: Path) -> Any:
    shown = {view: [copied(file, folder), *SITE_CAPTIONS[view]] for view, file in figures.items()}
    return {name: getattr(summary, name) for name in ("name", "event", "notes", "warnings")} | {
        "tables": summary.blocks(_CHARACTERS_IN_A_ROW),
        "figures": [shown[view] for view in VIEWS if view in shown],
        "textbook": tables.textbook_table(summary.results),
        "events": tables.event_table([*summary.results[:1], *summary.results[1:][-1:]]),
    }
