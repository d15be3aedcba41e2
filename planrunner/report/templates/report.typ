// The layout of a PDF report. A lab's own template can import `report` and `typeset` from here.

#let report = json("report.json")

#let ink = rgb("#1b2430")
#let grey = rgb("#5d6775")
#let rule = 0.5pt + rgb("#d9dde3")
#let wash = rgb("#f1f3f6")
#let tones = (pass: rgb("#1d6b3a"), fail: rgb("#b3261e"), inconclusive: rgb("#9a6200"))
#let pixel = 0.75pt

// A long word may break anywhere rather than run off the page. A digest is set to fit one line.
#let wrapping(words) = {
  show regex("[^\\s]{28,}"): word => {
    if word.text.match(regex("^[0-9a-f]{64}$")) != none { text(8pt, word.text.clusters().map(box).join()) }
    else { word.text.clusters().map(box).join() }
  }
  words
}
#let note(words) = block(above: 0.8em, below: 1.4em, text(8pt, grey, words))
#let caption(words) = block(sticky: true, above: 1.6em, below: 0.7em, text(8.5pt, strong(words)))
#let picture(it) = image(
  it.data,
  format: if it.extension == "jpeg" { "jpg" } else { it.extension },
  width: it.width * pixel,
)

#let banner(it, large) = block(
  width: 100%,
  breakable: false,
  sticky: true, // its restrictions follow
  inset: if large { (x: 14pt, y: 13pt) } else { (x: 12pt, y: 9pt) },
  fill: tones.at(it.verdict).lighten(93%),
  stroke: (left: 3.5pt + tones.at(it.verdict)),
  {
    set par(spacing: 0.75em)
    par(text(if large { 19pt } else { 11.5pt }, tones.at(it.verdict), strong(it.word)))
    for (index, line) in it.lines.enumerate() {
      par(if large and index == 0 { text(11pt, strong(line)) } else { line })
    }
  },
)

#let facts(it) = block(breakable: it.pairs.flatten().join().len() > 600, table(
  columns: (27%, 1fr),
  stroke: (bottom: rule, rest: none),
  inset: (left: 0pt, right: 4pt, y: 4.5pt),
  ..it.pairs.map(((label, words)) => (text(grey, label), wrapping(words))).flatten(),
))

#let heading-cell(column) = {
  strong(column.heading)
  if column.unit != "" { linebreak() + text(0.9em, grey, column.unit) }
}

#let body-cell(cell) = {
  if cell.text == "" { text(grey, "–") }
  else if cell.tone != none { text(tones.at(cell.tone), strong(cell.text)) }
  else if cell.text.len() > 27 { wrapping(cell.text) }
  else { cell.text }
}

// The width that a column needs: its widest entry, and its heading broken between words.
#let needed(it, index) = {
  let column = it.columns.at(index)
  let longest = it.rows.map(row => row.at(index)).sorted(key: cell => -cell.text.clusters().len())
  let entries = longest.slice(0, calc.min(4, longest.len())).map(body-cell)
  let words = column.heading.split(" ").map(strong) + (text(0.9em, column.unit),)
  let widest(parts) = calc.max(0pt, ..parts.map(part => measure(part).width))
  calc.max(widest(words), if column.style == "prose" { calc.min(widest(entries), 70pt) } else { widest(entries) }) + 6pt
}

// The upper row of headings, as pairs of a name and the columns that it spans.
#let groups(it) = {
  let spans = ()
  for column in it.columns {
    if spans.len() > 0 and spans.last().first() == column.group { spans.last().last() += 1 }
    else { spans.push((column.group, 1)) }
  }
  if spans.all(((name, _)) => name == "") { () } else { spans }
}

#let data-table(it) = block(width: 100%, above: 1.6em, breakable: it.rows.len() > 10 or it.rows.flatten().any(cell => cell.text.len() > 400), {
  let heads = if groups(it) == () { 1 } else { 2 }
  if it.caption != "" { caption(it.caption) }
  set text(8pt)
  layout(room => {
    let needs = range(it.columns.len()).map(index => needed(it, index))
    // Spare room goes to prose, or else to all; a table that is too wide is set smaller.
    let shrink = calc.min(1, room.width / needs.sum())
    let spare = calc.max(0pt, room.width - needs.sum())
    let has-prose = it.columns.any(column => column.style == "prose")
    let shares = it.columns.enumerate().map(((index, column)) => {
      if column.style != "prose" { if has-prose { 3 } else { 1 } }
      else { calc.min(80, calc.max(24, ..it.rows.map(row => row.at(index).text.clusters().len()))) }
    })
    set text(8pt * shrink)
    set table.cell(breakable: it.rows.any(row => row.any(cell => cell.text.len() > 1000)))
    table(
      columns: needs.zip(shares).map(((need, share)) => need * shrink + spare * share / shares.sum()),
      align: it.columns.map(column => if column.style == "number" { right } else { left }),
      inset: (x, y) => (
        // A figure is set right and a word left, so they need a gap where they meet.
        left: 2.5pt * shrink + if x > 0 and it.columns.at(x).style != "number" and it.columns.at(x - 1).style == "number" {
          calc.min(6pt, spare * shares.at(x) / shares.sum())
        } else { 0pt },
        right: 2.5pt * shrink,
        y: 3.8pt,
      ),
      fill: (_, y) => if y < heads { wash },
      stroke: (_, y) => (
        top: if y == 0 { 0.7pt + ink } else if y == heads { 0.5pt + grey },
        bottom: if y == heads - 1 { 0.5pt + grey } else if y >= heads { rule },
      ).pairs().filter(((_, side)) => side != none).to-dict() + (rest: none),
      table.header(
        ..groups(it).map(((name, span)) => table.cell(colspan: span, align: right + bottom, inset: (left: 7pt, bottom: 1pt), text(0.88em, strong(wrapping(name))))),
        ..it.columns.map(heading-cell),
      ),
      ..it.rows.flatten().map(body-cell),
    )
  })
  if it.note != "" { note(it.note) }
})

#let gallery(it) = {
  caption(it.caption)
  grid(
    columns: (1fr,) * calc.min(2, it.pictures.len()),
    row-gutter: 6pt,
    align: center,
    ..it.pictures.map(each => block(breakable: false, {
      picture(each)
      if each.label != "" { note(each.label) }
    })),
  )
}

#let signatures(it) = block(breakable: false, above: 1.8em, below: 1.6em, grid(
  columns: (1fr,) * it.signers.len(),
  column-gutter: 20pt,
  ..it.signers.map(((role, name)) => {
    let field(label, room, words) = stack(
      spacing: 3pt,
      v(room) + box(height: 0pt) + words + sym.zws,
      line(length: 100%, stroke: 0.5pt + grey),
      text(7pt, grey, label),
    )
    stack(strong(role), field("Name", 10pt, name), field("Date", 8pt, ""), field("Signature", 18pt, ""))
  }),
))

#let draw(blocks, front: false) = for it in blocks {
  if it.kind == "paragraph" { if it.small { note(it.text) } else { par(wrapping(it.text)) } }
  else if it.kind == "bullets" {
    if it.title != "" { caption(it.title) }
    list(spacing: 0.8em, ..it.lines.map(wrapping))
  }
  else if it.kind == "facts" { facts(it) }
  else if it.kind == "banner" { banner(it, front) }
  else if it.kind == "table" { data-table(it) }
  else if it.kind == "figure" { gallery(it) }
  else if it.kind == "signatures" { signatures(it) }
}

#let letterhead(report, accent) = {
  grid(
    columns: (auto, 1fr, 35%),
    align: (horizon, horizon, horizon + right),
    if report.logo != none { pad(right: 12pt, picture(report.logo)) },
    text(11.5pt, strong(report.lab)) + linebreak() + text(8pt, grey, (report.address.trim(), report.accreditation).filter(each => each != "").join("\n", default: "")),
    if report.number != "" {
      text(8pt, grey)[Report number] + linebreak() + text(11.5pt, strong(wrapping(report.number)))
      if report.revision != "" { linebreak() + text(8pt, grey)[Revision #report.revision] }
    },
  )
  line(length: 100%, stroke: 1.5pt + accent)
  v(14pt)
  block(below: 10pt, text(9pt, accent, tracking: 0.12em, strong(upper(report.title))))
  block(below: 18pt, text(19pt, strong(wrapping(report.subject))))
}

#let typeset(
  report,
  paper: "a4",
  accent: rgb("#1f4e87"),
  font: ("Arial", "Liberation Sans", "Helvetica", "DejaVu Sans", "Libertinus Serif"),
) = {
  let mark = if report.simulated { text(9pt, ink, strong[SIMULATED]) }
  set document(title: report.subject, author: report.lab)
  set text(9pt, ink, font: font, lang: "en", number-width: "tabular")
  set page(
    paper: paper,
    margin: (x: 17.5mm, top: 23mm, bottom: 21mm),
    header: context text(8pt, grey, {
      if here().page() > 1 { report.running_head }
      h(1fr)
      mark
    }),
    footer: context text(8pt, grey, {
      report.footer
      h(1fr)
      [Page #counter(page).display() of #counter(page).final().first()]
    }),
  )
  show heading.where(level: 1): it => block(
    sticky: true, width: 100%, above: 2em, below: 1em, inset: (bottom: 5pt),
    stroke: (bottom: 0.7pt + accent), text(13pt, it.body),
  )
  show heading.where(level: 2): it => block(sticky: true, above: 1.9em, below: 1em, text(10.5pt, it.body))
  show outline.entry.where(level: 1): set block(above: 0.9em)
  show outline.entry.where(level: 1): set text(weight: "bold")

  let front = { letterhead(report, accent); draw(report.front, front: true) }
  front
  if report.sections.len() > 6 {
    // Where the first page has overflowed, a break would leave the second almost blank.
    context {
      let needed = measure(block(width: page.width - 35mm, front)).height
      if needed <= page.height - 44mm { pagebreak() }
    }
    outline(title: [Contents], indent: 1.2em)
  }
  for section in report.sections {
    if section.new_page { pagebreak(weak: true) }
    heading(level: section.level, [#text(accent, section.number) #h(0.3em) #section.title])
    draw(section.blocks)
  }
  // It takes no room, so it never gets a page to itself.
  place(center, dy: 8pt, text(8pt, grey)[End of report])
}
