// The report's building blocks. A string given to them is shown as it is.

#let grey = rgb("#555555")
#let amber = rgb("#9a4a00")
#let zoom = float(sys.inputs.zoom)
#let rule = 0.4pt + rgb("#bbbbbb")

// A long name or path may break anywhere, so that it stays inside its column.
#let loose(value) = if type(value) != str { value } else {
  show regex("\S{24,}"): word => word.text.clusters().map(box).join()
  value
}

#let aside(body) = text(size: 8.5pt, fill: grey, body)

#let warnings(texts) = for warning in texts {
  block(
    inset: (left: 5pt, y: 1.5pt),
    stroke: (left: 1.5pt + amber),
    above: 5pt,
    below: 5pt,
    text(size: 9pt, fill: amber, loose(warning)),
  )
}

#let facts(rows, label-width: 2.2cm) = table(
  columns: (label-width, 1fr),
  stroke: none,
  inset: (x: 0pt, y: 2.5pt),
  column-gutter: 8pt,
  ..rows.map(((label, value)) => (text(fill: grey, loose(label)), loose(value))).flatten(),
)

// A table ruled like booktabs, whose heading repeats on each page.
#let ruled(headings, rows, columns: auto, align: left, lines: false, size: 9pt) = {
  set text(size: size)
  set table.cell(breakable: false)
  table(
    columns: if columns == auto { headings.len() } else { columns },
    align: align,
    inset: (x: 4.5pt, y: 3.2pt),
    stroke: (x, y) => if lines and y > 1 { (top: rule) },
    table.header(
      table.hline(stroke: 0.7pt),
      ..headings.map(heading => strong(loose(heading))),
      table.hline(stroke: 0.4pt),
    ),
    ..rows.flatten().map(loose),
    table.hline(stroke: 0.7pt),
  )
}

// As wide as the text, unless the image would then leave no room for its caption.
#let fitted(file, tallest: 21cm, zoom: 1) = layout(area => {
  let natural = measure(image(file))
  let factor = calc.min(area.width / natural.width, tallest / natural.height, zoom)
  align(center, image(file, width: natural.width * factor))
})

#let captioned(title, caption) = aside[#if title != "" [*#title.*] #loose(caption)]

// One or two panels side by side, each under its caption.
#let panel-row(cells) = block(breakable: false, spacing: 9pt, layout(area => {
  let wide = measure(image(cells.first().file)).width > 0.6 * area.width
  grid(
    columns: if wide { 1fr } else { (1fr, 1fr) },
    column-gutter: 8pt,
    row-gutter: 3pt,
    ..cells.enumerate().map(((x, cell)) => grid.cell(x: x, y: 0, captioned(cell.title, cell.caption))),
    ..cells.enumerate().map(((x, cell)) => grid.cell(x: x, y: 1, fitted(cell.file, zoom: zoom))),
  )
}))
