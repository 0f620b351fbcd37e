// Lays out a ReportDocument. Its text arrives as JSON strings, which Typst never reads as markup.
#let report = json("report.json")
#let ink = rgb("#B3261E")
#let rule = 0.4pt + luma(90)
#let shade = luma(236)
// The font has one weight, so emphasis is an outline.
#let heavy(body, size: 1em) = text(size: size, stroke: 0.018em + black, body)
#let fill-in(pattern, ..values) = values.named().pairs().fold(pattern, (done, (name, value)) => done.replace("{" + name + "}", str(value)))
// One line, in smaller type if it would otherwise wrap.
#let one-line(body) = layout(room => {
  let width = measure(body).width
  if width > room.width { scale(room.width / width * 100%, reflow: true, box(width: width + 1pt, body)) } else { body }
})

#set document(title: report.title, date: none)
#set text(font: "Noto Sans CJK SC", size: 9.5pt, lang: report.lang)
#set par(leading: 0.6em)
#set page(
  paper: "a4",
  flipped: report.landscape,
  margin: (x: report.margin * 1mm, top: 20mm, bottom: 20mm),
  header: grid(
    columns: (1fr, auto, auto), column-gutter: 1em, align: bottom,
    one-line(text(8pt, luma(70), report.header)), text(10pt, ink, report.mark), text(9pt, report.number),
  ),
  footer: context {
    let page = counter(page).get().first()
    let running = if report.volume_page != none { fill-in(report.volume_label, page: report.volume_page + page - 1) }
    grid(
      columns: (1fr, auto, 1fr), gutter: 2mm, align: (left + bottom, center + bottom, right + bottom),
      one-line(text(7pt, luma(70), report.footer.first())),
      text(8pt, fill-in(report.page_label, page: page, pages: counter(std.page).final().first())), text(9pt, running),
      grid.cell(colspan: 3, align: left, one-line(text(7pt, luma(70), report.footer.last()))),
    )
  },
  background: rotate(-30deg, text(40pt, ink.transparentize(91%), report.mark)),
)
// A long name with no spaces may break anywhere, rather than run out of its cell.
#show regex("[!-~]{21,}"): long => long.text.clusters().map(box).join()

#let heading-of(words) = block(above: 1.3em, below: 0.7em, sticky: true, heavy(words, size: 11pt))

// The conclusion and the boxes to sign in, which no page break parts.
#let signatures(part) = block(breakable: false, above: 1.2em, width: 100%, {
  if part.heading != "" { heading-of(part.heading) }
  let conclusion = if part.conclusion != "" { (table.cell(colspan: 2, inset: 7pt, part.conclusion),) } else { () }
  let boxes = part.boxes.chunks(2).map(pair => (
    ..pair.map(words => table.cell(stroke: (bottom: none), words + v(part.room_mm * 1mm))),
    ..if pair.len() == 1 { (table.cell(rowspan: 2, none),) },
    ..pair.map(_ => table.cell(stroke: (top: none), inset: (y: 9pt), {
      if part.seal != "" { align(right, block(below: 4mm, text(luma(90), part.seal))) }
      grid(columns: (1fr, 1fr), row-gutter: 7mm, ..part.lines)
    })),
  ))
  table(columns: (1fr, 1fr), stroke: rule, inset: 6pt, ..conclusion, ..boxes.flatten())
})

// A table. Its last rows stay on one page with `closing`, which is what follows it up to the signatures, or none.
#let rows-table(part, closing) = {
  set text(8pt)
  let count = part.widths.len()
  // A short row is kept on one page.
  let cell(value) = table.cell(breakable: value.len() > 600, value)
  let kept = if closing == none { 0 } else { part.kept_rows }
  let first-kept = part.rows.len() - kept
  table(
    // A cell that spans rows and cannot break holds them together. It stands in a last column that has no width.
    columns: (..part.widths.map(width => width * 1mm), 0pt), stroke: rule, align: horizon, inset: (x: 1.2mm, y: 1.3mm),
    fill: (_, y) => if y == 0 { shade },
    table.header(..part.headings, none),
    ..part.rows.enumerate().map(((place, row)) => (
      ..row.map(cell),
      ..if place < first-kept { (none,) } else if place == first-kept { (table.cell(rowspan: kept + 1, breakable: false, stroke: none, none),) },
    )).flatten(),
    ..if kept > 0 { (table.cell(colspan: count, stroke: none, inset: (x: 0pt, top: 4mm, bottom: 0pt), align: top, text(9.5pt, closing)),) },
  )
  if kept == 0 { text(9.5pt, closing) }
}

#let values-table(part) = {
  set text(7.5pt)
  set par(leading: 0.45em)
  let shown(value) = if value.ends-with("*") { underline(heavy(value)) } else { value }
  let values(row) = {
    if row.note != "" { align(left, block(below: 1.6mm, row.note)) }
    grid(columns: (1fr,) * row.per_line, row-gutter: 1.6mm, ..row.values.map(value => box(shown(value))))
  }
  table(
    columns: part.widths.map(width => width * 1mm), stroke: rule, inset: (x: 0.9mm, y: 1.2mm),
    align: (x, y) => horizon + if y > 0 and x in range(1, part.rows.first().before.len()) { left } else { center },
    fill: (_, y) => if y == 0 { shade },
    table.header(..part.headings),
    ..part.rows.map(row => (..row.before, values(row), ..row.after)).flatten().map(table.cell.with(breakable: false)),
  )
}

// A block that is `kept` stays with the next one, and so in the end with the signatures.
#let show-block(part) = {
  if part.kind == "Heading" {
    if part.new_page { pagebreak(weak: true) }
    heading-of(part.text)
  } else if part.kind == "Paragraph" {
    set text(if part.small { 8pt } else { 9.5pt })
    set block(spacing: 0.8em) if part.small
    block(width: 100%, sticky: part.kept, inset: if part.boxed { 7pt } else { 0pt }, stroke: if part.boxed { 0.8pt }, part.text)
  } else if part.kind == "Facts" {
    block(sticky: part.kept, table(
      columns: (part.label_mm * 1mm, 1fr) * 2, stroke: rule, align: horizon, inset: 4.5pt,
      fill: (x, _) => if calc.even(x) { luma(242) },
      ..part.pairs.flatten().map(table.cell.with(breakable: false)),
    ))
  } else if part.kind == "Table" {
    rows-table(part, part.tail.map(show-block).join())
  } else if part.kind == "ValuesTable" {
    values-table(part)
  } else if part.kind == "Picture" {
    block(breakable: false, sticky: part.kept, width: 100%, align(center, {
      if part.file.ends-with("svg") { image(part.file, width: 172mm) } else { image(part.file, width: 120mm, height: 75mm, fit: "contain") }
      block(above: 0.6em, text(8.5pt, part.caption))
    }))
  } else {
    signatures(part)
  }
}

#align(center, block(below: 1.2em, heavy(report.title, size: 17pt)))
#report.blocks.map(show-block).join()
