import { startButtons } from "./buttons.js";
import { startCalibration } from "./calibrate.js";
import { findDevices, startDevices } from "./devices.js";
import { byId, notify, setText } from "./dom.js";
import { engine } from "./engine.js";
import { showWork, startFile } from "./file.js";
import { startLearning } from "./learn.js";
import { startPlay } from "./play.js";
import { startPresets } from "./presets.js";
import { startRack } from "./rack.js";
import { startStage } from "./stage.js";

const GONE =
  "The engine has gone away. If it has stopped, start plugin-bridge live --panel again, and open its new address.";
const BYPASSED = "Bypassed by the pedal: no MIDI is sent.";

function startTabs() {
  const tabs = [...document.querySelectorAll('[role="tab"]')];
  const select = (chosen) => {
    for (const tab of tabs) {
      tab.setAttribute("aria-selected", tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
    }
    if (!byId("devices").hidden) findDevices();
    showWork();
  };
  tabs.forEach((tab, n) => {
    tab.onclick = () => select(tab);
    tab.onkeydown = ({ key }) => {
      const next = { ArrowRight: n + 1, ArrowLeft: n - 1, Home: 0, End: -1 }[key];
      if (next === undefined) return;
      select(tabs.at(next % tabs.length));
      tabs.at(next % tabs.length).focus();
    };
  });
  select(tabs[0]);
}

function startPanic() {
  const panic = byId("panic");
  panic.onclick = () => {
    panic.classList.add("pressed");
    engine
      .ask({ do: "panic" }, { isUrgent: true })
      .then(() => setTimeout(() => panic.classList.remove("pressed"), 150));
  };
  addEventListener("keydown", ({ key, target, ctrlKey, metaKey, altKey }) => {
    const isTyping = target.matches?.('select, input:not([type="range"], [type="checkbox"])');
    if (key?.toLowerCase() === "p" && !(isTyping || ctrlKey || metaKey || altKey)) panic.click();
  });
}

function startBanner() {
  let isGone = false,
    isBypassed = false;
  const show = () => {
    const problem = engine.state?.problem;
    const text = isGone
      ? GONE
      : problem
        ? `${problem} Choose an input under Devices, or drop a recording here.`
        : isBypassed
          ? BYPASSED
          : "";
    setText(byId("banner"), text);
    byId("banner").hidden = !text;
    document.body.classList.toggle("gone", isGone);
    for (const part of document.querySelectorAll("main, header")) part.inert = isGone;
    setText(byId("audio"), engine.state?.audio ?? "");
  };
  engine.on("state", show);
  engine.on("gone", () => show((isGone = true)));
  engine.on("back", () => show((isGone = false)));
  engine.on("frame", ({ bypassed }) => bypassed !== isBypassed && show((isBypassed = bypassed)));
  engine.on("notice", ({ text }) => notify(text));
}

engine.connect();
for (const start of [
  startTabs,
  startPanic,
  startButtons,
  startLearning,
  startBanner,
  startPresets,
  startStage,
  startPlay,
  startRack,
  startDevices,
  startCalibration,
  startFile,
])
  start();
