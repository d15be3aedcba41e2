// The spectrum. The legend and the cursor are our own, so the chart is given no user's text.

import { $, changed, list, make, write } from "dom";
import { address } from "server";

const COLOURS = {
  live: "#7d8ca3",
  horizontal: "#ffd23f",
  vertical: "#3fc7ff",
  unknown: "#e8ecf2",
  ambient: "#9d7bd8",
  reference: "#5fd68b",
  limit: "#ff5d5d",
};
const LIMITS = [COLOURS.limit, "#ff9f43", "#f78fe0", "#c9e265"]; // several may lie close together
const MHZ = 1e6;
const TICKS = [-3, -2, -1, 0, 1, 2, 3, 4].flatMap((power) => [1, 2, 3, 5, 7].map((each) => Number(`${each}e${power}`)));
const SNAP = 6; // points, each about a pixel, within which a click finds the highest

let zoom = null; // [low, high] in hertz
let plot = null; // as last sent, with its lines
let drawn = 0;
let levels = null; // the axis only grows, so that it doesn't jump with each sweep
let dragging = false;
let listening = false;
let onPick = () => {};

// It is a large script. Loaded after ours, it can't keep Stop from working.
document.head.append(make("script", { src: address("page/plotly.js") }));

export const query = () => ({ drawn, low: zoom?.[0] ?? 0, high: zoom?.[1] ?? 0 });
export const whenPicked = (act) => (onPick = act);

function zoomTo(span) {
  [zoom, drawn] = [span, 0];
  $("whole").hidden = !zoom;
}

$("whole").onclick = () => zoomTo(null);
$("plot").addEventListener("pointerdown", () => (dragging = true));
for (const end of ["pointerup", "pointercancel", "blur"]) addEventListener(end, () => (dragging = false));

// `asked` is the query that the state answers: the zoom may have changed since.
export function showPlot(state, asked) {
  const sent = state.plot;
  $("plot-hint").hidden = Boolean(sent);
  $("plot").style.visibility = $("legend").style.visibility = sent ? "" : "hidden";
  write("plot-title", sent?.title ?? "Spectrum");
  if (!sent || !window.Plotly || dragging || !$("plot").offsetWidth) return;
  if (plot && String([plot.span, plot.unit]) !== String([sent.span, sent.unit])) {
    levels = null;
    zoomTo(null);
  }
  plot = { ...sent, lines: sent.lines ?? plot.lines };
  const now = query();
  drawn = asked.low === now.low && asked.high === now.high ? sent.version : 0;
  const marks = [state.suspects, state.finals].map((rows) => rows.filter((row) => row.plotted));
  const size = [$("plot").offsetWidth, $("plot").offsetHeight];
  const tuned = state.level?.tuned;
  if (changed($("plot"), [marks, tuned, size, zoom]) || sent.lines) draw(marks, tuned, size);
}

function draw([suspects, finals], tuned, [width, height]) {
  const limits = plot.lines.filter((line) => line.kind === "limit");
  const colour = (line) => LIMITS[limits.indexOf(line) % LIMITS.length] ?? COLOURS[line.kind];
  const lines = plot.lines.map((line) => ({
    x: line.x.map((hertz) => hertz / MHZ),
    y: line.y,
    mode: "lines",
    line: { color: colour(line), width: line.kind === "limit" ? 2 : 1, simplify: false },
    hoverinfo: line.kind === "limit" ? "skip" : "none",
  }));
  const marks = (rows, symbol) => ({
    x: rows.map((row) => row.hertz / MHZ),
    y: rows.map((row) => row.value),
    mode: "markers",
    marker: { symbol, size: 10, color: rows.map((row) => (row.over ? COLOURS.limit : "#fff")) },
    hoverinfo: "skip",
  });
  const traces = [...lines, marks(suspects, "circle-open"), marks(finals, "diamond")];
  const values = traces.flatMap((trace) => trace.y).filter((level) => level !== null);
  const top = Math.max(Math.ceil((Math.max(...values) + 3) / 10) * 10, levels?.[1] ?? -Infinity);
  const bottom = Math.min(Math.floor(Math.min(...values) / 10) * 10, levels?.[0] ?? Infinity);
  levels = [Math.max(bottom, top - 100), top];
  const log = isLog();
  const axis = { gridcolor: "#232c3a", zeroline: false, linecolor: "#3a4659", mirror: true };
  const cursor = { showspikes: true, spikemode: "across", spikethickness: 1, spikecolor: "#aab4c4" };
  const marker = { type: "line", yref: "paper", y0: 0, y1: 1, line: { color: "#fff", width: 1, dash: "dot" } };
  const layout = {
    width,
    height,
    margin: { l: 56, r: 20, t: 8, b: 42 },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "#090c11",
    font: { color: "#aab4c4", family: "system-ui, sans-serif" },
    showlegend: false,
    hovermode: "x",
    xaxis: {
      ...axis,
      ...cursor,
      type: log ? "log" : "linear",
      range: (zoom ?? plot.span).map((hertz) => (log ? Math.log10(hertz / MHZ) : hertz / MHZ)),
      tickvals: log ? TICKS : undefined,
      exponentformat: "none",
      title: { text: "MHz", standoff: 2 },
    },
    yaxis: { ...axis, range: [...levels], fixedrange: true, title: { text: plot.unit, standoff: 4 } },
    shapes: tuned ? [{ ...marker, x0: tuned / MHZ, x1: tuned / MHZ }] : [],
  };
  Plotly.react($("plot"), traces, layout, { displayModeBar: false, doubleClick: false, showTips: false });
  const keys = plot.lines.map((line) => [line.name, "━", colour(line)]);
  if (suspects.length) keys.push(["Suspect", "○", "#fff"]);
  if (finals.length) keys.push(["Reading", "◆", "#fff"]);
  list("legend", keys, ([name, sign, colour]) => make("li", {}, make("b", { style: `color: ${colour}` }, sign), name));
  if (!listening) listen();
}

function isLog() {
  const [low, high] = zoom ?? plot.span;
  return high > 4 * low;
}

function listen() {
  listening = true;
  $("plot").on("plotly_relayout", (change) => {
    const ends = [0, 1].map((end) => change[`xaxis.range[${end}]`]);
    if (ends.every(Number.isFinite)) zoomTo(ends.map((end) => ($("plot").layout.xaxis.type === "log" ? 10 ** end : end) * MHZ));
  });
  $("plot").on("plotly_hover", ({ points }) => {
    const { x, y } = highestNear(points, 0);
    write("cursor", `${x.toFixed(x < 30 ? 5 : 3)} MHz   ${y.toFixed(1)} ${plot.unit}`);
  });
  $("plot").on("plotly_unhover", () => write("cursor", ""));
  $("plot").on("plotly_click", ({ points }) => onPick(`${+highestNear(points, SNAP).x.toFixed(6)} MHz`));
}

function highestNear(points, reach) {
  const near = points.flatMap(({ data, pointIndex }) => {
    const first = Math.max(pointIndex - reach, 0);
    return data.y.slice(first, pointIndex + reach + 1).map((y, index) => ({ x: data.x[first + index], y }));
  });
  return near.filter((each) => each.y !== null).reduce((best, each) => (each.y > best.y ? each : best));
}
