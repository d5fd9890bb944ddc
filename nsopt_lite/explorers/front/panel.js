// One pair of axes. It draws the latest frame in the window that the reader is looking through,
// which runs ahead of the frame's own window while they zoom or pan.

import { assign, clamp, element, fill, html, svg, typeset } from "./dom.js";
import { Sheet } from "./labels.js";
import { isRegion, lineSvg, markerSvg, textSvg } from "./marks.js";

const UNIT = 10000; // a frame's points run from 0 to this across its window
export const FONT = 14; // every length below is in pixels, beside type of this size
export const MARGIN = { left: 56, right: 10, top: 24, bottom: 37 };
const UNMEASURED = 430; // the size of a panel that is not yet on the page
const TOOLS = 112; // the width of the buttons that zoom
const BOLD = 1.16; // how much wider bold type is, at most

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `${FONT}px system-ui, sans-serif`;
const rounded = (length) => Math.round(10 * length) / 10;

export class Panel {
  view = null;
  lifted = null; // the handle that is drawn under the pointer, and so not here
  names = new Map(); // where each line's name was last put

  constructor(hasTools = false) {
    this.hasTools = hasTools;
    this.node = element("div", { className: "nsopt-panel" });
    this.node.innerHTML = `
      <div class="nsopt-title"></div><svg class="nsopt-axes" aria-hidden="true"></svg>
      <div class="nsopt-plane">
        <svg aria-hidden="true"></svg><svg class="nsopt-marks" aria-hidden="true"></svg>
      </div>`;
    [this.title, this.axes, this.plane] = this.node.children;
    [this.under, this.over] = this.plane.children;
  }

  get window() {
    return this.view ?? this.data.window;
  }

  // `scale` is the size of one of our pixels on the page.
  measure(scale) {
    const across = this.node.clientWidth / scale || UNMEASURED;
    const down = this.node.clientHeight / scale || UNMEASURED;
    let width = across - MARGIN.left - MARGIN.right;
    let height = down - MARGIN.top - MARGIN.bottom;
    if (this.data.square) width = height = Math.min(width, height);
    Object.assign(this, { width, height, scale });
    if (!this.isLaidOut) return;
    const left = MARGIN.left + (across - MARGIN.left - MARGIN.right - width) / 2;
    for (const [name, length] of Object.entries({ left, top: MARGIN.top, width, height })) {
      this.node.style.setProperty(`--${name}`, `${length * scale}px`);
    }
    for (const layer of this.node.querySelectorAll(":is(.nsopt-panel, .nsopt-plane) > svg")) {
      layer.setAttribute("viewBox", `0 0 ${width} ${height}`);
    }
  }

  get isLaidOut() {
    return this.width > 20 && this.height > 20;
  }

  toData([x, y]) {
    const [[left, right], [bottom, top]] = this.window;
    return [left + (x / this.width) * (right - left), top + (y / this.height) * (bottom - top)];
  }

  toPixels([x, y]) {
    const [[left, right], [bottom, top]] = this.window;
    return [((x - left) / (right - left)) * this.width, ((y - top) / (bottom - top)) * this.height];
  }

  // The nearest place at which a marker still shows.
  inside([x, y]) {
    return [
      clamp(0.02, x / this.width, 0.98) * this.width,
      clamp(0.02, y / this.height, 0.98) * this.height,
    ];
  }

  // The marks, with their points in pixels.
  placed(marks) {
    const [x0, y0] = this.toPixels(this.data.window.map(([low]) => low));
    const [x1, y1] = this.toPixels(this.data.window.map(([, high]) => high));
    const [dx, dy] = [(x1 - x0) / UNIT, (y1 - y0) / UNIT];
    const place = (list) => list.map((n, i) => rounded(i % 2 ? y0 + n * dy : x0 + n * dx));
    return marks.map((mark) =>
      mark.pieces
        ? { ...mark, pieces: mark.pieces.map(place) }
        : { ...mark, points: place(mark.points) },
    );
  }

  // Where the latest frame has a handle.
  find(name) {
    const [mark] = this.placed(this.data.marks.filter(({ handles }) => handles?.includes(name)));
    return mark?.points.slice(2 * mark.handles.indexOf(name)).slice(0, 2);
  }

  // Afterwards `handles` has what can be dragged, and `inSight` the named styles that show.
  draw() {
    Object.assign(this, { handles: new Map(), inSight: new Map() });
    if (!this.isLaidOut) return;
    const key = [this.width, this.height, this.window, this.data.window].join();
    if (this.drawn?.key !== key || this.drawn.backdrop !== this.backdrop) {
      this.drawn = { key, backdrop: this.backdrop, marks: this.placed(this.backdrop) };
      fill(this.under, this.drawn.marks.map(lineSvg));
    }
    const sheet = new Sheet(this.width, this.height);
    for (const mark of this.drawn.marks) if (mark.style.label) this.noteLine(mark, sheet);
    const parts = this.placed(this.data.marks).flatMap((mark) => {
      if (mark.points) return this.pointsSvg(mark, sheet);
      if (mark.style.label || mark.style.color !== "none") this.noteLine(mark, sheet);
      return mark.pieces.length ? [lineSvg(mark)] : [];
    });
    fill(this.over, [svg("g", {}, ...parts), svg("g", {}, ...this.namesSvg(sheet))]);
    fill(this.title, [this.titleHtml()]);
    fill(this.axes, this.axesSvg());
    assign(this.plane, { role: "group", ariaLabel: this.data.title });
  }

  // A title that is too long shrinks. If it is far too long, it loses its aside, and takes the margin.
  titleHtml() {
    const length = (words) => BOLD * ruler.measureText(words).width;
    const room = this.width - (this.hasTools ? TOOLS : 0);
    this.isCramped = 0.8 * length(this.data.title) > room;
    const title = this.isCramped ? this.data.title.replace(/ \(darker.*/, "") : this.data.title;
    const shift = this.isCramped ? MARGIN.left - 6 : 0;
    const size = Math.min(1, (room + shift) / length(title));
    const style = `margin-left: ${-shift / FONT / size}em; font-size: ${size}em`;
    return html("span", { style }, ...typeset(title));
  }

  note(style) {
    if (!this.inSight.has(style.label))
      this.inSight.set(style.label, { style, dots: [], rings: [] });
    return this.inSight.get(style.label);
  }

  noteLine({ style, pieces }, sheet) {
    const lines = isRegion(style) ? pieces.map((ring) => [...ring, ring[0], ring[1]]) : pieces;
    const dots = lines.flatMap((line) => sheet.addLine(line, style.label));
    if (!style.label || !dots.length) return;
    const seen = this.note(style);
    seen.dots = seen.dots.concat(dots);
    if (isRegion(style)) seen.rings.push(...lines);
  }

  pointsSvg({ style, points, text, handles }, sheet) {
    const plans = [];
    for (let i = 0; 2 * i < points.length; i++) {
      const at = points.slice(2 * i, 2 * i + 2);
      const [marker, isSeen] = [markerSvg(style, text[i]), sheet.holds(...at)];
      if (handles[i]) this.handles.set(handles[i], { at, style, marker, isSeen, text: text[i] });
      if (!isSeen) continue;
      if (style.label) this.note(style);
      sheet.addBox(...at, style.size + 1, style.size + 1);
      const isAway = handles[i] && handles[i] === this.lifted;
      const whose = { "data-of": handles[i] ?? "", visibility: isAway ? "hidden" : "visible" };
      plans.push(svg("g", { transform: `translate(${at})`, ...whose }, ...marker));
    }
    return plans;
  }

  namesSvg(sheet) {
    const lines = [...this.inSight].filter(([, { style }]) => !style.shape);
    lines.sort(([, a], [, b]) => a.dots.length - b.dots.length); // the least choice chooses first
    const before = this.names;
    this.names = new Map();
    const plans = [];
    for (const [label, { style, dots, rings }] of lines) {
      const halfWidth = ruler.measureText(label).width / 2 + 1;
      // Outside a region that has no outline, its name would seem to be its neighbour's.
      const isBare = isRegion(style) && style.color === "none";
      const at = sheet.place(label, dots, halfWidth, FONT / 2, rings, isBare, before.get(label));
      if (!at) continue;
      this.names.set(label, at);
      plans.push(
        textSvg(rounded(at.x), rounded(at.y), label, { class: "nsopt-name", fill: style.ink }),
      );
    }
    return plans;
  }

  axesSvg() {
    const { width, height } = this;
    const [across, up] = this.data.axes;
    let ticks = "";
    const words = [textSvg(width / 2, height + 28, across.label)];
    for (const [value, name] of across.ticks) {
      const x = rounded(this.toPixels([value, 0])[0]);
      if (x < 0 || x > width) continue;
      ticks += `M${x},${height}v4`;
      words.push(textSvg(x, height + 13, name, { "font-size": 12.5, "text-anchor": "middle" }));
    }
    const longest = Math.max(2, ...up.ticks.map(([, name]) => name.length));
    const size = longest < 5 ? 12.5 : 11; // or the ticks would reach the axis's label
    for (const [value, name] of up.ticks) {
      const y = rounded(this.toPixels([0, value])[1]);
      if (y < 0 || y > height) continue;
      ticks += `M0,${y}h-4`;
      if (this.isCramped && y < 8) continue; // the title is there
      words.push(textSvg(-5, y, name, { "font-size": size, "text-anchor": "end" }));
    }
    const squeeze = Math.min(1, (height + 30) / ruler.measureText(up.label).width);
    const left = Math.max(-20 - 8 * longest, 8 - MARGIN.left);
    words.push(textSvg(left, height / 2, up.label, {}, ` rotate(-90) scale(${squeeze})`));
    return [
      svg("path", { d: `M0,0H${width}V${height}H0Z${ticks}`, fill: "none", stroke: "#111" }),
      ...words,
    ];
  }
}
