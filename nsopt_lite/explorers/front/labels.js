// Finds a free place for the name of a line. For a still, plots/_labels.py does the same.

import { clamp } from "./dom.js";

const CELL = 3; // pixels: ink is noted on a grid this fine
const GAP = 4; // between a line and its name
const NEAR = [GAP + 2, 16];
const CANDIDATES = 40;
const CROWDED = 3; // a name that would cover this many cells goes to the legend

// A panel, with the ink that is on it so far: in each cell, the number of its owner, or 0.
export class Sheet {
  constructor(width, height) {
    Object.assign(this, { width, height, columns: Math.floor(width / CELL) + 1 });
    this.ink = new Uint8Array(this.columns * (Math.floor(height / CELL) + 1));
  }

  owners = [null, ""];

  owner(name) {
    return this.owners.includes(name) ? this.owners.indexOf(name) : this.owners.push(name) - 1;
  }

  holds(x, y) {
    return x >= 0 && x <= this.width && y >= 0 && y <= this.height;
  }

  // Returns dots along its visible part, each with a unit normal.
  addLine(line, name) {
    const [dots, owner] = [[], this.owner(name)];
    let ahead = 0;
    for (let i = 2; i < line.length; i += 2) {
      const dx = line[i] - line[i - 2];
      const dy = line[i + 1] - line[i - 1];
      const length = Math.sqrt(dx * dx + dy * dy);
      if (!(length < 1e5)) continue; // zoomed far in, before the next frame has come
      for (; ahead < length; ahead += CELL) {
        const x = line[i - 2] + (ahead * dx) / length;
        const y = line[i - 1] + (ahead * dy) / length;
        if (!this.holds(x, y)) continue;
        const cell = Math.floor(y / CELL) * this.columns + Math.floor(x / CELL);
        if (name || !this.ink[cell]) this.ink[cell] = owner;
        dots.push({ x, y, nx: -dy / length, ny: dx / length });
      }
      ahead -= length;
    }
    return dots;
  }

  // The first and the last cell of each row of a box.
  forEachRow(x, y, halfWidth, halfHeight, visit) {
    const cell = (place, end) => Math.floor(clamp(0, place, end) / CELL);
    const left = cell(x - halfWidth, this.width);
    const right = cell(x + halfWidth, this.width);
    const last = cell(y + halfHeight, this.height);
    for (let row = cell(y - halfHeight, this.height); row <= last; row++) {
      visit(row * this.columns + left, row * this.columns + right);
    }
  }

  addBox(x, y, halfWidth, halfHeight) {
    const owner = this.owner("");
    this.forEachRow(x, y, halfWidth, halfHeight, (first, last) =>
      this.ink.fill(owner, first, last + 1),
    );
  }

  count(x, y, halfWidth, halfHeight, except = 0) {
    let cells = 0;
    const { ink } = this;
    this.forEachRow(x, y, halfWidth, halfHeight, (first, last) => {
      for (let i = first; i <= last; i++) if (ink[i] && ink[i] !== except) cells++;
    });
    return cells;
  }

  // The middle of a name: beside the dots, best inside the rings, and near where it was `before`.
  place(name, dots, halfWidth, halfHeight, rings, onlyInside, before) {
    const own = this.owner(name);
    let best = null;
    for (let i = 0; i < dots.length; i += 1 + Math.floor(dots.length / CANDIDATES)) {
      const { nx, ny } = dots[i];
      const reach = GAP + Math.abs(nx) * halfWidth + Math.abs(ny) * halfHeight;
      for (const away of [reach, -reach]) {
        const [x, y] = [dots[i].x + away * nx, dots[i].y + away * ny];
        if (!this.holds(x - halfWidth, y - halfHeight)) continue;
        if (!this.holds(x + halfWidth, y + halfHeight)) continue;
        const covered = this.count(x, y, halfWidth, halfHeight);
        if (covered >= CROWDED) continue;
        const isInside = isWithin(x, y, rings);
        if (onlyInside && !isInside) continue;
        const offCenter = Math.abs(i / dots.length - 0.6);
        const jump = before ? Math.min(Math.hypot(x - before.x, y - before.y) / 20, 2) : 0;
        const isHidden = this.count(dots[i].x, dots[i].y, 0, 0, own) > 0; // under a later line
        let cost = 2 * (covered + isHidden) + offCenter + jump - 3 * isInside;
        // Other ink nearby would leave it unclear which line is meant.
        for (const near of NEAR) {
          if (best && cost >= best.cost) break;
          cost += Math.sqrt(this.count(x, y, halfWidth + near, halfHeight + near, own));
        }
        if (!best || cost < best.cost) best = { x, y, cost };
      }
    }
    if (best) this.addBox(best.x, best.y, halfWidth, halfHeight);
    return best;
  }
}

// Whether a ray from the point crosses the closed rings an odd number of times.
function isWithin(x, y, rings) {
  let isOdd = false;
  for (const ring of rings) {
    for (let i = 2; i < ring.length; i += 2) {
      if (ring[i - 1] > y === ring[i + 1] > y) continue;
      const share = (y - ring[i - 1]) / (ring[i + 1] - ring[i - 1]);
      if (x < ring[i - 2] + share * (ring[i] - ring[i - 2])) isOdd = !isOdd;
    }
  }
  return isOdd;
}
