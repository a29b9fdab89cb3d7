// The run, and what every drawing of it needs. Arrays hold one frame after another.
"use strict";

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);

function unpack(text, Type) {
  const binary = atob(text), bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Type(bytes.buffer);
}

const times = unpack(data.times, Float64Array);
const modes = unpack(data.modes, Uint8Array);
const values = unpack(data.values, Float32Array);
const positions = data.positions && unpack(data.positions, Float32Array);
const count = data.names.length, frames = times.length;
const begin = times[0], end = times[frames - 1];
const view = { time: data.opensAt, focus: -1, playing: false };

const MODES = ["ac", "bc", "stop"];
const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const faded = (robot) => view.focus >= 0 && view.focus !== robot;

/** The index of the last of some sorted times that is at or before a time; else 0. */
function lastAtOrBefore(sorted, time) {
  let low = 0, high = sorted.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (sorted[middle] <= time) low = middle; else high = middle - 1;
  }
  return low;
}

const frameAt = (time) => lastAtOrBefore(times, time);

/** The least and the greatest of some numbers. */
function extent(numbers) {
  let low = Infinity, high = -Infinity;
  for (const number of numbers) {
    low = Math.min(low, number);
    high = Math.max(high, number);
  }
  return [low, high];
}

/** 1, 2 or 5 times a power of ten, and no less than `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * 0.999);
}

/** The multiples of `step` from `low` to `high`. */
function multiples(step, low, high) {
  const first = Math.ceil(low / step), length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

/** A cleared canvas that is sharp on any screen, to be drawn on in CSS pixels. */
function surface(id) {
  const canvas = element(id), width = canvas.clientWidth, height = canvas.clientHeight;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "middle" });
  return { pen, width, height };
}

function rule(pen, stroke, x0, y0, x1, y1, dash = []) {
  Object.assign(pen, { strokeStyle: stroke, lineWidth: 1 });
  pen.setLineDash(dash);
  pen.beginPath();
  pen.moveTo(x0, y0);
  pen.lineTo(x1, y1);
  pen.stroke();
  pen.setLineDash([]);
}

function write(pen, fill, text, x, y, textAlign = "center") {
  Object.assign(pen, { fillStyle: fill, textAlign });
  pen.fillText(text, x, y);
}
