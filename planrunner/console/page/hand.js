// Measuring by hand.

import { $, changed, offer, onSubmit, write } from "dom";
import { order } from "server";

const READ = {
  frequency: (field) => field.value,
  span: (field) => field.value,
  detector: (field) => field.value,
  attenuation: (field) => Number(field.value),
  preamplifier: (field) => field.checked,
};
const typed = (id) => $(id).querySelector("input").valueAsNumber;

// A field that was refused goes back to what the receiver is set to.
for (const [name, read] of Object.entries(READ)) {
  $(name).onchange = async () => (await order("tune", { [name]: read($(name)) })) || changed($(name).parentElement, null);
}
for (const side of ["horizontal", "vertical"]) $(side).onclick = () => order("move", { polarisation: side });
for (const what of ["clear", "maximise", "finish"]) $(what).onclick = () => order(what);
onSubmit("turn", () => order("move", { azimuth: typed("turn") }));
onSubmit("lift", () => order("move", { height: typed("lift") }));
$("reference").onclick = () => order("reference", { on: true });
$("no-reference").onclick = () => order("reference", { on: false });
$("keep").onclick = () => order("keep", { note: $("note").value });

export function showHand({ hand, place, control, prompt }) {
  $("hand").hidden = !hand;
  write("hand-complaint", hand?.complaint ?? "");
  if (!hand) return;
  $("hand").disabled = !control || Boolean(hand.busy || prompt);
  offer($("detector"), hand.detectors.map((each) => [each, each]));
  offer($("attenuation"), hand.attenuations.map((each) => [each, `${each} dB`]));
  // A field follows the receiver only when that changes, so as not to undo what is being typed.
  for (const name of Object.keys(READ)) {
    const property = name === "preamplifier" ? "checked" : "value";
    if (changed($(name).parentElement, hand[name])) $(name)[property] = hand[name];
  }
  $("preamplifier").disabled = !hand.has_preamplifier;
  $("turn").hidden = !hand.has_turntable;
  $("lift").hidden = !hand.has_mast;
  for (const side of ["horizontal", "vertical"]) {
    $(side).hidden = !hand.has_mast;
    $(side).ariaPressed = place.polarisation === side;
  }
}
