// Lays the page out for the rig, and shows each state. With no fresh state, every value is taken away.

import { channelPlots } from "./channels.js";
import { act, getJson, watch } from "./connection.js";
import { NONE, SIDES, amount, byId, percent, show, words } from "./dom.js";
import { Crutch, Foot } from "./feet.js";
import { Traces, drawPlot } from "./plot.js";
import { showRecorder } from "./recordings.js";
import { SensorRow, showProblems } from "./sensors.js";

const SAFETY_WORDS = {
  disarmed: ["Disarmed", "No assistance until you arm."],
  active: ["Armed", "Every check passes."],
  inhibited: ["Armed, holding back", "Assistance returns by itself after clean steps."],
  fault: ["Stopped", "No assistance until you reset and arm."],
};

const traces = new Traces();
let panels = [];
let plots = [];
let rigText = "";
let isRigid = false;

async function layOut() {
  const rig = await getJson("/api/rig");
  if (JSON.stringify(rig) === rigText) return;
  rigText = JSON.stringify(rig);
  const find = (kind, side) => rig.streams.find((stream) => stream.kind === kind && stream.side === side);
  const feet = SIDES.map((side) => new Foot(side, find("insole", side) ?? find("ferroelectret", side)));
  const crutches = SIDES.map((side) => find("crutch", side)).filter(Boolean).map((stream) => new Crutch(stream));
  const rows = rig.streams.map((stream) => new SensorRow(stream));
  plots = channelPlots(rig.streams);
  panels = [...feet, ...crutches, ...rows];
  for (const [id, parts] of Object.entries({ crutches, sensors: rows, plots })) {
    byId(id).replaceChildren(...parts.map(({ node }) => node));
  }
  show("rig", `rig ${rig.name}`);
  show("feet-note", feetNote(feet.find(({ stream }) => stream)));
}

function feetNote(foot) {
  if (!foot) return "this rig has no insoles";
  if (!foot.stream.layout) return "change of load";
  return foot.toSole ? "● centre of pressure" : "cell positions unknown";
}

/** `state` is null when the monitor is out of reach. */
function render(state) {
  showSafety(state);
  showGait(state?.gait);
  showAssistance(state);
  showRecorder(state?.recorder);
  showProblems(state?.problems ?? []);
  for (const panel of panels) panel.update(state?.sensors, state?.actions);
  for (const button of document.querySelectorAll("[data-action]:not([data-always])")) {
    button.disabled = !state?.actions.includes(button.dataset.action);
  }
  if (state?.actions.includes("trigger")) byId("trigger").hidden = false;
  if (state?.time_s == null) traces.clear();
  for (const plot of plots) plot.draw(traces, state?.time_s);
  drawAssistance(state?.time_s);
}

function showSafety(state) {
  const safety = state?.safety;
  const [title, usualCause] = SAFETY_WORDS[safety?.safety] ?? ["Unknown", "The exoskeleton's state is not known."];
  document.body.dataset.safety = safety?.safety ?? "unknown";
  show("safety", title);
  show("cause", safety?.detail ? safety.detail[0].toUpperCase() + safety.detail.slice(1) : usualCause);
  const stale = staleReason(state);
  show("stale", stale);
  byId("stale").hidden = !stale;
  document.body.toggleAttribute("data-stale", !state?.gait);
}

function staleReason(state) {
  if (!state) return "No connection: nothing here is live, and STOP may not get through. Reconnecting…";
  if (!state.safety) return "The supervisor is silent: STOP may not get through.";
  return state.gait ? "" : "No live data: the sensors, the estimator or the controller are silent.";
}

function showGait(gait) {
  show("mode", words(gait?.mode));
  show("steps", gait ? String(gait.steps) : NONE);
  show("symmetry", percent(gait?.symmetry));
  for (const side of SIDES) {
    const leg = gait?.[side];
    show(`${side}-phase`, words(leg?.phase));
    show(`${side}-confidence`, percent(leg?.confidence));
    show(`${side}-stride`, amount(leg?.stride_s, 2, "s"));
    show(`${side}-stance`, percent(leg?.stance_share));
    byId(`${side}-cycle`).value = leg?.cycle ?? 0;
  }
}

function showAssistance(state) {
  for (const column of ["requested", "granted"]) {
    const values = state?.[column];
    for (const side of SIDES) {
      const forceN = values?.[`${side}_force_n`];
      show(`${column}-${side}`, percent(values?.[`${side}_assist`]) + (forceN == null ? "" : `, ${amount(forceN, 0, "N")}`));
    }
    const step = values?.safe_posture ? "Safe posture" : words(values?.step ?? "none");
    show(`${column}-step`, values ? step : NONE);
    show(`${column}-support`, amount(values?.support_multiplier, 2, "×"));
    show(`${column}-speed`, amount(values?.speed_scale, 2, "×"));
    // The page is not told the profile, but only a rigid exoskeleton's control law uses these.
    isRigid ||= Boolean(values && (values.step || values.support_multiplier !== 1));
    isRigid &&= !values?.left_assist && !values?.right_assist;
  }
  byId("stepping").hidden = !isRigid;
  byId("pulling").hidden = isRigid;
  const exoskeleton = state?.simulated_exoskeleton;
  show("exoskeleton", exoskeleton ? `simulated exoskeleton: ${exoskeleton.in_safe_state ? "safe state" : "working"}` : "");
}

function drawAssistance(nowS) {
  const canvas = byId("assistance-plot");
  const colour = (name) => getComputedStyle(canvas).getPropertyValue(`--${name}`);
  const pulls = SIDES.map((side, index) => ({ column: index + 1, scale: 100, colour: colour(side) }));
  const lines = (isRigid ? [{ column: 3, colour: colour("good") }] : pulls).flatMap((line) => [
    { ...line, rows: traces.get("/granted"), filled: true },
    { ...line, rows: traces.get("/requested"), dashed: true },
  ]);
  show("plotted", isRigid ? "Support factor." : "% of the limit.");
  drawPlot(canvas, lines, nowS, [0, isRigid ? 2 : 100]);
}

function onUpdate(state, newTraces) {
  newTraces.forEach((part) => traces.add(part));
  render(document.hidden ? null : state);
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button[data-action]");
  if (button) act(button.dataset.action, button.ariaLabel ?? button.textContent);
});
document.addEventListener("keydown", ({ key, repeat }) => key === "Escape" && !repeat && byId("stop").click());
// A phone that sleeps runs no timers, and would wake up with its old picture.
document.addEventListener("visibilitychange", () => render(null));

history.replaceState(null, "", "/"); // takes a token out of the address bar
watch(layOut, onUpdate, () => render(null));
