// A setting's control, made from the engine's declaration of it alone.

import { hint, row } from "./dom.js";
import { check, chooser, entry, linear, numberEntry, slider } from "./fields.js";
import { setSetting } from "./sound.js";
import { capitalised, nameOf, percent, signed, withUnit } from "./words.js";

/** @import { Field } from "./fields.js" */
/** @import { Aim, Declaration, Pair, Plain, SettingValue, State } from "./protocol.js" */

/** @param {Declaration} declaration @param {number} value */
function textOf({ unit, zero, slider: span }, value) {
  if (value === 0 && zero) return zero;
  if (unit === "note") return nameOf(value);
  if (unit === "%") return percent(value);
  const write = span && span[0] < 0 && span[1] > 0 ? signed : withUnit;
  return write(
    Number(value.toFixed(2)),
    Math.abs(value) === 1 ? unit.replace(/(e|p)s$/, "$1") : unit,
  );
}

/** @param {Declaration} declaration @param {Field<SettingValue> & { aim: Aim }} field */
function choiceField({ choices }, field) {
  /** @type {Pair<Plain>} */
  const range = [choices[0][0], choices[choices.length - 1][0]];
  const aim = { ...field.aim, range };
  if (choices.map(([, text]) => text).join() !== "No,Yes")
    return chooser({ ...field, aim, options: choices });
  const value = field.value === range[1];
  return check({ ...field, aim, value, onChange: (isOn) => field.onChange(range[Number(isOn)]) });
}

/** @param {Declaration} declaration @param {Field<SettingValue> & { aim: Aim }} field */
export function declaredField(declaration, field) {
  const { kind, choices, slider: span, range, step, unit, captions } = declaration;
  const { value, onChange } = field;
  const placeholder = declaration.unset ?? "";
  if (kind === "switch") return check({ ...field, value: Boolean(value) });
  if (choices.length) return choiceField(declaration, field);
  if (span)
    return slider({
      ...field,
      value: Number(value),
      scale: linear(...span, step ?? 1),
      text: (own) => textOf(declaration, own),
      ends: captions.length ? captions : undefined,
    });
  if (!range)
    return entry(
      { ...field, value: `${value ?? ""}`, onChange: (text) => onChange(text || null) },
      { placeholder },
    );
  const label = unit ? `${field.label}, ${unit}` : field.label;
  return numberEntry(
    { ...field, label, value: value === null ? null : Number(value) },
    { placeholder, min: `${range[0]}`, max: `${range[1]}` },
  );
}

/** @param {State} state @param {Declaration} declaration */
export function settingField(state, declaration) {
  const { key, label, group, parts } = declaration;
  const value = state.settings[key];
  if (!Array.isArray(value))
    return declaredField(declaration, {
      label,
      id: `${key} ${group}`,
      value,
      aim: { target: key },
      onChange: (own) => setSetting(state, key, () => own),
    });
  const ends = parts.map((part, n) => {
    const target = `${key}.${n + 1}`;
    /** @param {SettingValue} own */
    const onChange = (own) =>
      setSetting(
        state,
        key,
        (pair) => (Array.isArray(pair) ? pair.with(n, Number(own)) : pair),
        target,
      );
    return declaredField(declaration, {
      label: part,
      id: target,
      value: value[n],
      aim: { target },
      onChange,
    });
  });
  return ends.length > 2 ? [hint(label), ends] : row(ends);
}

/** @param {State} state @param {string} group */
export const declaredIn = (state, group) =>
  Object.values(state.declared.settings).filter((one) => one.group === group);

/** @param {State} state @param {string} target What a pedal moves, as its control is labelled. */
export function labelOfTarget({ declared }, target) {
  const [, key, end] = /^(.*?)(?:\.(\d))?$/.exec(target) ?? [];
  const declaration = declared.settings[key] ?? declared.slots[key];
  if (!declaration) return capitalised(target.replaceAll("_", " "));
  return end ? `${declaration.label}, ${declaration.parts[Number(end) - 1]}` : declaration.label;
}
