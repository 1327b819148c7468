// The report. All its data come from content.json, which document.py writes.

#import "parts.typ": *
#let report = json("content.json")

#set document(title: "tailcast report: " + report.name, date: none)
#set text(font: "Libertinus Serif", size: 10pt, lang: "en", hyphenate: false, ligatures: false)
#show raw: set text(font: "DejaVu Sans Mono")
#show heading.where(level: 1): set block(above: 20pt, below: 10pt)
#show heading.where(level: 2): set block(above: 16pt, below: 8pt)
#set page(
  paper: "a4",
  margin: (x: 1.7cm, top: 1.8cm, bottom: 2cm),
  footer: context aside(grid(
    columns: (1fr, auto, auto),
    column-gutter: 14pt,
    [tailcast: #loose(report.name)],
    if report.synthetic { text(fill: amber, strong(report.data_label)) },
    counter(page).display("1 / 1", both: true),
  )),
)

#text(size: 19pt)[*How often will this happen?*]

Analysis: #strong(loose(report.name)). Data: #loose(report.data_label).

#if report.synthetic {
  block(fill: rgb("#fdf1e3"), inset: 8pt, width: 100%)[
    These results come from a *synthetic stand-in*: simulated rain with the shape of the EVA 2025
    challenge's data. They show the method at work. They say nothing of real weather, and cannot
    be compared with the published values.
  ]
}

= Answers

#if report.shared_warnings.len() > 0 {
  block(sticky: true, below: 6pt)[For every target:]
  warnings(report.shared_warnings)
}

#for (index, answer) in report.answers.enumerate() {
  block(breakable: false, stroke: (top: rule), inset: (top: 6pt), spacing: 7pt, grid(
    columns: (3cm, 1fr),
    column-gutter: 8pt,
    link(label("target-" + str(index)), strong(answer.name.clusters().map(box).join())),
    [
      #loose(answer.event) \
      #text(size: 11pt)[#strong(answer.rate)\; #answer.interval] \
      #aside(answer.evidence)
      #warnings(answer.warnings)
    ],
  ))
}

#line(length: 100%, stroke: rule)
#aside[
  "Once in 100 years" is a long-run average, or a chance of about 1 % in any one year, and no
  schedule. An answer rests on a generalized Pareto tail fitted to the largest events, unless it
  is marked as counted. It assumes a rate that does not change over the record, and a tail that
  goes on as fitted; the interval cannot allow for a kind of event that the data do not show. The
  method is that of Alexis Boulin and Erik Haufs (2025), _Extrapolating into the Extremes with
  Minimum Distance Estimation_, arXiv:2511.20466. Automatic thresholds and the calibrated interval
  are tailcast's additions.
]

= Data

#facts(report.data.facts)
#ruled(
  ("Period", "Steps", "Runs"),
  report.data.periods,
  columns: (auto, auto, 1fr),
  align: (left, right, left),
)
#if report.data.notes.len() > 0 {
  block(sticky: true)[Notes from reading the files:]
  text(size: 9pt, list(..report.data.notes.map(loose)))
}

#if report.targets.any(target => target.panels.len() > 0) { pagebreak(weak: true) }
= Diagnostics

#for (index, target) in report.targets.enumerate() {
  if index > 0 and target.panels.len() > 0 { pagebreak(weak: true) }
  [#heading(level: 2, loose(target.name)) #label("target-" + str(index))]
  block(sticky: true)[#loose(target.event): #strong(target.frequency).]
  warnings(target.warnings)
  text(size: 9pt, facts(target.facts))
  if target.estimators.len() > 0 {
    block(breakable: false, ruled(
      (
        "Estimator",
        "Interval",
        target.events_heading,
        "95 % interval",
        "Return period (" + target.per + "s)",
        "Shape",
      ),
      target.estimators,
      columns: (1fr, auto, auto, auto, auto, auto),
      align: (left, left, right, right, right, right),
    ))
  }
  if target.return_levels.len() > 0 {
    block(breakable: target.return_levels.len() > 12, ruled(
      ("Return period (" + target.per + "s)", target.level_heading, "95 % interval"),
      target.return_levels,
      align: right,
    ))
  }
  for row in target.panels {
    block(breakable: false, spacing: 12pt, grid(
      columns: (1fr,) * row.len(),
      row-gutter: 3pt,
      ..row.map(((file, ..)) => align(bottom, fitted(file))),
      ..row.map(((_, title, caption)) => pad(x: 4pt, aside[*#title.* #caption])),
    ))
  }
}

#if report.paper != none [
  #let paper = report.paper
  #pagebreak(weak: true)
  = The paper, computed again

  The table, the claims and the figures below follow Boulin and Haufs (2025), and keep their
  numbers. All are computed by tailcast, and the captions are ours. The table and figures 3 to 6
  and 12 to 15 use this report's data; the other figures and the claims use none.

  #if paper.table.len() > 0 [
    == Table 1
    #block(sticky: true, text(size: 9pt, loose(paper.table_caption)))
    #ruled(
      ("Target", [_q_], [_u_], [(_γ_, _μ_, _σ_)], "Estimate", "Residual 95 %", "Calibrated 95 %"),
      paper.table.map(row => if row.first() == "published" { row.map(aside) } else { row }),
      columns: (1fr, auto, auto, auto, auto, auto, auto),
      align: (left,) + (center,) * 6,
    )
  ]

  == The paper's claims
  #ruled(
    ("Claim", "Computed", "Criterion", "Holds"),
    paper.claims.map(((..texts, holds)) => (
      ..texts,
      if holds == "no" { text(fill: amber, strong(holds)) } else { holds },
    )),
    columns: (4fr, 5fr, 4fr, auto),
    lines: true,
    size: 8.5pt,
  )

  == Figures
  #for figure in paper.figures {
    block(breakable: false, below: 18pt, {
      fitted(figure.file)
      block(above: 6pt, text(size: 9pt)[*Figure #figure.number. #figure.title.* #figure.caption])
    })
  }
]

#pagebreak(weak: true)
= Provenance

== Settings
#text(size: 8.5pt, facts(report.settings, label-width: 4cm))

#if report.inputs.len() > 0 [
  == Input files
  #ruled(
    ("Run", "File", "SHA-256"),
    report.inputs.map(((run, file, sum)) => (run, file, text(size: 7.5pt, raw(sum)))),
    columns: (1fr, 2.6fr, auto),
    size: 8.5pt,
  )
]

== Versions and seed
#report.versions.map(((package, version)) => box[#package #version]).join(", ").

#if report.seed != none [Seed: #report.seed.]
