// The blocks of a report: calcs/report/blocks.py.
#import "common.typ": *
#import "equations.typ": equation

#let chart-width = 132mm
// A short table is read as a whole, and so stays on one page.
#let kept(lines, body) = block(breakable: lines > 13, width: 100%, body)

// A long table leaves no lone row on either side of a break: its first and its last rows are
// tied together by an unbreakable cell, in a further column of no width.
#let tied(rows) = rows.enumerate().map(((at, cells)) => {
  let tie(count) = table.cell(rowspan: count, breakable: false, inset: 0pt)[]
  if rows.len() < 6 or (3 <= at and at < rows.len() - 3) { (..cells, tie(1)) }
  else if at in (0, rows.len() - 3) { (..cells, tie(3)) } else { cells }
}).flatten()

// Roughly how many letters wide it is. Measuring instead would double the time that a book takes.
#let letters(part) = if type(part) == str { part.codepoints().len() } else if type(part) == array {
  part.map(letters).sum(default: 0)
} else if part.type == "fraction" {
  calc.max(letters(part.above), letters(part.below)) + 1
} else { letters(part.body) + if part.type in ("root", "brackets") { 3 } else { 0 } }

#let picture(item) = {
  let drawn = image.with(bytes(item.svg), format: "svg")
  block(breakable: false, width: 100%, {
    block(below: 4pt, quiet(item.title))
    // A tall drawing is fitted to the page's height instead.
    layout(room => align(center, if item.type == "chart" {
      drawn(width: chart-width)
    } else if measure(drawn(width: room.width)).height > 205mm { drawn(height: 205mm) } else { drawn(width: 100%) }))
  })
}

#let facts(rows) = {
  let listed(rows, columns) = table(columns: (..columns, 0pt), ..tied(rows.map(((label, value, source)) => if source == "" {
    (quiet(label), table.cell(colspan: 2, equation(value)))
  } else { (quiet(label), equation(value), text(size: 0.92em, quiet(source))) })))
  // In two columns, a long fact takes several lines.
  let lines = rows.map(((label, value, source)) => calc.max(1, ..(
    letters(label) / 22, letters(value) / if source == "" { 38 } else { 20 }, letters(source) / 20,
  ).map(calc.ceil)))
  if rows.len() < 6 or lines.sum() > rows.len() * if rows.len() > 24 { 1.7 } else { 1.5 } { return kept(rows.len(), listed(rows, (25%, 32%, 43%))) }
  let half = range(1, rows.len()).sorted(key: at => calc.abs(lines.slice(0, at).sum() + at - (lines.sum() + rows.len()) / 2 - 0.1)).first()
  kept(lines.sum() / 2, grid(columns: (1fr, 1fr), column-gutter: 5mm, ..(rows.slice(0, half), rows.slice(half)).map(some => listed(some, (35%, 34%, 31%)))))
}

// The numbers stand beside their equation where both fit, and otherwise under it.
#let steps(rows) = {
  let (indent, line-length) = (33, 80)
  let row((label, symbols, values, result)) = {
    let (first, second) = (equation(symbols), quiet(equation(values)))
    let start = calc.max(indent, letters(symbols) + 2)
    let working = if values.len() == 0 { first } else if start + letters(values) <= line-length {
      [#box(width: start * 0.5em, first)#second]
    } else { stack(spacing: 4pt, first, second) }
    (quiet(label), working, strong(equation(result)))
  }
  kept(2 * rows.len(), table(
    columns: (11.6em, 1fr, 11.4em, 0pt), align: (left + horizon, left + horizon, right + horizon, left),
    ..tied(rows.map(row)),
  ))
}

#let figures(item) = kept(item.rows.len() + 1, {
  set text(size: 0.95em)
  let numeric = item.columns.map(column => column.at(2))
  // Words stand clear of the figures before them.
  let gaps = range(numeric.len()).map(at => if at > 0 and numeric.at(at - 1) and not numeric.at(at) { 8pt } else { 0pt })
  let heading((label, unit, _)) = if unit == "" { strong(label) } else [#strong(label) \ #quiet(unit)]
  let stressed(at) = cell => if at in item.failed { text(fill: bad, strong(cell)) } else if at in item.marked { strong(cell) } else { cell }
  let set-out(columns) = table(
    columns: (..columns, 0pt), align: numeric.map(flag => if flag { right } else { left }),
    inset: (x, _) => (left: 4pt + gaps.at(x, default: 0pt), right: 4pt, y: 0.33em),
    fill: (_, y) => if y == 0 { wash } else if y - 1 in item.failed { rgb("#fce9ec") } else if y - 1 in item.marked { rgb("#e7f1fa") },
    // The bar tells a failed row from a marked one in black and white.
    stroke: (x, y) => faint-rule(x, y) + if x == 0 and y - 1 in item.failed { (left: 2.5pt + bad) },
    table.header(..item.columns.map(heading), table.cell(inset: 0pt)[]),
    ..tied(item.rows.enumerate().map(((at, row)) => row.map(equation).map(stressed(at)))),
  )
  // Spare room is shared out, so that every table is as wide as the page. Headings wrap first.
  let needs(split) = item.columns.enumerate().map(((at, (label, unit, _))) => (
    calc.max(..(..split(label), unit, ..item.rows.map(row => row.at(at))).map(letters)) + 2 + gaps.at(at).pt() / 4
  ))
  let room = 116
  let widths = (needs(label => (label,)), needs(str.split)).find(widths => widths.sum() <= room)
  set-out(if widths == none { (auto,) * numeric.len() } else { widths.map(width => (width + (room - widths.sum()) / widths.len()) * 1fr) })
})

// On one row if they fit, and otherwise on rows of equal length.
#let headline(facts) = layout(room => {
  let tiles = facts.map(((label, value, note)) => [
    #quiet(label) \ #text(size: 1.3em, strong(value)) #if note != "" [\ #text(size: 0.95em, quiet(note))]
  ])
  let widths = tiles.map(tile => measure(tile).width.pt() + 14)
  let row(columns, tiles) = grid(columns: columns, gutter: 3pt, fill: wash, inset: 5pt, ..tiles)
  let spare = (room.width.pt() - widths.sum()) / tiles.len()
  if spare >= 0 { return row(widths.map(width => (width + spare) * 1fr), tiles) }
  let across = calc.ceil(tiles.len() / calc.ceil(tiles.len() / 4))
  stack(spacing: 3pt, ..tiles.chunks(across).map(some => row((1fr,) * some.len(), some)))
})

#let draw(item) = if item.type == "paragraph" {
  // A unit does not break at its slash.
  show regex("[A-Za-z]{1,3}/(s|h|yr)\\b"): box
  par(equation(item.text))
} else if item.type in ("chart", "drawing") {
  picture(item)
} else if item.type == "facts" {
  facts(item.rows)
} else if item.type == "steps" {
  steps(item.rows)
} else {
  figures(item)
}
