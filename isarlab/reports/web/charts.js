"use strict";
// Draws with Plotly, which reads tags in a label. So no name of a user's is given to it.

const CONFIG = {displayModeBar: false, responsive: true, doubleClick: false, showTips: false};
const titled = (text) => ({title: {text: text.replaceAll("<", "&lt;"), standoff: 6}, automargin: true, zeroline: false});

function drawImage({levels, labels, toScale, limitsDb, colours, zoom, markers, region, dragmode}) {
  const heatmap = {
    type: "heatmap", x: levels.x, y: levels.y, z: levels.rows, zsmooth: "fast", hoverinfo: "skip",
    zmin: limitsDb[0], zmax: limitsDb[1], zauto: false,
    colorscale: colours.map((colour, step) => [step / (colours.length - 1), `rgb(${colour})`]),
    colorbar: {title: {text: titled(levels.unit).title.text, side: "right"}, thickness: 12, xpad: 4},
  };
  const marks = {
    x: markers.map(([x]) => x), y: markers.map(([, y]) => y), text: markers.map((_, index) => String(index + 1)),
    mode: "markers+text", textposition: "top right", textfont: {color: "white"}, hoverinfo: "skip",
    marker: {symbol: "cross-thin", size: 10, line: {color: "cyan", width: 1.5}},
  };
  const axis = (index, range) => ({...titled(labels[index]), range, constrain: "domain", showgrid: false, automargin: false});
  const [x0, x1, y0, y1] = zoom ?? [...Levels.span(levels.x), ...Levels.span(levels.y)];
  return Plotly.react("image", [heatmap, marks], {
    xaxis: axis(0, [x0, x1]), yaxis: {...axis(1, [y0, y1]), scaleanchor: toScale ? "x" : false},
    shapes: region ? [{type: "rect", x0: region[0], x1: region[1], y0: region[2], y1: region[3], line: {color: "lime", width: 1.5}}] : [],
    margin: {l: 56, r: 76, t: 8, b: 44}, showlegend: false, selectdirection: "d", selections: [], dragmode,
  }, CONFIG);
}

// Where on the image's axes an event of the mouse lies.
function placeOf(event) {
  const plot = byId("image"), area = plot.querySelector(".nsewdrag").getBoundingClientRect();
  const [[x0, x1], [y0, y1]] = [plot.layout.xaxis.range, plot.layout.yaxis.range];
  const perDot = [(x1 - x0) / area.width, (y1 - y0) / area.height];
  return {x: x0 + (event.clientX - area.left) * perDot[0], y: y1 - (event.clientY - area.top) * perDot[1], perDot};
}

function drawCurves(id, curves, xLabel, yLabel, limitsDb) {
  const traces = curves.map((curve) => ({mode: "lines", hovertemplate: "%{x:.4g}: %{y:.2f}<extra></extra>", ...curve}));
  return Plotly.react(id, traces, {
    xaxis: titled(xLabel), yaxis: {...titled(yLabel), range: limitsDb},
    margin: {l: 56, r: 12, t: 8, b: 40}, legend: {orientation: "h", y: 1.15}, showlegend: curves.length > 1, uirevision: xLabel,
  }, {...CONFIG, doubleClick: "reset"});
}

function drawPattern(sent) {
  const x = sent.angle_deg, top = Math.max(...sent.level_db), blue = {color: "#1f77b4"};
  const edge = (sign) => sent.level_db.map((level, index) => level + sign * 2 * sent.uncertainty_db[index]);
  const quiet = {x, line: {width: 0}, hoverinfo: "skip"};
  const curves = [
    {...quiet, y: edge(-1), showlegend: false},
    {...quiet, y: edge(1), fill: "tonexty", fillcolor: "#1f77b440", name: "two deviations"},
    {x, y: sent.level_db, line: {...blue, dash: "dot", width: 1}, name: "not valid", showlegend: sent.trusted.includes(false)},
    {x, y: sent.level_db.map((level, index) => sent.trusted[index] ? level : null), line: blue, name: "RCS"},
  ];
  return drawCurves("pattern", curves, "Aspect (deg)", sent.unit, [top - 40, top + 5]);
}
