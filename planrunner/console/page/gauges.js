// The level, the positions and the time left.

import { $, write } from "dom";

const PHASES = { pausing: "pausing…", paused: "paused", stopping: "stopping…" };

export function showGauges({ level, place, progress, phase, hand, by_hand }) {
  const limit = level?.limit ? `, limit ${level.limit}` : "";
  write("level", level?.level ?? "–");
  write("level-unit", level ? `${level.unit} ${level.detector}${level.overloaded ? " OVERLOAD" : ""}` : "");
  write("level-frequency", level ? `${level.frequency}${limit}` : "");
  $("level-gauge").classList.toggle("over", Boolean(level?.over || level?.overloaded));

  const { azimuth, height, polarisation, travel } = place;
  write("azimuth", azimuth === null ? "–" : `${azimuth.toFixed(0)}°`);
  write("height", height === null ? "–" : `${height.toFixed(2)} m`);
  write("polarisation", polarisation ?? "");
  const risen = height === null ? 0 : (height - travel[0]) / (travel[1] - travel[0] || 1);
  $("needle").style.transform = `rotate(${azimuth ?? 0}deg)`;
  $("antenna").style.transform = `translateY(${16 - 34 * risen}px) rotate(${polarisation === "vertical" ? 90 : 0}deg)`;

  const timed = progress && !by_hand;
  write("left", timed ? progress.left : "–");
  write("phase", PHASES[phase] ?? (hand?.busy ? `${hand.busy.toLowerCase()}…` : ""));
  $("done").value = timed ? progress.done : 0;
}
