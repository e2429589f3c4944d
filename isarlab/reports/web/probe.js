// A report's cursor and zoom. It is drawn by hand, since a plotting library would make each report ten times larger.

const content = JSON.parse(byId("content").textContent), canvas = byId("canvas"), pen = canvas.getContext("2d");
const MARGIN = {left: 58, right: 76, top: 10, bottom: 44};
let levels, limitsDb, view, box, dragFrom = null, dragTo = null;

const toPlace = ([left, top]) => [
  view.x[0] + (left - box.left) / box.width * (view.x[1] - view.x[0]),
  view.y[1] - (top - box.top) / box.height * (view.y[1] - view.y[0]),
];
const colourOf = (db) => content.colours[Math.round(255 * clamp((db - limitsDb[0]) / (limitsDb[1] - limitsDb[0]), 0, 1))];

function ticks([low, high]) {
  const rough = (high - low) / 6, decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((multiple) => multiple * decade >= rough), found = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) {
    found.push([String(+(count * step).toPrecision(8)), (count * step - low) / (high - low)]);
  }
  return found;
}

function write(text, left, top, align, upright = false) {
  pen.save();
  pen.translate(left, top);
  pen.rotate(upright ? -Math.PI / 2 : 0);
  Object.assign(pen, {textAlign: align, textBaseline: "middle", fillStyle: "#1c2128", font: "12px system-ui, sans-serif"});
  pen.fillText(text, 0, 0);
  pen.restore();
}

// Each dot shows the brightest pixel under it, so that no point drops out of a large image.
function paintLevels(ratio) {
  const [width, height] = [Math.round(box.width * ratio), Math.round(box.height * ratio)];
  const covered = (axis, [from, to], count) => Array.from({length: count}, (_, dot) => {
    const ends = [dot, dot + 1].map((edge) => Levels.indexOf(axis, from + (to - from) * edge / count));
    return [Math.min(...ends), Math.max(...ends)].map((index) => clamp(Math.round(index), 0, axis.length - 1));
  });
  const columns = covered(levels.x, view.x, width), dots = pen.createImageData(width, height);
  covered(levels.y, [view.y[1], view.y[0]], height).forEach(([firstRow, lastRow], top) => {
    columns.forEach(([firstColumn, lastColumn], left) => {
      let db = -Infinity;
      for (let row = firstRow; row <= lastRow; row++) {
        for (let column = firstColumn; column <= lastColumn; column++) db = Math.max(db, levels.rows[row][column]);
      }
      dots.data.set(colourOf(db), 4 * (top * width + left));
      dots.data[4 * (top * width + left) + 3] = 255;
    });
  });
  pen.putImageData(dots, box.left * ratio, box.top * ratio);
}

function draw() {
  const ratio = devicePixelRatio, room = canvas.clientWidth - MARGIN.left - MARGIN.right;
  const trueShape = (view.y[1] - view.y[0]) / (view.x[1] - view.x[0]);
  const shape = content.across === "x_m" ? clamp(trueShape, 1 / 6, 6) : 0.85, width = Math.min(room, 560 / shape);
  box = {left: MARGIN.left, top: MARGIN.top, width, height: width * shape};
  [canvas.width, canvas.height] = [canvas.clientWidth * ratio, (box.top + box.height + MARGIN.bottom) * ratio];
  pen.scale(ratio, ratio);
  paintLevels(ratio);
  const right = box.left + box.width, bottom = box.top + box.height;
  for (let step = 0; step < box.height; step++) {
    pen.fillStyle = `rgb(${colourOf(limitsDb[0] + (limitsDb[1] - limitsDb[0]) * step / box.height)})`;
    pen.fillRect(right + 8, bottom - step - 1, 14, 1.5);
  }
  for (const [text, share] of ticks(view.x)) write(text, box.left + share * box.width, bottom + 12, "center");
  for (const [text, share] of ticks(view.y)) write(text, box.left - 5, bottom - share * box.height, "right");
  for (const [text, share] of ticks(limitsDb)) write(text, right + 26, bottom - share * box.height, "left");
  write(content.labels[0], box.left + box.width / 2, bottom + 32, "center");
  write(content.labels[1], 9, box.top + box.height / 2, "center", true);
  write(levels.unit, right + 66, box.top + box.height / 2, "center", true);
  if (dragTo) {
    pen.strokeStyle = "cyan";
    pen.strokeRect(...dragFrom, dragTo[0] - dragFrom[0], dragTo[1] - dragFrom[1]);
  }
}

function showChannel() {
  const sent = content.channels[byId("channel").selectedIndex];
  [levels, limitsDb] = [new Levels(sent), sent.limits_db];
  view ??= {x: Levels.span(levels.x), y: Levels.span(levels.y)};
  draw();
}

function pointer(event) {
  const {left, top} = canvas.getBoundingClientRect();
  return [clamp(event.clientX - left, box.left, box.left + box.width), clamp(event.clientY - top, box.top, box.top + box.height)];
}

function read(event) {
  byId("cursor").textContent = levels.reading(...toPlace(pointer(event)), [content.across, "y_m"]) ?? "";
}

canvas.onpointerdown = (event) => {
  canvas.setPointerCapture(event.pointerId);
  dragFrom = pointer(event);
  read(event);
};
canvas.onpointermove = (event) => {
  read(event);
  if (!dragFrom) return;
  dragTo = pointer(event);
  draw();
};
canvas.onpointerup = () => {
  if (dragTo && dragTo.every((dot, axis) => Math.abs(dot - dragFrom[axis]) > 8)) {
    const corners = [dragFrom, dragTo].map(toPlace), along = (axis) => corners.map((one) => one[axis]).sort((a, b) => a - b);
    view = {x: along(0), y: along(1)};
  }
  dragFrom = dragTo = null;
  draw();
};
byId("whole").onclick = () => {
  view = null;
  showChannel();
};
byId("channel").onchange = showChannel;
byId("channel").append(...content.channels.map((channel) => new Option(channel.name)));
byId("channel").hidden = content.channels.length === 1;
byId("probe").hidden = false;
byId("picture").open = content.keep_picture;
addEventListener("resize", draw);
addEventListener("beforeprint", () => byId("picture").open = true);
showChannel();
