// The paper's report. All its numbers come from content.json, which document.py writes.

#import "parts.typ": amber, aside, facts, fitted, grey, loose, ruled, warnings
#let report = json("content.json")

#set document(title: "Extrapolating into the Extremes, computed again", date: none)
#set text(font: "Libertinus Serif", size: 10pt, lang: "en", hyphenate: false, ligatures: false)
#show " %": "\u{a0}%"
#show raw: set text(font: "DejaVu Sans Mono")
#show heading.where(level: 1): set text(size: 13pt)
#show heading.where(level: 1): set block(above: 16pt, below: 9pt)
#set page(
  paper: "a4",
  margin: (x: 1.7cm, top: 1.7cm, bottom: 2cm),
  footer: context aside(grid(
    columns: (1fr, auto, auto),
    column-gutter: 14pt,
    [tailcast: #loose(report.name)],
    if report.synthetic { text(fill: amber, strong[Data: #report.data_label]) },
    counter(page).display("1 / 1", both: true),
  )),
)

#let caption(label, body, sticky: false) = block(sticky: sticky, spacing: 7pt, {
  set par(justify: true)
  text(size: 9pt)[*#label* #body]
})
// Our own plain text, with the signs and spaces of print.
#let typeset(words) = {
  words
    .replace(regex("'([^']+)'\\)"), found => "“" + found.captures.first() + "”)")
    .replace("'", "’")
    .replace(regex("(^|[(\\[ ])-(\\d)"), found => found.captures.join("−"))
    .replace("inf)", "∞)")
    .replace(" = ", "\u{a0}=\u{a0}")
}
#let verdict(holds) = if holds [yes] else { text(fill: amber, strong[no]) }
#let truth = report.truth

#text(size: 16pt)[*Extrapolating into the Extremes with Minimum Distance Estimation*]
#block(above: 9pt, text(fill: grey)[
  The table, figures and claims of Alexis Boulin and Erik Haufs (2025), arXiv:2511.20466, computed
  again by tailcast
])

= Summary

#[
  #set par(justify: true)
  The paper asks how often rain that is too rare to count will fall at several sites at once. It
  reduces each event to one series, fits a generalized Pareto tail above a threshold with a minimum
  distance estimator (MDE), and averages the answers over a region of thresholds where they are
  stable. It compares the MDE with the maximum likelihood estimator (MLE), and applies it to the
  six targets of the EVA 2025 data challenge: P1 to P3 (preliminary) and C1 to C3 (competition).

  *Data.*
  #if report.synthetic [
    The application here runs on a *synthetic stand-in*: simulated daily rain in the shape of the
    challenge's climate model runs. It says nothing of real weather, and its estimates cannot be
    compared with the published ones.
  ] else [
    The application here runs on the files listed at the end.
  ]
  #if "Leadbetters" in report.units [
    Daily rain is in _Leadbetters_, the challenge's own unit, for which no conversion to
    millimetres is given.
  ]
  The theory, the simulation and the claims use no data.

  *Findings.*
  #if truth != none [
    The stand-in's true rates are known, and the estimates are #truth.ratios times those. The
    paper's residual interval holds the truth for #truth.residual targets, and tailcast's
    calibrated interval for #truth.calibrated.
  ]
  Of #report.claims.len() checks of #link(<claims>)[the paper's claims],
  #report.claims.filter(claim => claim.holds).len() hold. Its covariance matrices are right as
  printed; #link(<corrections>)[our corrections] list the formulas and labels that are not.
]

#if report.table.len() > 0 {
  let marked(interval, holds) = if holds == none { interval } else [
    #interval #box(width: 0.9em, if holds [✓] else { text(fill: amber)[✗] })
  ]
  let with-truth(cells, value) = if truth == none { cells } else {
    (..cells.slice(0, 5), value, ..cells.slice(5))
  }
  let rows = ()
  for line in report.table {
    let cells = line.cells.map(typeset)
    let intervals = cells.slice(5).zip(line.holds).map(pair => marked(..pair))
    let known = if line.truth == none [–] else { line.truth }
    rows.push(with-truth(cells.slice(0, 5) + intervals, known))
    if line.published.len() > 0 { rows.push(line.published.map(aside)) }
  }
  let headings = with-truth(
    ("Target", [_q_], [_u_], [(_γ_, _μ_, _σ_)], "Estimate")
      + ("Residual ", "Calibrated ").map(kind => kind + report.confidence),
    "Truth",
  )
  v(6pt)
  caption(sticky: true)[Table 1.][
    #loose(report.table_caption)
    #if truth != none [
      The truth is the mean count in #report.truth_runs runs, with a standard error of about
      0.01; ✓ marks an interval that holds it, and ✗ one that does not.
    ]
  ]
  ruled(
    headings,
    rows,
    columns: with-truth((auto, 1fr, auto, 4.4fr, 2fr, auto, auto), 1.6fr),
    align: (x, _) => if x == 0 { left } else { center },
  )
  v(6pt)
  caption(sticky: true)[Table 2.][
    The targets in words, how often each was seen in all runs together, and its estimate as a
    return period.
  ]
  ruled(
    ("Target", "Event", "Seen", "Expected"),
    report.events,
    columns: (auto, 1fr, auto, auto),
    align: (left, left, right, left),
  )
  warnings(report.warnings)
}

#block(above: 14pt, sticky: true, text(size: 9pt)[*Terms*])
#block(above: 5pt, breakable: false, text(size: 9pt, facts(label-width: 2.6cm, (
  ([Run], [One simulation of the climate, of 165 years in the challenge.]),
  (
    [Tail],
    [A level _q_ above the threshold _u_ is passed with probability
      $S = (1 + gamma (q - mu) slash sigma)^(-1 slash gamma)$, with shape _γ_, location _μ_ and
      scale _σ_.],
  ),
  (
    [mde2, mde3, mle],
    [The MDE minimises the integrated squared gap between the counted and the fitted _S_. mde2 fits
      the shape and the scale, and mde3 the rate of excesses too. mle is the MLE.],
  ),
  ([Residual interval], [The paper's interval in its Table 1, from the size of those gaps.]),
  ([Plug-in interval], [The paper's other interval, from the limiting variance in its Theorem 3.]),
  (
    [Calibrated interval],
    [tailcast's addition. It carries the errors of shape, scale and rate, and allows for events
      that come in clusters. The bands and bars in the figures are of this kind by default.],
  ),
))))

= Figures

#block(sticky: true)[
  The figures are numbered as in the paper. Their design and captions are ours. Only figures 3 to 6 and
  12 to 15 use data.
]

#for figure in report.figures {
  block(breakable: false, width: 100%, below: 14pt, {
    fitted(figure.file, zoom: 0.93)
    caption[Figure #figure.number. #typeset(figure.title).][#typeset(figure.caption)]
  })
  v(1fr)
}

#pagebreak(weak: true)
= The paper's claims <claims>

#caption(sticky: true)[Table 3.][
  The paper words most claims loosely, so each row gives the criterion by which we judge it. A cell
  is one setting of a simulation.
]
#ruled(
  ("Claim", "Computed", "Criterion", "Holds"),
  report.claims.map(row => (
    ..(row.claim, row.computed, row.criterion).map(typeset),
    verdict(row.holds),
  )),
  columns: (4fr, 5fr, 4fr, auto),
  lines: true,
  size: 8.5pt,
)

= Our corrections to the paper <corrections>

#caption(sticky: true)[Table 4.][
  Where tailcast departs from the text. The score ψ, the matrices _U_, _V_ and Σ, and the MLE's
  variance are right as printed. The last three rows are our readings of unclear passages.
]
#ruled(
  ("Place", "The paper has", "We use"),
  (
    (
      [Targets C2 and C3],
      [the 6th and the 3rd smallest of the 25 sites],
      [the 6th and the 3rd largest, as "at least 6" and "at least 3" require],
    ),
    ([The interval after Theorem 3], [a factor √_k_], [1/√_k_]),
    (
      [ς²(_x_) written out in Theorem 3],
      [a formula that is negative at _γ_ = 0.2, _σ_ = 1, _x_ = 3],
      [∇_S_#super[T] Σ ∇_S_, which is 0.05686 there],
    ),
    ([The limiting ratios in Appendix B], [the label MLE/MDE], [MDE/MLE, which the formulas give]),
    ([Caption of figure 15], [C1 to C3], [P1 to P3, which it shows]),
    (
      [Regions in Table 1],
      [\[42, 70\] for C1, above its level of 1.7; \[0.9, 1.3\] for C3, which starts below its
        fitted location],
      [\[0.9, 1.3\] for C1, \[2, 4\] for C2 as printed, and an automatic choice for C3],
    ),
    (
      [The estimator],
      [two parameters in the theory, and three in the application],
      [mde2 in the theory and the simulation, and mde3 in the application],
    ),
    ([The simulation], [no range for the fitted shape], [the ranges in Table 3; no fit is dropped]),
  ),
  columns: (3fr, 5fr, 5fr),
  lines: true,
  size: 8.5pt,
)

= Data, settings and versions

#set text(size: 9pt)
#for line in report.reading { par(loose(line)) }
#text(size: 8.5pt, facts(report.settings, label-width: 3cm))
#if report.inputs.len() > 0 {
  ruled(
    ("Run", "File", "SHA-256"),
    report.inputs.map(((run, file, sum)) => (run, file, text(size: 7.5pt, raw(sum)))),
    columns: (1fr, 2.6fr, auto),
    size: 8.5pt,
  )
}
#report.versions.map(((package, version)) => box[#package #version]).join(", ").

#if report.appendix_pages > 0 [The answers for the config's other targets follow.]
#for number in range(report.appendix_pages) {
  page(margin: 0pt, footer: none, image("appendix.pdf", page: number + 1, width: 100%))
}
