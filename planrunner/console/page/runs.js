// Earlier runs: finding them, their reports, and an overlay of two.

import { resume } from "choice";
import { $, button, make, onSubmit, table } from "dom";
import { address, get } from "server";

let runs = [];
let ticked = [];

export function openTab(name) {
  document.body.dataset.tab = name;
  for (const tab of document.querySelectorAll("[data-opens]")) tab.ariaSelected = tab.dataset.opens === name;
  if (name === "runs") listRuns();
}

export function openReport(folders) {
  $("report").src = $("own-tab").href = address("report", folders.map((folder) => ["run", folder]));
  $("viewer").hidden = false;
  if (document.body.dataset.tab !== "runs") openTab("runs");
}

async function listRuns() {
  runs = (await get("runs")) ?? [];
  show();
}

function tick(run) {
  const onchange = ({ target }) => {
    ticked = target.checked ? [...ticked, run.folder] : ticked.filter((each) => each !== run.folder);
    $("overlay").disabled = ticked.length !== 2;
  };
  const checked = ticked.includes(run.folder);
  return run.verdict ? make("input", { type: "checkbox", ariaLabel: `Overlay ${run.folder}`, checked, onchange }) : "";
}

function actions(run) {
  const goOn = async () => (await resume(run.folder)) && openTab("run");
  const report = run.verdict ? [button("Report", () => openReport([run.folder]))] : [];
  return make("span", {}, ...report, ...(run.can_resume ? [button("Resume", goOn, true)] : []));
}

function show() {
  const { eut, serial, date, verdict } = Object.fromEntries(new FormData($("filter")));
  const has = (text, part) => text.toLowerCase().includes(part.trim().toLowerCase());
  const found = runs.filter(
    (run) => has(run.eut, eut) && has(run.serial, serial) && has(run.started, date) && [run.verdict, ""].includes(verdict),
  );
  const columns = [
    ["", tick],
    ["Started", "started", "number"],
    ["EUT", "eut"],
    ["Serial", "serial"],
    ["Verdict", (run) => make("span", { className: run.verdict ?? "" }, run.outcome)],
    ["Worst margin, dB", "margin", "number"],
    ["Remarks", "remark", "remark"],
    ["Folder", "folder", "remark folder"],
    ["", actions, "edits"],
  ];
  table("run-list", `${found.length} of ${runs.length} in the working folder, the newest first`, columns, found);
}

$("filter").oninput = show;
onSubmit("filter", show);
// The older run comes first, so that the overlay reads as before and after.
$("overlay").onclick = () => openReport(runs.map((run) => run.folder).filter((each) => ticked.includes(each)).reverse());
