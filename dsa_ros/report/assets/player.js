// The controls, which all move the one time that the page shows.

const slider = Object.assign(element("time"), { min: begin, max: end });

function seek(time) {
  slider.value = view.time = clamp(time, begin, end);
  drawStage();
  element("clock").value = `${view.time.toFixed(2)} s`;
  element("cursor").style.left = `${timeToX(view.time, element("plots").clientWidth)}px`;
}

function drawAll() {
  drawValues();
  drawModes();
  seek(view.time);
}

let animation;
function play(playing) {
  cancelAnimationFrame(animation);
  view.playing = playing;
  element("play").textContent = playing ? "Pause" : "Play";
  if (!playing) return;
  if (view.time >= end) view.time = begin;
  let last;
  animation = requestAnimationFrame(function step(now) {
    seek(view.time + element("speed").value * (now - (last ?? now)) / 1000);
    last = now;
    if (view.time < end) animation = requestAnimationFrame(step); else play(false);
  });
}

function scrub(event) {
  if (!event.buttons) return;
  const { left, width } = element("plots").getBoundingClientRect();
  seek(begin + (end - begin) * (event.clientX - left - GUTTER) / (width - GUTTER));
}

const speeds = [0.1, 0.5, 1, 2, 5, 20, 100];
const usual = speeds.find((speed) => (end - begin) / speed <= 40) ?? 100;
for (const speed of speeds) element("speed").add(new Option(`${speed}×`, speed, false, speed === usual));
data.names.forEach((name, robot) => element("focus").add(new Option(name, robot)));
element("follow-box").hidden = !floor;
if (floor) { // follow a fleet that travels so far that its bodies would be specks
  const size = (box) => Math.max(box.width, box.height);
  element("follow").checked = size(wholeRun) > 3 * size(boxRound(bodiesAt(view.time)))
    && size(wholeRun) > (floor.map ? 150 : 60) * floor.radii[0];
}

slider.oninput = () => seek(Number(slider.value));
element("play").onclick = () => play(!view.playing);
element("follow").onchange = drawStage;
element("plots").onpointerdown = element("plots").onpointermove = scrub;
element("focus").onchange = ({ target }) => {
  view.focus = Number(target.value);
  drawAll();
  showTables();
};
matchMedia("(prefers-color-scheme: dark)").onchange = window.onresize = drawAll;
showTables();
drawAll();
