"use strict";
// An image's levels in decibels, and how a cursor reads them between pixels.

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

class Levels {
  constructor(sent) {
    Object.assign(this, {x: sent.x, y: sent.y, unit: sent.unit, peakDb: sent.peak_db});
    const bytes = atob(sent.under_peak), all = new Float32Array(bytes.length / 2);
    for (let at = 0; at < all.length; at++) {
      all[at] = this.peakDb - (bytes.charCodeAt(2 * at) + 256 * bytes.charCodeAt(2 * at + 1)) / 100;
    }
    this.rows = this.y.map((_, row) => all.subarray(row * this.x.length, (row + 1) * this.x.length));
  }

  // The index of a place along an axis, with its fraction. An axis need not be even, and may fall.
  static indexOf(axis, place) {
    if (axis.length === 1) return 0;
    const sign = Math.sign(axis.at(-1) - axis[0]);
    let low = 0, high = axis.length - 1;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (sign * axis[middle] <= sign * place) low = middle; else high = middle;
    }
    return low + (place - axis[low]) / (axis[high] - axis[low]);
  }

  static span(axis) {
    const half = axis.length > 1 ? Math.abs(axis[1] - axis[0]) / 2 : 0.005;
    return [Math.min(axis[0], axis.at(-1)) - half, Math.max(axis[0], axis.at(-1)) + half];
  }

  // A parabola each way through the nine nearest amplitudes, so that a peak between pixels keeps its level.
  at(x, y) {
    const [column, row] = [Levels.indexOf(this.x, x), Levels.indexOf(this.y, y)];
    if (column < -0.5 || row < -0.5 || column > this.x.length - 0.5 || row > this.y.length - 0.5) return null;
    const weights = (index, size) => {
      if (size < 3) return [[clamp(Math.round(index), 0, size - 1), 1]];
      const middle = clamp(Math.round(index), 1, size - 2), off = index - middle;
      return [[middle - 1, off * (off - 1) / 2], [middle, 1 - off * off], [middle + 1, off * (off + 1) / 2]];
    };
    let sum = 0, least = Infinity;
    for (const [nearRow, rowWeight] of weights(row, this.y.length)) {
      for (const [nearColumn, columnWeight] of weights(column, this.x.length)) {
        const amplitude = 10 ** (this.rows[nearRow][nearColumn] / 20);
        sum += rowWeight * columnWeight * amplitude;
        least = Math.min(least, amplitude);
      }
    }
    return 20 * Math.log10(Math.max(sum, least));
  }

  // The top of a peak within `reach` of a place, each way; or else the place itself.
  peakNear(x, y, reach) {
    let best = [x, y];
    for (const share of [1, 1 / 4, 1 / 16]) {
      const [middleX, middleY] = best;
      for (let across = -4; across <= 4; across++) {
        for (let up = -4; up <= 4; up++) {
          const tried = [middleX + across * share * reach[0] / 4, middleY + up * share * reach[1] / 4];
          if ((this.at(...tried) ?? -Infinity) > this.at(...best)) best = tried;
        }
      }
    }
    return Math.abs(best[0] - x) > reach[0] || Math.abs(best[1] - y) > reach[1] ? [x, y] : best;
  }

  // `names` are those of the axes, such as x_m.
  reading(x, y, names) {
    const level = this.at(x, y);
    if (level === null) return null;
    const worded = (name, value) => {
      const [what, ...unit] = name.split("_");
      return `${what} = ${value.toFixed(3)} ${unit.join(" ").replace("hz", "Hz")}`;
    };
    return `${worded(names[0], x)}, ${worded(names[1], y)}: ${level.toFixed(2)} ${this.unit}`;
  }
}
