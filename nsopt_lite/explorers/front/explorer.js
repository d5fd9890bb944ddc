// An explorer on a page. Its host carries requests to Python, and hands the frames to `show`.

import { Controls } from "./controls.js";
import { assign, clamp, element, fill, html, typeset } from "./dom.js";
import { Gestures } from "./gestures.js";
import { Handles } from "./handles.js";
import { legendEntry } from "./marks.js";
import { FONT, MARGIN, Panel } from "./panel.js";
import { Requests } from "./requests.js";

const LAPTOP = { width: 930, height: 520 }; // with more room than this, the type grows too
const SLACK = 30; // spare height, so that one need not scroll to the very pixel
const PLANE = 364; // but a plane of this size comes first
const NARROW = 660; // below this width, the parts stand one under another

export class Explorer {
  panels = [new Panel(true)];

  constructor(parent, send) {
    this.node = element("div", { className: "nsopt", tabIndex: -1 }); // a click leaves the focus here
    this.node.innerHTML = `
      <div class="nsopt-picture">
        <div class="nsopt-notices">
          <div class="nsopt-status" role="status"></div><div class="nsopt-error" role="alert"></div>
        </div>
        <div class="nsopt-words">
          <div class="nsopt-reading"></div>
          <div class="nsopt-legend"></div><div class="nsopt-caption" aria-live="polite"></div>
        </div>
      </div>`;
    for (const part of ["picture", "status", "error", "words", "reading", "legend", "caption"]) {
      this[part] = this.node.querySelector(`.nsopt-${part}`);
    }
    const [first] = this.panels;
    this.requests = new Requests(
      (request) => this.asleep || send(request),
      () => this.showStatus(),
    );
    this.handles = new Handles(first, this.requests, () => this.draw());
    this.gestures = new Gestures(first, this.handles, this.requests, () => this.draw());
    this.words.before(first.node);
    parent.append(this.node);
    this.sizes = new ResizeObserver(() => requestAnimationFrame(() => this.fit()));
    for (const part of [this.node, this.words]) this.sizes.observe(part);
    this.onResize = () => this.fit();
    this.node.addEventListener("refit", this.onResize);
    addEventListener("resize", this.onResize);
  }

  close() {
    this.sizes.disconnect();
    removeEventListener("resize", this.onResize);
  }

  show(frame, backdrop) {
    const request = this.requests.answered(frame.answers);
    if (!this.controls) {
      this.controls = new Controls(this.requests, frame.controls);
      this.picture.before(this.controls.node);
      this.sizes.observe(this.controls.node);
    }
    this.controls.show(frame.controls);
    this.node.toggleAttribute("data-still", Boolean(frame.still));
    this.panels[0].hasTools = !frame.still;
    if (!this.gestures.isAhead) this.panels[0].view = null;
    this.frame = frame;
    while (this.panels.length < frame.panels.length) {
      this.panels.push(new Panel());
      this.words.before(this.panels.at(-1).node);
    }
    this.panels.forEach((panel, i) => {
      Object.assign(panel, { data: frame.panels[i], backdrop: backdrop[i] });
      assign(panel.node, { hidden: !panel.data });
    });
    assign(this.error, { textContent: frame.error ?? "" });
    assign(this.reading, { textContent: frame.reading ?? "", hidden: !frame.reading });
    fill(this.caption, [html("b", {}, ...typeset(frame.heading)), ...typeset(` ${frame.caption}`)]);
    const shape = frame.panels.map((panel) => panel.square).join();
    if (shape === this.shape) this.draw(request);
    else this.fit();
    this.shape = shape;
  }

  // A slide gives a box to fill, and the scale of its type. On a page the explorer chooses both.
  told(name) {
    return parseFloat(getComputedStyle(this.node).getPropertyValue(`--nsopt-${name}`));
  }

  // The height that the host can show at once.
  room() {
    // A frame may grow with its content, and so its height says nothing.
    return this.viewport?.()?.clientHeight || (top === self ? innerHeight : 560);
  }

  fit() {
    const { node, frame } = this;
    if (!frame) return;
    // A notebook lays out only the cells in view. Until then a guess keeps the page about right.
    const given = node.clientWidth || LAPTOP.width;
    if (this.viewport?.() && !this.isWatching)
      this.sizes.observe((this.isWatching = this.viewport()));
    const box = this.told("room");
    const room = box || this.room();
    const roominess = Math.min(given / LAPTOP.width, room / LAPTOP.height);
    const scale = this.told("scale") || clamp(1, roominess ** 0.7, 1.5);
    const width = given / scale;
    node.style.fontSize = `${FONT * scale}px`;
    const count = frame.panels.length;
    const wide = frame.still || count > 2 ? "wide-row" : `wide-${count}`;
    node.dataset.layout = width < NARROW ? "narrow" : wide;

    // The side of the plane is as long as the room allows, with space for what stands beside it.
    const [across, down] = [MARGIN.left + MARGIN.right, MARGIN.top + MARGIN.bottom];
    const tallest = room / scale - down - 6;
    const underControls = tallest - this.controls.node.offsetHeight / scale;
    const easy = box
      ? underControls
      : Math.max(underControls - SLACK, clamp(300, underControls, PLANE));
    const side =
      width < NARROW
        ? Math.min(width - across, Math.max(tallest, 220))
        : Math.min(0.56 * width - across, easy);
    const share = frame.panels[0]?.square ? 0 : count === 1 ? 0.68 : 0.5;
    node.style.setProperty("--panels", count);
    node.style.setProperty("--first-width", `${Math.max(side + across, share * width) * scale}px`);
    node.style.setProperty("--first-height", `${((box ? easy : side) + down) * scale}px`);

    // The words keep the height of the longest caption so far, or the panels would jump about.
    const layout = [node.clientWidth, node.dataset.layout, scale, box].join();
    this.words.style.minHeight = layout === this.layout ? `${this.words.offsetHeight}px` : "";
    this.layout = layout;
    // Drawing may change the legend, and with it the room that the panels had.
    for (let passes = 0, height; passes < 3 && height !== this.words.offsetHeight; passes++) {
      height = this.words.offsetHeight;
      if (passes) this.words.style.minHeight = `${height}px`;
      for (const panel of this.panels) if (panel.data) panel.measure(scale);
      this.draw();
    }
  }

  draw(answered) {
    const panels = this.panels.filter((panel) => panel.data);
    if (!panels.length) return;
    this.handles.prepare(answered);
    for (const panel of panels) panel.draw();
    this.handles.show();
    assign(this.gestures.home, { ariaDisabled: `${this.frame.home && !this.panels[0].view}` });

    // The legend has whatever is in sight, and has no name written beside it.
    const keys = new Map(panels.flatMap((panel) => [...panel.inSight]).reverse());
    for (const panel of panels) for (const label of panel.names.keys()) keys.delete(label);
    const entries = [...keys.values()].reverse().map(({ style }) => legendEntry(style));
    const note = this.frame.note ? [html("p", {}, this.frame.note)] : [];
    fill(this.legend, [...entries, ...note]);
  }

  // The host says that no more frames will come, and what to do about it; or "" if they will.
  setAsleep(words) {
    this.asleep = words;
    this.showStatus();
  }

  showStatus() {
    const { inFlight, isOverdue } = this.requests;
    const waiting = "Waiting for Python. It may be busy with another cell, or out of reach.";
    assign(this.picture.dataset, { busy: `${Boolean(inFlight)}` });
    assign(this.status, { textContent: this.asleep || (isOverdue ? waiting : "") });
    assign(this.node, { className: this.asleep ? "nsopt nsopt-asleep" : "nsopt" });
  }
}
