// Every string in `data` is text. None is ever evaluated as markup.
#let data = json(bytes(sys.inputs.data))
#let ink = rgb("#1c2733")
#let muted = rgb("#566573")
#let rule = 0.4pt + rgb("#b6c2cc")
#let wash = rgb("#edf1f4")

#let style(size, body) = {
  set text(font: ("Liberation Sans", "Arial", "DejaVu Sans", "Libertinus Serif"), size: size, fill: ink, lang: "en", region: "gb")
  // A long word without spaces must still wrap inside its cell.
  show regex("[^\s]{26,}"): word => word.text.clusters().chunks(12).map(array.join).join(sym.zws)
  body
}
#let quiet(body) = text(fill: muted, body)
#let labelled(label, body) = [#text(size: 6.5pt, fill: muted, upper(label)) \ #body]
#let hash(digits) = text(font: "DejaVu Sans Mono", size: 6pt, digits.clusters().chunks(16).map(array.join).join(" "))

#let signature-table(rows) = table(
  columns: (auto, 1fr, auto, 1.3fr), stroke: rule, inset: 4pt,
  ..rows.map(((meaning, ..cells)) => (strong(meaning), ..cells)).flatten(),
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
