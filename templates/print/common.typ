// Every string in `data` is text. None is ever evaluated as markup.
#let data = json(bytes(sys.inputs.data))
#let fonts = ("Liberation Sans", "Arial", "DejaVu Sans", "Libertinus Serif")
#let ink = rgb("#1c2733")
#let muted = rgb("#566573")
#let rule = 0.4pt + rgb("#b6c2cc")
#let wash = rgb("#edf1f4")
#let bad = rgb("#a3233a")

#let style(size, body) = {
  set text(font: fonts, size: size, fill: ink, lang: "en", region: "gb")
  // A long word without spaces must still wrap inside its cell.
  show regex("[^\s]{26,}"): word => word.text.clusters().chunks(12).map(array.join).join(sym.zws)
  body
}
#let quiet(body) = text(fill: muted, body)
#let labelled(label, body) = par(leading: 0.5em)[#text(size: 6.5pt, fill: muted, upper(label)) \ #body]
#let hash(digits) = text(font: "DejaVu Sans Mono", size: 6pt, digits.clusters().chunks(16).map(array.join).join(" "))

#let faint-rule = (_, _) => (bottom: 0.3pt + wash.darken(8%))
// The parts of a title block touch, and so read as one.
#let flush(body) = block(above: 0pt, width: 100%, body)

#let subtitle(title) = block(sticky: true, width: 100%, above: 1.2em, below: 0.55em, text(size: 1.19em, weight: "bold", title))
#let running-title(..parts) = (data.project, data.document_number, ..parts.pos()).filter(part => part != "").join(" · ")

// Whatever the project has not filled in takes no room.
#let letterhead = {
  let logo = if data.logo.len() > 0 { box(layout(_ => {
    let picture = image.with(bytes(data.logo), format: "png", alt: "Logo")
    if measure(picture(height: 11mm)).width > 36mm { picture(width: 36mm) } else { picture(height: 11mm) }
  })) }
  let cells = (
    (logo != none, auto, table.cell(inset: (x: 5pt, y: 3pt), logo)),
    (data.company != "", 1fr, labelled("Company", strong(data.company))),
    (data.client != "", 1fr, labelled("Client", strong(data.client))),
    (true, 1.3fr, labelled("Project", [#strong(data.project) #data.project_name])),
    (data.document_number != "", 0.9fr, labelled("Document", strong(data.document_number))),
  ).filter(cell => cell.at(0))
  block(below: 0pt, table(columns: cells.map(cell => cell.at(1)), stroke: rule, inset: 5pt, ..cells.map(cell => cell.at(2))))
}

// Prepared, checked and approved stand side by side. A rejection, a voiding or a long remark takes a row.
#let signature-table(rows) = {
  let is-short(remark) = remark.clusters().len() <= 90
  table(
    columns: (1fr,) * 3, stroke: rule, inset: (x: 5pt, y: 4pt),
    ..rows.slice(0, 3).map(((meaning, name, time, remark)) => [
      #if time == "" { name } else [#quiet(meaning) #strong(name)]
      #if time != "" [\ #quiet(time)] #if remark != "" and is-short(remark) [\ #remark]
    ]),
    ..rows.enumerate().filter(((at, row)) => at >= 3 or not is-short(row.last())).map(((_, (meaning, name, time, remark))) => (
      table.cell(colspan: 3)[#strong(meaning) #name #quiet(time) \ #remark]
    )),
  )
}

#let history-table((headings, ..rows)) = table(
  columns: (auto, auto, 2fr, 1fr, 1fr, 1fr), stroke: faint-rule, inset: (x: 5pt, y: 3pt),
  fill: (_, y) => if y == 0 { wash },
  table.header(..headings.map(strong)), ..rows.flatten(),
)

#let footer(hashes, ..right-lines) = {
  set text(size: 6.5pt, fill: muted)
  line(length: 100%, stroke: rule)
  v(-4pt)
  grid(
    columns: (auto, 1fr), align: (left, right),
    grid(columns: 2, column-gutter: 4pt, row-gutter: 4pt, ..hashes.map(((name, digits)) => (name, hash(digits))).flatten()),
    stack(spacing: 4pt, ..right-lines),
  )
}
