// Choosing a plan, starting it, and following its steps.

import { $, list, make, offer, onSubmit, problems, write } from "dom";
import { get, order, post } from "server";

const fields = $("choice").elements;
const NONE = { scene: "Made from the plan", product: "None", test: "All" };

let checked = null; // what the console said of the choice
let checks = 0;

function choice() {
  const named = [...fields].filter((field) => field.name);
  const facts = [...fields].filter((field) => field.dataset.detail && field.value.trim());
  return {
    ...Object.fromEntries(named.map((each) => [each.name, each.type === "checkbox" ? each.checked : each.value])),
    details: Object.fromEntries(facts.map((each) => [each.dataset.detail, each.value])),
  };
}

function offerNames(kind, names, first) {
  const options = names.map((name) => [name, name]);
  offer(fields[kind], kind in NONE ? [["", NONE[kind]], ...options] : options, fields[kind].value || first);
  fields[kind].parentElement.hidden = !names.length;
}

export async function listDocuments() {
  const found = await get("documents");
  if (!found) return;
  for (const kind of ["plan", "scene", "product"]) offerNames(kind, found.names[kind] ?? [], found.first[kind]);
  await check();
}

async function check() {
  const number = ++checks;
  const reply = await post("check", choice());
  if (number !== checks || !reply) return;
  checked = reply;
  problems("warnings", reply.problems);
  write("estimate", reply.ready ? `${reply.title}: about ${reply.time} in the chamber.` : "");
  if (!reply.ready) return;
  offerNames("test", reply.tests);
  offer($("setup"), Object.entries(reply.setups));
}

export function resume(folder) {
  const { allow_expired, allow_unchecked } = choice();
  return order("resume", { folder, allow_expired, allow_unchecked });
}

onSubmit("choice", check);
$("choice").onchange = ({ target }) => {
  if (target === fields.plan) {
    fields.test.value = "";
    if (fields.scene.value.startsWith("example: ")) fields.scene.value = ""; // it suits one plan
  }
  check();
};
$("start").onclick = () => order("start", { choice: choice() });
$("connect").onclick = () => order("connect", { choice: choice(), setup: $("setup").value });
$("pause").onclick = () => order("pause", { on: $("pause").textContent === "Pause" });

export function showRun({ phase, title, steps, progress, hand, problems: failure }) {
  const idle = phase === "idle";
  $("choice").hidden = !idle;
  $("running").hidden = idle || Boolean(hand);
  problems("failure", failure);
  write("title", title || "Opening the instruments…");
  write("pause", phase === "paused" || phase === "pausing" ? "Go on" : "Pause");
  const waits = { pausing: "It pauses as soon as the axes are at rest.", paused: "Paused, with the axes at rest." };
  write("detail", waits[phase] ?? progress?.detail ?? "");
  const listed = hand ? [] : idle ? (checked?.steps ?? []) : steps;
  list("steps", listed, (step) => make("li", { className: step.state }, step.title));
}
