"""Where each panel goes in the report. A title and its caption stand once, for all targets."""

from collections.abc import Mapping, Sequence
from typing import Any

from tailcast.inference.result import TargetResult
from tailcast.output.panel_captions import WIDE_PANELS, caption, panel_names, panel_rows

Files = Mapping[str, Mapping[str, str]]  # by target, then by panel


def opening_panels(results: Sequence[TargetResult], files: Files) -> list[dict[str, str] | None]:
    """The plot beside each answer. Only the first of a kind has a caption."""
    firsts = [next(iter(_panels(result)), "") for result in results]
    panels: list[dict[str, str] | None] = []
    for index, (result, name) in enumerate(zip(results, firsts, strict=True)):
        title, text = "", ""
        if name and name not in firsts[:index]:
            title, text = caption(name, [result.answer])
        file = files[result.name].get(name)
        panels.append({"file": file, "title": title, "caption": text} if file else None)
    return panels


def diagnostic_groups(results: Sequence[TargetResult], files: Files) -> list[dict[str, Any]]:
    """The other panels, in groups of rows: one group for each kind, or for a lone target."""
    kinds: dict[str, list[TargetResult]] = {}
    for result in sorted(results, key=lambda result: -len(_panels(result))):
        kinds |= {name: [] for name in _panels(result)[1:] if name in files[result.name]}
    for result in results:
        for name in kinds.keys() & _panels(result)[1:] & files[result.name].keys():
            kinds[name].append(result)
    texts = {name: caption(name, [each.answer for each in kinds[name]]) for name in kinds}
    if len(results) == 1:
        own = files[results[0].name]
        rows = [[_cell(own[name], *texts[name]) for name in row] for row in panel_rows(list(kinds))]
        return [{"title": "", "caption": "", "rows": rows}]
    groups = []
    for name, owners in kinds.items():
        cells = [_cell(files[owner.name][name], "", owner.name) for owner in owners]
        width = 1 if name in WIDE_PANELS else 2
        rows = [cells[start : start + width] for start in range(0, len(cells), width)]
        groups.append({"title": texts[name][0], "caption": texts[name][1], "rows": rows})
    return groups


def _cell(file: str, title: str, text: str) -> dict[str, str]:
    return {"file": file, "title": title, "caption": text}


def _panels(result: TargetResult) -> list[str]:
    """The record stands with the list of events."""
    return [name for name in panel_names(result) if name != "record"]
