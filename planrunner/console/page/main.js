// Asks the console for its whole state several times a second, and shows it.
// The page keeps no part of a run, and gives no order unless the operator does.

import { listDocuments, showRun } from "choice";
import { $, changed, write } from "dom";
import { showGauges } from "gauges";
import { showHand } from "hand";
import { query, showPlot, whenPicked } from "plot";
import { answer, showPrompt } from "prompt";
import { showResults } from "results";
import { openTab } from "runs";
import { look, order, post } from "server";

const PERIOD = 200; // ms

let state = null;

$("stop").onclick = () => post("stop");
$("take").onclick = () => post("take");
$("speed").onchange = () => order("speed", { times: Number($("speed").value) });
addEventListener("pagehide", () => post("leave"));
for (const tab of document.querySelectorAll("[data-opens]")) tab.onclick = () => openTab(tab.dataset.opens);
whenPicked((frequency) => {
  if (state.review) answer(`add ${frequency}`);
  else if (state.hand) order("tune", { frequency });
});

function show(asked) {
  write("bench", state.bench);
  $("watching").hidden = state.control;
  $("speed-label").hidden = !state.speed;
  $("simulated").hidden = !(state.speed || state.simulated);
  if (changed($("speed-label"), state.speed)) $("speed").value = state.speed;
  if (changed(document.body, [Boolean(state.hand), Boolean(state.review)]) && (state.hand || state.review)) {
    openTab(state.hand ? "hand" : "run");
  }
  for (const part of [showPrompt, showGauges, showRun, showHand, showResults]) part(state);
  for (const control of document.querySelectorAll("[data-acts]")) control.disabled = !state.control;
  showPlot(state, asked);
}

async function follow() {
  const [began, asked] = [performance.now(), query()];
  const reply = await look(asked).catch(() => null);
  setTimeout(follow, reply ? Math.max(began + PERIOD - performance.now(), PERIOD / 4) : 5 * PERIOD);
  $("lost").hidden = Boolean(reply);
  if (!reply) return;
  state = reply;
  show(asked);
}

openTab("run");
follow();
listDocuments();
