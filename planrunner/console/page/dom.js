// Builds the page from text alone. Nothing here parses markup, so users' text stays text.

export const $ = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function write(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
}

const shown = new WeakMap();

// Whether a part's data is new. A part that is built again loses its focus and any click on it.
export function changed(element, data) {
  const text = JSON.stringify(data);
  const isNew = shown.get(element) !== text;
  shown.set(element, text);
  return isNew;
}

export function list(id, items, build) {
  if (changed($(id), items)) $(id).replaceChildren(...items.map(build));
}

// `options` are [value, text] pairs. What was chosen stays chosen, if it is still there.
export function offer(select, options, wanted = select.value) {
  if (!changed(select, options)) return;
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  if (options.some(([value]) => String(value) === wanted)) select.value = wanted;
}

export function problems(id, found) {
  list(id, found, (each) => make("p", { className: `problem ${each.severity}` }, each.text));
}

// `columns` are [heading, key or function, class]. One that is empty in every row is left out.
export function table(id, caption, columns, rows, extra) {
  const element = $(id);
  if (!changed(element, [caption, rows, extra])) return;
  const cell = (row, [, key]) => (typeof key === "function" ? key(row) : row[key]);
  const used = columns.filter((column) => rows.some((row) => cell(row, column)));
  const line = (tag, contents) => (column) => make(tag, { className: column[2] ?? "" }, contents(column));
  const body = rows.map((row) =>
    make(
      "tr",
      { className: row.kept === false ? "dropped" : row.over ? "over" : "" },
      ...used.map(line("td", (column) => cell(row, column))),
    ),
  );
  const head = make("tr", {}, ...used.map(line("th", ([heading]) => heading)));
  element.replaceChildren(make("caption", {}, caption), make("thead", {}, head), make("tbody", {}, ...body));
}

export function button(text, onclick, acts = false) {
  const element = make("button", { type: "button", onclick }, text);
  element.toggleAttribute("data-acts", acts);
  return element;
}

export function onSubmit(id, act) {
  $(id).onsubmit = (event) => {
    event.preventDefault();
    act();
  };
}
