"use strict";
// The sliders and lists: set up for a file, and read as the arguments of an image.

const numberOf = (id) => Number(byId(id).value);
const isShown = (id) => !byId(id).parentElement.hidden;
const show = (id, wanted) => byId(id).parentElement.hidden = !wanted;

function offer(id, names, keep) {
  const before = byId(id).selectedIndex;
  byId(id).replaceChildren(...names.map((name) => new Option(name, name)));
  byId(id).selectedIndex = keep ? clamp(before, 0, names.length - 1) : 0;
  show(id, names.length > 1);
}

// While a run grows, a slider that the user has not moved follows it.
function setSlider(id, min, max, step, value, keep) {
  const slider = byId(id), kept = keep && slider.dataset.moved ? slider.value : value;
  if (!keep) delete slider.dataset.moved;
  Object.assign(slider, {min, max, step});
  slider.value = kept;
}

function setUpControls(about, keep) {
  offer("channel", about.channels, keep);
  offer("window", about.windows ?? [], keep);
  for (const id of ["aspect", "sector"]) show(id, about.aspect_deg);
  for (const id of ["low", "high"]) show(id, about.frequency_hz?.length > 2);
  for (const id of ["axis", "slice"]) show(id, about.axes_m);
  byId("box").hidden = !about.has_rcs;
  if (about.aspect_deg) {
    const [first, last] = about.aspect_deg, step = about.step_deg, steps = Math.round((last - first) / step);
    setSlider("aspect", first, first + steps * step + 1e-9, step, first + Math.round(steps / 2) * step, keep);
    setSlider("sector", 2 * step, steps * step + 1e-9, step, steps * step, keep);
  }
  if (about.frequency_hz) {
    const last = about.frequency_hz.length - 1;
    setSlider("low", 0, last - 1, 1, 0, keep);
    setSlider("high", 1, last, 1, last, keep);
  }
  if (about.axes_m) setUpSlice(about);
}

function setUpSlice(about) {
  const axis = byId("axis").value;
  setSlider("slice", 0, about.axes_m[axis].length - 1, 1, about.brightest[axis], false);
}

// Keeps the sliders from contradicting one another.
function reconcile(id, about) {
  byId(id).dataset.moved = true;
  if (id === "axis") setUpSlice(about);
  if (id === "low") byId("high").value = Math.max(numberOf("high"), numberOf("low") + 1);
  if (id === "high") byId("low").value = Math.min(numberOf("low"), numberOf("high") - 1);
  if (id === "aspect" && isWholeSector(about)) {  // All the angles have no aspect to choose.
    byId("sector").value = Math.min(numberOf("sector") / 2, about.square_deg);
    byId("sector").dataset.moved = true;
  }
}

const isWholeSector = (about) => numberOf("sector") > Number(byId("sector").max) - about.step_deg / 2;

function chosen(about) {
  const asked = {source: byId("source").selectedIndex, channel: byId("channel").value};
  const label = (id, text) => byId(id).previousElementSibling.textContent = text;
  label("range", `${numberOf("range")} dB`);
  if (isShown("window")) asked.window = byId("window").value;
  if (isShown("aspect")) {
    const half = numberOf("sector") / 2, [first, last] = about.aspect_deg;
    const middle = about.is_circle ? numberOf("aspect") : clamp(numberOf("aspect"), first + half, last - half);
    if (!isWholeSector(about)) asked.sector_deg = [middle - half, middle + half].map((end) => +end.toFixed(6));
    label("aspect", `${+middle.toFixed(2)} deg`);
    label("sector", isWholeSector(about) ? "all" : `${+numberOf("sector").toFixed(2)} deg`);
  }
  if (isShown("low")) {
    const ends = ["low", "high"].map((id) => about.frequency_hz[numberOf(id)]);
    if (numberOf("high") - numberOf("low") < about.frequency_hz.length - 1) asked.band_hz = [Math.floor(ends[0]), Math.ceil(ends[1])];
    ["low", "high"].forEach((id, end) => label(id, `${+(ends[end] / 1e9).toPrecision(5)} GHz`));
  }
  if (isShown("slice")) {
    Object.assign(asked, {axis: byId("axis").value, slice: numberOf("slice")});
    label("slice", `${about.axes_m[asked.axis][asked.slice].toFixed(3)} m`);
  }
  return asked;
}
