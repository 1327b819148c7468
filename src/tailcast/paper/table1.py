"""Table 1 of Boulin and Haufs (2025), with the calibrated interval beside the residual one."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from tailcast.errors import TailcastError
from tailcast.inference.result import TargetResult
from tailcast.output import wording
from tailcast.output.spreadsheets.csv_file import Exact, Row
from tailcast.output.spreadsheets.estimates import options
from tailcast.storage.atomic import replacing


class Published(NamedTuple):
    level: float
    estimate: float
    lower: float
    upper: float


# As printed in the paper, in its order. Its intervals are the residual kind.
PUBLISHED = {
    "P1": Published(85, 0.3218, 0.1336, 0.5101),
    "P2": Published(4.3, 0.4160, 0.2970, 0.5351),
    "P3": Published(2.5, 0.1978, 0.1080, 0.2875),
    "C1": Published(1.7, 0.1281, 0.0186, 0.2377),
    "C2": Published(5.7, 0.4405, 0.2064, 0.6746),
    "C3": Published(5.0, 0.3144, 0.1291, 0.4996),
}

_LATEX_ESCAPES = str.maketrans(
    {letter: "\\" + letter for letter in "#$%&_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
)


def table1_rows(
    results: Sequence[TargetResult], data_label: str, published: bool = False
) -> list[Row]:
    """One row for each of the paper's targets among the results: P1-P3, then C1-C3.

    `published` adds the paper's values, which belong beside the real challenge data only.
    """
    if published and any(result.synthetic for result in results):
        raise TailcastError(
            f"The published values cannot be set beside results from the {wording.SYNTHETIC}. "
            "Run on the challenge's files, or leave the published values out."
        )
    by_name = {result.name: result for result in results}
    return [_row(by_name[name], data_label, published) for name in PUBLISHED if name in by_name]


def table1_cells(row: Row) -> list[str]:
    """A row as it is printed: target, level, threshold, parameters, estimate, two intervals."""
    low, high = row["threshold_low"], row["threshold_high"]
    if math.isnan(low):
        threshold = "counted"
    else:
        threshold = f"{low:.4g}" if low == high else f"[{low:.4g}, {high:.4g}]"
    return [
        row["target"],
        wording.exact(row["level"]),
        threshold,
        _bracketed(row["gamma"], row["mu"], row["sigma"], decimals=3),
        _fixed(row["estimate"], 4),
        _bracketed(row["residual_lower"], row["residual_upper"], decimals=4),
        _bracketed(row["calibrated_lower"], row["calibrated_upper"], decimals=4),
    ]


def published_cells(row: Row) -> list[str]:
    """The paper's values for a row, under the same headings; nothing if the row has none."""
    if "published_estimate" not in row:
        return []
    level, estimate = wording.exact(row["published_level"]), _fixed(row["published_estimate"], 4)
    bounds = _bracketed(row["published_lower"], row["published_upper"], decimals=4)
    return ["published", level, "", "", estimate, bounds, ""]


def table1_caption(rows: Sequence[Row]) -> str:
    """The caption, as plain text."""
    data = ", ".join(dict.fromkeys(row["data"] for row in rows))
    estimators = ", ".join(dict.fromkeys(row["estimator"] for row in rows))
    caption = (
        f"Data: {data}. Expected events in one run above the level q, in the form of Table 1 of "
        f"Boulin and Haufs (2025). Estimator: {estimators}. The parameters give the probability "
        "per time step. Over a region of thresholds u the estimate is an average, and the "
        "parameters are those at one threshold inside it."
    )
    if any("published_estimate" in row for row in rows):
        caption += " The published values are shown for comparison; no agreement is claimed."
    return caption


def confidence(rows: Sequence[Row]) -> str:
    """That of the intervals, for their heading."""
    return " or ".join(dict.fromkeys(f"{100 * row['confidence']:g}" for row in rows)) + " %"


def write_latex(rows: Sequence[Row], path: str | Path) -> None:
    """Write the rows of `table1_rows` as a table to `\\input` in a document that loads booktabs."""
    body = []
    for row in rows:
        body.append(_latex_line(table1_cells(row)))
        if published := published_cells(row):
            body += [r"\quad " + _latex_line(published), r"\addlinespace[2pt]"]
    lines = [
        r"% Needs \usepackage{booktabs}.",
        r"\begin{table}",
        r"\centering\footnotesize",
        r"\setlength{\tabcolsep}{4pt}",
        rf"\caption{{{_latex_text(table1_caption(rows))}}}",
        r"\label{tab:tailcast}",
        r"\smallskip",
        r"\begin{tabular}{lcccccc}",
        r"\toprule",
        rf" & & & & & \multicolumn{{2}}{{c}}{{{_latex_text(confidence(rows))} interval}} \\",
        r"\cmidrule(l){6-7}",
        r"Target & $q$ & $u$ or $[u_1, u_2]$ & $(\hat\gamma, \hat\mu, \hat\sigma)$"
        r" & Estimate & residual & calibrated \\",
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    with replacing(path) as partial:
        partial.write_bytes("".join(line + "\n" for line in lines).encode())


def _row(result: TargetResult, data_label: str, published: bool) -> Row:
    answer = result.answer
    row = {
        "target": result.name,
        "level": Exact(answer.level),
        "threshold_low": Exact(answer.threshold_low),
        "threshold_high": Exact(answer.threshold_high),
        "gamma": answer.shape,
        "mu": answer.location,
        "sigma": answer.scale,
        "estimate": answer.estimate,
    }
    bounds = {
        option.interval: (option.lower, option.upper)
        for option in options(result)
        if option.estimator == answer.estimator
    }
    for kind in ("residual", "calibrated"):
        row[f"{kind}_lower"], row[f"{kind}_upper"] = bounds.get(kind, (math.nan, math.nan))
    if published:
        paper = PUBLISHED[result.name]._asdict()
        row |= {f"published_{key}": Exact(value) for key, value in paper.items()}
    return row | {
        "units": answer.units,
        "estimator": answer.estimator,
        "data": wording.data_name([result], data_label),
        "confidence": Exact(answer.confidence),
    }


def _fixed(value: float, decimals: int) -> str:
    """The paper's decimals, unless they would leave a small number with under two digits."""
    if not math.isfinite(value) or 0 < abs(value) < 10 ** (1 - decimals):
        return wording.rounded(value)
    return f"{value + 0.0:.{decimals}f}"


def _bracketed(*values: float, decimals: int) -> str:
    if all(map(math.isnan, values)):
        return wording.NO_NUMBER
    return "(" + ", ".join(_fixed(value, decimals) for value in values) + ")"


def _latex_text(text: str) -> str:
    return " ".join(text.split()).translate(_LATEX_ESCAPES)


def _latex_line(cells: Sequence[str]) -> str:
    name, *numbers = cells
    signs = {"-": "$-$", wording.NO_NUMBER: "--", "∞": r"$\infty$"}
    typeset = [cell.translate(str.maketrans(signs)) for cell in numbers]
    return " & ".join([_latex_text(name), *typeset]) + r" \\"
