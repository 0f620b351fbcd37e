// Lays out a ReportDocument. Its text arrives as JSON strings, which Typst never reads as markup.
#let report = json("report.json")
#let ink = rgb("#B3261E")
#let rule = 0.4pt + luma(90)
// The font has one weight, so emphasis is an outline.
#let heavy(body, size: 1em) = text(size: size, stroke: 0.018em + black, body)

#set document(title: report.title, date: none)
#set text(font: "Noto Sans CJK SC", size: 9.5pt, lang: report.lang)
#set par(leading: 0.6em)
#set page(
  paper: "a4",
  flipped: report.landscape,
  margin: (x: report.margin * 1mm, top: 22mm, bottom: 20mm),
  header: grid(
    columns: (1fr, auto, auto), column-gutter: 1em, align: bottom,
    text(8pt, luma(70), report.header), text(10pt, ink, report.mark), text(9pt, report.number),
  ),
  footer: context grid(
    columns: (1fr, auto), column-gutter: 1.5em,
    text(7pt, luma(70), report.footer), text(8pt, counter(page).display("1 / 1", both: true)),
  ),
  background: rotate(-30deg, text(40pt, ink.transparentize(91%), report.mark)),
)
// A long name with no spaces may break anywhere, rather than run out of its cell.
#show regex("[!-~]{21,}"): long => long.text.clusters().map(box).join()

#align(center, block(below: 1.3em, heavy(report.title, size: 17pt)))

#for (place, part) in report.blocks.enumerate() {
  // A paragraph, picture or short table goes along with the signatures after it.
  let signed = place + 1 < report.blocks.len() and report.blocks.at(place + 1).kind == "Signatures"
  if part.kind == "Heading" {
    block(above: 1.5em, below: 0.8em, sticky: true, heavy(part.text, size: 11pt))
  } else if part.kind == "Paragraph" {
    block(width: 100%, sticky: signed, inset: if part.boxed { 7pt } else { 0pt }, stroke: if part.boxed { 0.8pt }, part.text)
  } else if part.kind == "Facts" {
    table(
      columns: (27mm, 1fr, 27mm, 1fr), stroke: rule, align: horizon, inset: 5pt,
      fill: (x, _) => if calc.even(x) { luma(242) },
      ..part.pairs.flatten(),
    )
  } else if part.kind == "Table" {
    set text(8pt)
    block(sticky: signed and part.rows.len() < 9, table(
      columns: part.widths.map(width => width * 1mm), stroke: rule, align: horizon, inset: (x: 1.2mm, y: 1.3mm),
      fill: (_, y) => if y == 0 { luma(236) },
      table.header(..part.headings),
      // A short row is kept on one page.
      ..part.rows.flatten().map(value => table.cell(breakable: value.len() > 600, value)),
    ))
  } else if part.kind == "Picture" {
    block(breakable: false, sticky: signed, width: 100%, align(center, {
      if part.file.ends-with("svg") { image(part.file, width: 172mm) } else { image(part.file, width: 120mm, height: 75mm, fit: "contain") }
      block(above: 0.6em, text(8.5pt, part.caption))
    }))
  } else {
    block(breakable: false, above: 1.4em, table(
      columns: (1fr, 1fr), stroke: rule, inset: 7pt,
      ..part.parties.map(party => stack(spacing: 7.5mm, party, ..part.lines)),
    ))
  }
}
