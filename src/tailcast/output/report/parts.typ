// The report's building blocks. A string given to them is shown as it is.

#let grey = rgb("#555555")
#let amber = rgb("#9a4a00")
#let zoom = float(sys.inputs.zoom)
#let rule = 0.4pt + rgb("#bbbbbb")

// A long name or path may break anywhere, so that it stays inside its column.
#let loose(value) = if type(value) != str { value } else {
  show regex("\S{18,}"): word => word.text.clusters().map(box).join()
  value
}

#let aside(body) = text(size: 8.5pt, fill: grey, body)

#let warnings(texts) = for warning in texts {
  block(
    inset: (left: 5pt, y: 1.5pt),
    stroke: (left: 1.5pt + amber),
    above: 8pt,
    below: 8pt,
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
  block(width: 100%, align(center, image(file, width: natural.width * factor)))
})

#let captioned(title, caption) = aside[#if title != "" [*#title.*] #loose(caption)]

// Two panels, each under its caption; a wide one; or a narrow one beside its caption.
#let panel-row(cells) = block(breakable: false, spacing: 9pt, layout(area => {
  let captions = cells.map(cell => captioned(cell.title, cell.caption))
  let images = cells.map(cell => fitted(cell.file, zoom: zoom))
  let table = grid.with(column-gutter: 8pt, row-gutter: 5pt)
  if measure(image(cells.first().file)).width > 0.6 * area.width {
    table(columns: 1fr, ..captions, ..images)
  } else if cells.len() == 2 {
    table(columns: (1fr, 1fr), ..captions, ..images)
  } else if cells.first().title != "" {
    table(columns: (1fr, 1fr), ..images, align(horizon, captions.first()))
  } else {
    table(columns: 50%, ..captions, ..images)
  }
}))
