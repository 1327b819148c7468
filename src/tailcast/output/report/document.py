"""Setting the report with Typst: no TeX, no network, and the same bytes for the same inputs."""

import json
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from importlib import resources
from pathlib import Path
from typing import Any

import typst

from tailcast.errors import TailcastError
from tailcast.inference.answer import TargetResult
from tailcast.output import wording
from tailcast.output.captions import CAPTIONS
from tailcast.output.panel_captions import SITE_CAPTIONS, panel_names
from tailcast.output.report import answers, gallery, provenance
from tailcast.output.report.data_summary import data_summary
from tailcast.output.site_summary import SiteSummary
from tailcast.paper import table1
from tailcast.record.record import Record
from tailcast.storage.atomic import replacing

_TEMPLATE = ("report.typ", "parts.typ")
# The margin above and below the text in cm, and the size of the panels. Each try takes time, and
# unlike spacings are the likeliest to end differently.
_SPACINGS = ((1.6, 0.9), (2.3, 1.0), (1.5, 0.8), (1.7, 1.0), (1.4, 0.72), (2.3, 0.9), (2.9, 0.95))
_FULL_ENOUGH = 0.58  # of the paper's height
_CACHE_LIFE = 10  # Typst forgets a layout after this many compilations without it
_VERDICTS = {"true": "yes", "false": "no"}


@dataclass(frozen=True)
class PaperParts:
    """What the report adds for the paper's configs."""

    claims: Sequence[Mapping[str, Any]]  # of `claim_rows`, or read back from their CSV file
    figures: Sequence[str | Path]  # PDF or PNG files, in any order, named by the stems of CAPTIONS
    published: bool = False  # the paper's values in Table 1: for the real challenge data only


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
    paper: PaperParts | None = None,
    versions: Mapping[str, str] | None = None,
    sites: Sequence[tuple[SiteSummary, Mapping[str, str | Path]]] = (),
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
            "shared_warnings": shared,
            "answers": [
                answers.opening(result, shared) | {"plot": plot}
                for result, plot in zip(results, plots, strict=True)
            ],
            "sites": [_site_part(*each, folder) for each in sites],
            "data": data_summary(records, results, [w for s, _ in sites for w in s.warnings]),
            "fits": answers.fit_rows(results),
            "estimators": answers.estimator_rows(results),
            "groups": gallery.diagnostic_groups(results, files),
            "paper": _paper(paper, results, label, folder) if paper else None,
            "settings": provenance.setting_rows(settings, results),
            "inputs": provenance.input_rows(records),
            "versions": provenance.version_rows(versions),
            "seed": None if seed is None else str(seed),
        }
        # As JSON, users' text reaches the template as strings and is never read as markup.
        text = json.dumps(provenance.without_credentials(content), ensure_ascii=False)
        (folder / "content.json").write_bytes(text.encode("utf-8", "replace"))
        for file in _TEMPLATE:
            (folder / file).write_bytes((resources.files(__package__) / file).read_bytes())
        pdf = _set_on_full_pages(folder)
    with replacing(path) as partial:
        partial.write_bytes(pdf)


def _set_on_full_pages(folder: Path) -> bytes:
    """Try a few spacings, until the text does not end on a page that is half empty."""
    fonts = typst.Fonts(include_system_fonts=False)
    tried = []
    for margin, zoom in _SPACINGS:
        compiler = typst.Compiler(
            str(folder / _TEMPLATE[0]),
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
    return {name: _copied(files[name], folder) for name in panel_names(result) if name in files}


def _site_part(summary: SiteSummary, figures: Mapping[str, str | Path], folder: Path) -> Any:
    shown = [[_copied(file, folder), *SITE_CAPTIONS[view]] for view, file in figures.items()]
    return asdict(summary) | {"figures": shown}


def _paper(
    paper: PaperParts, results: Sequence[TargetResult], label: str, folder: Path
) -> dict[str, Any]:
    rows = table1.table1_rows(results, label, paper.published)
    files = {Path(file).stem: file for file in paper.figures}
    if unknown := sorted(files.keys() - CAPTIONS.keys()):
        raise TailcastError(f"'{unknown[0]}' is not a figure of the paper. Leave it out.")
    lines = (cells(row) for row in rows for cells in (table1.table1_cells, table1.published_cells))
    return {
        "table": [line for line in lines if line],
        "table_caption": table1.table1_caption(rows),
        "claims": [
            [row["claim"], row["computed"], row["criterion"], _VERDICTS[str(row["holds"]).lower()]]
            for row in paper.claims
        ],
        "figures": [
            {
                "number": int(stem[3:5]),
                "title": CAPTIONS[stem][0],
                "caption": CAPTIONS[stem][1],
                "file": _copied(files[stem], folder),
            }
            for stem in sorted(files)
        ],
    }


def _copied(image: str | Path, folder: Path) -> str:
    """Typst reads only below its root, and this way sees no file name of the user's."""
    if not Path(image).is_file():
        raise TailcastError(f"The report needs the figure {image}, which is missing. Run again.")
    name = f"image{sum(1 for _ in folder.iterdir())}{Path(image).suffix.lower()}"
    shutil.copyfile(image, folder / name)
    return name
