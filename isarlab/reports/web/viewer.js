"use strict";
// The viewer: asks the server for what the controls say, and shows it.

const state = {about: null, sent: null, levels: null, topDb: null, zoom: null, markers: [], region: null, dragmode: "zoom", shown: 0};
let site;

async function ask(path, asked = {}) {
  const reply = await fetch(`${path}?${new URLSearchParams(asked)}`);
  const answer = await reply.json();
  if (!reply.ok) throw new Error(answer.error);
  return answer;
}

const sentences = (notes) => notes.map((note) => `${note[0].toUpperCase()}${note.slice(1)}.`).join("\n");
const faultOf = (error) => error instanceof TypeError ? "isarlab has stopped, so this page can no longer change." : sentences([error.message]);

// One request at a time. Moves made meanwhile become one, so a slider never builds up a queue.
function latestOnly(work) {
  let busy = false, again = false;
  return async function run() {
    if (busy) return void (again = true);
    busy = true;
    do {
      again = false;
      await work();
    } while (again);
    busy = false;
  };
}

const refresh = latestOnly(async () => {
  try {
    const about = state.about, asked = chosen(about);
    const sent = await ask("image", state.zoom && about.aspect_deg ? {...asked, extent_m: state.zoom} : asked);
    if (about.name !== state.about.name) return;
    Object.assign(state, {sent, levels: new Levels(sent)});
    byId("notes").textContent = sentences(sent.notes);
    byId("main").hidden = false;
    await draw();
    state.shown++;
  } catch (error) {
    byId("notes").textContent = faultOf(error) + (state.levels ? " The picture is still the one before." : "");
  }
});

async function draw() {
  const {sent, levels, markers} = state;
  if (!levels) return;
  if (!byId("hold").checked || state.topDb === null) state.topDb = +(sent.top_db ?? levels.peakDb).toFixed(2);
  const limitsDb = [state.topDb - numberOf("range"), state.topDb], isFirst = !byId("image").layout;
  byId("caption").textContent = sent.caption;
  byId("command").textContent = sent.command && `${sent.command} --limits-db ${limitsDb.map((db) => db.toFixed(2)).join(" ")}`;
  await drawImage({...state, labels: sent.labels, toScale: sent.axes[0].endsWith("_m"), limitsDb, colours: site.colours});
  if (isFirst) listenToTheImage();
  byId("markers").replaceChildren(...markers.map((place) =>
    Object.assign(document.createElement("li"), {textContent: levels.reading(...place, sent.axes) ?? "outside the picture"})));
  byId("clear").hidden = byId("cuts").hidden = !markers.length;
  if (!markers.length) return;
  const [x, y] = markers.at(-1), room = [limitsDb[0], limitsDb[1] + 3];
  drawCurves("across", [{x: levels.x, y: levels.x.map((each) => levels.at(each, y))}], sent.labels[0], levels.unit, room);
  drawCurves("along", [{x: levels.y, y: levels.y.map((each) => levels.at(x, each))}], sent.labels[1], levels.unit, room);
}

const refreshPattern = latestOnly(async () => {
  if (!state.region) return;
  byId("region").hidden = false;
  byId("region-title").textContent = "Working out the RCS of the box";
  byId("region-notes").textContent = byId("region-command").textContent = "";
  Plotly.purge("pattern");
  try {
    const sent = await ask("rcs", {...chosen(state.about), keep_m: state.region});
    byId("region-title").textContent = `RCS of the box at ${+(sent.frequency_hz / 1e9).toPrecision(6)} GHz`;
    byId("region-notes").textContent = sentences(sent.notes);
    byId("region-command").textContent = sent.command;
    await drawPattern(sent);
  } catch (error) {
    byId("region-title").textContent = "The box has no RCS pattern";
    byId("region-notes").textContent = faultOf(error);
  }
});

function listenToTheImage() {
  const plot = byId("image"), cornersOf = (x, y) => [x, y].flatMap((ends) => ends.map((end) => +end.toFixed(4)).sort((a, b) => a - b));
  let pressed = null;
  plot.addEventListener("pointermove", (event) => {
    const {x, y} = placeOf(event), reading = state.levels?.reading(x, y, state.sent.axes);
    if (reading) byId("cursor").textContent = reading;
  });
  plot.addEventListener("pointerdown", (event) => pressed = event.target.matches(".nsewdrag") ? event : null);
  addEventListener("pointerup", (event) => {
    const isClick = pressed && Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) < 4;
    pressed = null;
    if (!isClick) return;
    const {x, y, perDot} = placeOf(event);
    if (state.levels.at(x, y) === null) return;
    state.markers.push(state.levels.peakNear(x, y, perDot.map((size) => 8 * size)));
    setTimeout(draw);
  });
  plot.on("plotly_relayout", (change) => {
    if (!Object.keys(change).some((key) => key.includes("axis.range"))) return;
    state.zoom = cornersOf(plot.layout.xaxis.range, plot.layout.yaxis.range);
    refresh();
  });
  plot.on("plotly_selected", (selection) => {
    if (!selection?.range) return;
    state.region = cornersOf(selection.range.x, selection.range.y);
    setTimeout(draw);
    refreshPattern();
  });
}

function dragTo(dragmode) {
  state.dragmode = dragmode;
  byId("zoom").ariaPressed = dragmode === "zoom";
  byId("box").ariaPressed = dragmode === "select";
  draw();
}

async function open(keep = false) {
  const source = byId("source").selectedIndex;
  try {
    state.about = await ask("about", {source});
  } catch (error) {
    byId("notes").textContent = faultOf(error);
    return;
  }
  document.title = byId("name").textContent = state.about.name;
  if (!keep) {
    Object.assign(state, {levels: null, zoom: null, markers: [], region: null});
    byId("region").hidden = true;
    dragTo("zoom");
  }
  setUpControls(state.about, keep);
  await refresh();
}

// The status, the profile and the image each go at their own pace, so that none waits for another.
function follow() {
  let run = {}, ended = false;
  const repeat = async (work) => {
    for (let seen; !ended;) {
      const start = performance.now(), now = `${run.stage} ${run.done}`;
      if (run.done && now !== seen) await work().then(() => seen = now, () => {});
      await new Promise((wake) => setTimeout(wake, Math.max(500, performance.now() - start)));
    }
  };
  const status = async () => {
    try {
      run = await ask("status");
    } catch {
      ended = true;
      byId("status").textContent = "The run has ended. Its terminal says how.";
      return;
    }
    if (run.total) {
      Object.assign(byId("bar"), {max: run.total, value: run.done});
      const left = run.left_s < 120 ? `${Math.round(run.left_s)} s` : `${Math.round(run.left_s / 60)} min`;
      const count = `Measuring the ${run.stage}: ${run.done} of ${run.total} sweeps`;
      byId("status").textContent = run.left_s ? `${count}; about ${left} left` : count;
    }
    byId("faults").textContent = run.faults.length ? `Recovered from: ${run.faults.join(". ")}` : "";
    setTimeout(status, 500);
  };
  byId("run").hidden = false;
  status();
  repeat(async () => {
    const sent = await ask("profile"), top = Math.max(...sent.level_db);
    await drawCurves("profile", [{x: sent.range_m, y: sent.level_db}], sent.label, sent.unit, [top - 70, top + 5]);
  });
  repeat(async () => run.has_image && run.done > 2 && open(state.about !== null));
}

async function start() {
  site = await ask("site");
  offer("source", site.names, false);
  document.title = byId("name").textContent = site.names[0];
  byId("source").onchange = () => open();
  for (const id of ["channel", "window", "axis", "slice", "aspect", "sector", "low", "high"]) {
    byId(id).oninput = () => {
      reconcile(id, state.about);
      if (id === "axis") Object.assign(state, {zoom: null, markers: []});
      refresh();
    };
  }
  for (const id of ["channel", "low", "high"]) byId(id).onchange = refreshPattern;
  byId("range").oninput = byId("hold").oninput = () => chosen(state.about) && draw();
  byId("zoom").onclick = () => dragTo("zoom");
  byId("box").onclick = () => dragTo("select");
  byId("whole").onclick = () => {
    state.zoom = null;
    refresh();
  };
  byId("clear").onclick = () => {
    state.markers = [];
    draw();
  };
  if (site.is_live) return follow();
  byId("notes").textContent = "Forming the image.";
  await open();
}

start();
