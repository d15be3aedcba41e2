// A question to the operator. It never covers Stop.

import { $, button, changed, onSubmit, write } from "dom";
import { order } from "server";

let number = 0;

export const answer = (text) => order("answer", { number, text });

onSubmit("prompt", () => answer($("prompt-answer").value));

export function showPrompt({ prompt, review }) {
  number = prompt?.number ?? 0;
  const asked = review ? null : prompt; // the review has a table in its place
  $("prompt").hidden = !asked;
  document.body.classList.toggle("following", Boolean(asked?.status));
  if (!asked) return;
  write("prompt-status", asked.status);
  if (!changed($("prompt"), number)) return;
  write("prompt-text", asked.text.replaceAll("\n    ", "\n"));
  $("prompt-wants").hidden = !asked.wants;
  $("prompt-wants").firstChild.textContent = `Type ${asked.wants}`;
  $("prompt-answer").value = asked.default;
  $("prompt-done").hidden = asked.choices.length > 0;
  $("prompt-choices").replaceChildren(...asked.choices.map((each) => button(each, () => answer(each), true)));
  if (asked.wants) $("prompt-answer").focus();
}
