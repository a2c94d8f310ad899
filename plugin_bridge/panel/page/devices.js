// The Devices tab. A change starts the audio again.

import { button, byId, group, hint, rebuild } from "./dom.js";
import { engine } from "./engine.js";
import { check, chooser } from "./fields.js";

const BUFFERS = [32, 64, 128, 256, 512, 1024],
  MOST_CHANNELS = 16;
let shown = "";

function connect(changes) {
  const { preset, rate, ...now } = engine.state.choices;
  engine.ask({ do: "connect", ...now, ...changes });
}

function inputChooser({ devices, choices, recording }) {
  const options = [[{ audio: "auto", input: null, driver: null }, "The system's input"]];
  if (recording)
    options.push([
      { audio: "auto", input: recording, driver: null },
      `Recording: ${recording.split(/[\\/]/).pop()}`,
    ]);
  for (const { backend, driver, name } of devices.audio.filter(({ inputs }) => inputs !== 0)) {
    options.push([
      { audio: backend, input: name, driver: backend === "portaudio" ? driver : null },
      `${name} (${backend}, ${driver})`,
    ]);
  }
  const named = options.filter(([{ input }]) => input === choices.input);
  let current =
    named.find(([{ audio, driver }]) => audio === choices.audio && driver === choices.driver) ??
    named[0];
  if (!current) options.push((current = [{}, choices.input]));
  const onChange = (choice) => connect({ ...choice, channel: null, output: null });
  return chooser({ label: "Input", options, onChange }).show(current[0]);
}

function plainChooser(label, key, options, choices) {
  if (!options.some(([value]) => value === choices[key]))
    options.push([choices[key], `${choices[key]}`]);
  return chooser({ label, options, onChange: (value) => connect({ [key]: value }) }).show(
    choices[key],
  );
}

function portChecks(key, names, choices) {
  return [...new Set([...names, ...choices[key]])].map((name) =>
    check({
      label: name === "virtual" ? "A virtual port" : name,
      key: `${key}-${name}`,
      onChange: (isOn) =>
        connect({
          [key]: isOn ? [...choices[key], name] : choices[key].filter((other) => other !== name),
        }),
    }).show(choices[key].includes(name)),
  );
}

function build(state) {
  const { devices, choices, listing } = state;
  const ports = (isOutput) =>
    devices.midi.filter((port) => port.is_output === isOutput).map(({ name }) => name);
  const outputs = devices.audio.filter(
    ({ backend, driver, outputs: count }) =>
      count !== 0 &&
      ["auto", backend].includes(choices.audio) &&
      [null, driver].includes(choices.driver),
  );
  const channels = Array.from({ length: MOST_CHANNELS }, (_, n) => [n + 1, `${n + 1}`]);
  const virtual = devices.has_virtual_ports ? ["virtual"] : [];
  const pedals = portChecks("midi_in", ports(false), choices);
  rebuild(byId("devices"), [
    group(
      "Audio",
      inputChooser(state),
      plainChooser("Input channel", "channel", [[null, "Automatic"], ...channels], choices),
      plainChooser(
        "Buffer",
        "buffer",
        [[null, "Automatic"], ...BUFFERS.map((n) => [n, `${n} frames`])],
        choices,
      ),
      plainChooser(
        "Monitor",
        "monitor",
        [
          [null, "When there is a rack"],
          [true, "On"],
          [false, "Off"],
        ],
        choices,
      ),
      plainChooser(
        "Output device",
        "output",
        [[null, "The system's output"], ...outputs.map(({ name }) => [name, name])],
        choices,
      ),
    ),
    group(
      "Send MIDI to",
      portChecks("midi_out", [...virtual, ...ports(true)], choices),
      virtual.length > 0 && hint("With none ticked, a DAW finds the port plugin-bridge."),
    ),
    group("Take pedals from", pedals.length ? pedals : hint("No MIDI input was found.")),
    group(
      "This computer",
      devices.advice.map(hint),
      button(listing ? "Looking…" : "Look again", findDevices, { "data-key": "find" }),
      button("Use these next time", () => connect({ remember: true }), { "data-key": "remember" }),
    ),
  ]);
}

export const findDevices = () => engine.ask({ do: "find_devices" });

export function startDevices() {
  engine.on("state", (state) => {
    if (shown !== (shown = JSON.stringify([state.devices, state.choices, state.listing])))
      build(state);
  });
}
