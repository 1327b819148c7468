// The report. All its data come from content.json, which document.py writes.

#import "parts.typ": *
#let report = json("content.json")

#let margin = float(sys.inputs.margin) * 1cm

#set document(title: "tailcast report: " + report.name, date: none)
#set text(font: "Libertinus Serif", size: 10pt, lang: "en", hyphenate: false, ligatures: false)
#show " %": "\u{a0}%"
#show raw: set text(font: "DejaVu Sans Mono")
#show heading.where(level: 1): set block(above: 16pt, below: 9pt)
#show heading.where(level: 2): set block(above: 14pt, below: 8pt)
#set page(
  paper: "a4",
  margin: (x: 1.7cm, y: margin),
  footer: context aside(grid(
    columns: (1fr, auto, auto),
    column-gutter: 14pt,
    [tailcast: #loose(report.name)],
    if report.synthetic { text(fill: amber, strong(report.data_label)) },
    counter(page).display("1 / 1", both: true),
  )),
)

#text(size: 19pt)[*How often will this happen?*] #h(1fr)
#text(fill: grey)[
  #loose(report.name)#if report.data_label != report.name [. Data: #loose(report.data_label)]
]
#v(6pt)

#if report.synthetic {
  block(fill: rgb("#fdf1e3"), inset: 8pt, width: 100%)[
    These results come from a *synthetic stand-in*: simulated rain with the shape of the EVA 2025
    challenge's data. They show the method at work. They say nothing of real weather, and cannot
    be compared with the published values.
  ]
}

#if report.shared_warnings.len() > 0 {
  block(sticky: true, below: 6pt)[For every target:]
  warnings(report.shared_warnings)
}

#let titled(title, note, table) = if table.rows.len() > 0 {
  block(breakable: false, {
    block(below: 4pt, captioned(title, note))
    ruled(table.headings, table.rows, size: 8.5pt)
  })
}
#let event-list = titled.with("The most extreme events", "tables/events.csv lists all that were used.")

#for answer in report.answers {
  let levels = if answer.levels.rows.len() > 0 {
    ruled(answer.levels.headings, answer.levels.rows, align: right, size: 8.5pt)
  }
  let beside = answer.levels.rows.len() <= 6 and answer.levels.headings.len() <= 3
  heading(level: 2, loose(answer.name))
  for (start, rate, end) in answer.sentences {
    block(sticky: answer.sentences.len() < 4, spacing: 10pt, {
      set text(size: if answer.sentences.len() == 1 { 12pt } else { 10.5pt })
      [#loose(start)#strong(rate)#loose(end)]
    })
  }
  let notes = {
    set text(size: 9.5pt)
    for note in answer.notes { block(spacing: 9pt, loose(note)) }
    if beside { levels }
  }
  if answer.plot == none { notes } else {
    block(breakable: false, grid(
      columns: (1fr, 1fr),
      column-gutter: 12pt,
      {
        fitted(answer.plot.file)
        if answer.plot.title != "" {
          block(above: 3pt, captioned(answer.plot.title, answer.plot.caption))
        }
      },
      pad(top: 4pt, notes),
    ))
  }
  if not beside { levels }
  warnings(answer.warnings)
  if answer.record != none {
    block(breakable: false, width: 100%, {
      fitted(answer.record, zoom: zoom)
      block(above: 3pt, captioned(..report.record_caption))
    })
  }
  event-list(answer.events)
}

#for part in report.sites {
  heading(level: 2, loose(part.name))
  block(sticky: true, text(size: 12pt, loose(upper(part.event.first()) + part.event.slice(1) + ".")))
  if part.notes.len() > 0 { block(sticky: true, text(size: 9.5pt, loose(part.notes.join(" ")))) }
  let numbers = ruled.with(align: (x, _) => if x == 0 { left } else { right }, size: 8.5pt)
  for (headings, rows) in part.tables {
    let shown = rows.map(row => if row.slice(1).any(cell => cell != "") { row } else {
      (table.cell(colspan: row.len(), emph(loose(row.first()))),)
    })
    block(breakable: rows.len() > 24, numbers(headings, shown))
  }
  titled("Beside the textbook fits", "tables/textbook.csv has all periods.", part.textbook)
  warnings(part.warnings)
  for (file, title, caption) in part.figures {
    block(breakable: false, width: 100%, {
      fitted(file, tallest: 17cm, zoom: zoom)
      block(above: 3pt, captioned(title, caption))
    })
  }
  event-list(part.events)
}

#line(length: 100%, stroke: rule)
#aside[
  "Once in 100 years" is a long-run average, or a chance of about 1 % in any one year, and no
  schedule. Ranges in brackets are intervals, of 95 % unless the answer names another share; "unbounded" marks an end that the data cannot
  set. An answer rests on a generalized Pareto tail fitted to the most extreme events, unless it
  is marked as counted. It assumes a tail that goes on as fitted and, without a trend, a rate that
  does not change over the record. The interval cannot allow for a kind of event that the data do
  not show. The
  method is that of Alexis Boulin and Erik Haufs (2025), _Extrapolating into the Extremes with
  Minimum Distance Estimation_, arXiv:2511.20466. Automatic thresholds, priors, trends and the
  calibrated interval are tailcast's additions.
]

= Data

#set list(spacing: 6pt)
#text(size: 9pt)[
  #list(..report.data.reading.map(loose))
  #warnings(report.data.warnings)
  #facts(report.data.facts)
]

#if report.answers.len() > 0 [
  = Diagnostics

  #if report.fits.len() > 0 {
    ruled(
      ("Target", "Thresholds", "Why these, and the most typical fit"),
      report.fits,
      columns: (1fr, auto, 3.4fr),
      lines: true,
      size: 8.5pt,
    )
  }
  #if report.estimators.len() > 0 {
    ruled(
      ("Target", "Estimator", "Interval", "Events", "Range", "in", "Return period", "Shape"),
      report.estimators,
      columns: (1fr,) + (auto,) * 7,
      align: (left, left, left, right, right, left, right, right),
      size: 8.5pt,
    )
  }
]

#for group in report.groups {
  if group.title != "" {
    heading(level: 2, group.title)
    block(sticky: true, text(size: 9pt, group.caption))
  }
  for row in group.rows { panel-row(row) }
}

= Provenance

// A row takes memory to set, so a long list is cut short, and attached whole.
#let shortened(name, rows, show-rows, most: 100) = {
  show-rows(rows.slice(0, calc.min(most, rows.len())))
  if rows.len() > most {
    let whole = bytes(json.encode(rows))
    pdf.attach(name + ".json", whole, mime-type: "application/json", description: "All " + name)
    [These are the first #most of #rows.len(). All are in #raw(name + ".json"), attached to this PDF.]
  }
}

== Settings
#let setting-rows(rows) = text(size: 8.5pt, facts(rows, label-width: 4cm))
#let is-run((key, _)) = key.starts-with("data.runs.")
#setting-rows(report.settings.filter(row => not is-run(row)))
#if report.settings.any(is-run) { shortened("runs", report.settings.filter(is-run), setting-rows) }

#if report.inputs.len() > 0 [
  == Input files
  #shortened("inputs", report.inputs, rows => ruled(
    ("Run", "File", "SHA-256"),
    rows.map(((run, file, sum)) => (run, file, text(size: 7.5pt, raw(sum)))),
    columns: (1fr, 2.6fr, auto),
    size: 8.5pt,
  ))
]

== Versions and seed
#report.versions.map(((package, version)) => box[#package #version]).join(", ").
#if report.seed != none [Seed: #report.seed.]
#context [#metadata(here().position().y / page.height) <filled>]
