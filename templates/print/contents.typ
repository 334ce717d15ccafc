#import "common.typ": *
#show: style.with(8.5pt)
#set page(paper: "a4", margin: (x: 16mm, top: 18mm, bottom: 21mm), footer: context footer(
  (("Chain head", data.head),),
  [Printed #data.printed], [Contents, page #counter(page).display("1 of 1", both: true)],
))

#text(size: 20pt, strong[Calculation book])

#text(size: 12pt)[#strong(data.project) #data.project_name]

#data.volume: #data.rows.len() sheets. Each numbers its own pages; the last column counts pages of this file.

#table(
  columns: (30mm, 1fr, 45mm, 14mm), align: (left, left, left, right),
  stroke: (_, _) => (bottom: 0.3pt + wash.darken(8%)), inset: 3pt, fill: (_, y) => if y == 0 { wash },
  table.header(..("Record", "Title", "State", "Page").map(strong)),
  ..data.rows.flatten(),
)
