// The suspects and their review, the finals, and the verdict.

import { $, button, list, make, onSubmit, table, write } from "dom";
import { answer } from "prompt";
import { resume } from "choice";
import { openReport } from "runs";

const FIGURES = [
  ["Frequency", "frequency", "number"],
  ["Level", "level", "number"],
  ["Unit", "unit"],
  ["Det.", "detector"],
  ["Limit", "limit", "number"],
  ["Margin, dB", "margin", "number margin"],
  ["Azimuth", "azimuth", "number"],
  ["Height", "height", "number"],
  ["Pol.", (row) => row.polarisation.slice(0, 1).toUpperCase()],
  ["Set-up", "where", "label"],
  ["Judged against", "against", "label"],
  ["Remark", "remark", "remark"],
];

let change = null; // [verb, suspect], while the operator types its reason

function askWhy(verb, suspect) {
  change = [verb, suspect];
  const drops = verb === "drop";
  write("review-what", drops ? `Drop ${suspect.frequency}` : `Mark ${suspect.frequency} as an ambient`);
  $("review-form").reset();
  $("review-form").hidden = false;
  $("review-name-label").hidden = $("review-name").disabled = drops;
  $(drops ? "review-reason" : "review-name").focus();
}

const at = (suspect) => `${suspect.hertz / 1e6} MHz`;

function edits(suspect) {
  const buttons = suspect.kept
    ? [button("Drop", () => askWhy("drop", suspect), true), button("Ambient", () => askWhy("ambient", suspect), true)]
    : [button("Add again", () => answer(`add ${at(suspect)}`), true)];
  return make("span", {}, ...buttons);
}

onSubmit("review-form", () => {
  const [verb, suspect] = change;
  const name = verb === "ambient" ? `${$("review-name").value}: ` : "";
  answer(`${verb} ${at(suspect)} ${name}${$("review-reason").value}`);
  $("review-form").hidden = true;
});
$("review-cancel").onclick = () => ($("review-form").hidden = true);
$("review-done").onclick = () => answer("done");

export function showResults({ suspects, finals, review, outcome, by_hand }) {
  $("review").hidden = !review;
  $("review-form").hidden ||= !review;
  write("review-complaint", review?.complaint ?? "");
  const columns = review ? [...FIGURES, ["", edits, "edits"]] : FIGURES;
  table("suspects", "Suspects, by their peak level in the prescan", columns, suspects, Boolean(review));
  const caption = by_hand ? "Readings kept" : outcome ? "Finals" : "Finals so far, before the last checks";
  table("finals", caption, FIGURES, finals);
  $("suspects").hidden = !suspects.length;
  $("finals").hidden = !finals.length || Boolean(review);
  $("results-hint").hidden = Boolean(suspects.length || finals.length || review || outcome);

  $("outcome").hidden = !outcome;
  if (!outcome) return;
  write("headline", outcome.headline);
  $("headline").className = outcome.verdict;
  const stored = `Chamber time ${outcome.time}. Stored in ${outcome.folder}`;
  list("remarks", [...outcome.remarks, stored], (text) => make("li", {}, text));
  $("resume").hidden = !outcome.can_resume;
  $("resume").onclick = () => resume(outcome.folder);
  $("open-report").onclick = () => openReport([outcome.folder]);
}
