// Gathers a lecture's parts into slides, fits them to the window, and turns them.

const [LEAST_WIDTH, MOST_WIDTH, HEIGHT] = [1024, 1440, 768];
const SIZES = [32, 30, 28, 26, 24, 22, 20, 18, 16]; // of type. The course's own slides stop at 22.
const BESIDE_A_PICTURE = { still: 26, explorer: 22 }; // the largest of them
const LONG = 18; // a printed table of more lines is set in two columns
const LETTER = 0.61; // the width of a letter of a monospace font, for a size of 1

const stage = document.getElementById("rendered_cells");
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
const slides = gather();
let page = Math.trunc(location.hash.slice(1)) - 1 || 0;

// A headline begins a slide. So does a second picture, or a failure, under the same headline.
function gather() {
  const made = [];
  for (const part of stage.querySelectorAll(".part")) {
    const last = made.at(-1);
    const isSecond = part.matches(".picture") && last?.querySelector(".picture");
    if (part.matches("header, .failed") || isSecond || !last) {
      const header = part.matches("header") ? part : last?.firstChild.cloneNode(true);
      const slide = make("section", { className: "slide", inert: true });
      slide.append(header ?? make("header"), make("main"), make("footer"));
      slide.lastChild.append(make("span"), make("span"));
      made.push(stage.appendChild(slide));
    }
    if (!part.matches("header")) made.at(-1).querySelector("main").append(part);
  }
  return made;
}

const isLive = (slide) => slide.querySelector(".nsopt:not([data-still])");

// What a key turns to: a slide, and one of the questions on it.
function steps() {
  return slides.flatMap((slide) => {
    const list = isLive(slide) && slide.querySelector(".words ol");
    list?.classList.add("questions");
    return [...(list?.children ?? [null])].map((question) => ({ slide, question }));
  });
}

function show() {
  const all = steps();
  const now = all[Math.max(0, Math.min(page, all.length - 1))];
  for (const { question } of all) question?.classList.toggle("asked", question === now.question);
  let chapter = "";
  slides.forEach((slide, index) => {
    slide.inert = slide !== now.slide;
    chapter = slide.querySelector("h1")?.innerText ?? chapter;
    const section = slide.firstChild.dataset.section;
    const [place, number] = slide.lastChild.children;
    place.textContent = slide.querySelector("h1")
      ? ""
      : [chapter, section].filter(Boolean).join("  ·  ");
    number.textContent = `${index + 1} / ${slides.length}`;
  });
}

function resize() {
  const zoom = Math.min(innerWidth / LEAST_WIDTH, innerHeight / HEIGHT);
  stage.style.setProperty("--zoom", zoom);
  stage.style.setProperty("--slide-width", `${Math.min(innerWidth / zoom, MOST_WIDTH)}px`);
  slides.forEach(fit);
}

// The largest type with which all fits. A picture then fills what is left.
function fit(slide) {
  const [main, picture] = [slide.querySelector("main"), slide.querySelector(".picture")];
  const largest = picture ? BESIDE_A_PICTURE[isLive(slide) ? "explorer" : "still"] : SIZES[0];
  if (picture) picture.style.overflow = "clip"; // its old size must not count
  for (const size of SIZES.filter((size) => size <= largest)) {
    main.style.fontSize = `${size}px`;
    for (const printed of slide.querySelectorAll(".printed")) fitPrinted(printed, size);
    if (
      main.scrollHeight <= main.clientHeight &&
      main.scrollWidth <= main.clientWidth &&
      formulasFit(main)
    )
      break;
  }
  if (!picture) return;
  picture.style.overflow = "";
  picture.style.setProperty("--nsopt-room", picture.clientHeight);
  picture.querySelector(".nsopt")?.dispatchEvent(new Event("refit"));
}

const formulasFit = (main) =>
  [...main.querySelectorAll("mjx-math")].every(
    (formula) => formula.offsetWidth <= formula.closest(".part").clientWidth,
  );

// Printed lines should not wrap, so they may be smaller than the words around them.
function fitPrinted(part, size) {
  const lines = [...part.querySelectorAll("pre")]
    .map((pre) => pre.textContent)
    .join("\n")
    .split("\n");
  const columns = lines.length > LONG && !part.matches(".failed") ? 2 : 1;
  const letters = columns * Math.max(...lines.map((line) => line.length));
  const fitting = (part.clientWidth - size) / (LETTER * letters);
  part.style.setProperty("--columns", columns);
  part.style.setProperty("--print-size", `${Math.max(14, Math.min(size, 26, fitting))}px`);
}

function turn(to) {
  page = Math.max(0, Math.min(to, steps().length - 1));
  history.replaceState(null, "", `#${page + 1}`);
  document.activeElement.blur();
  show();
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "Escape") return document.activeElement.blur();
  // A clicker sends Page Down and Page Up, which always turn. A control keeps the keys it uses.
  const typing = event.target.closest(
    "input, select, textarea, .noUi-handle, [data-handle], .nsopt-plane:focus-visible",
  );
  const pressing = event.key === " " && event.target.closest("button, summary");
  if ((typing || pressing) && !event.key.startsWith("Page")) return;
  const now = Math.max(0, Math.min(page, steps().length - 1));
  const [next, previous] = [now + 1, now - 1];
  const to = {
    ArrowRight: next,
    ArrowDown: next,
    PageDown: next,
    " ": event.shiftKey ? previous : next,
    ArrowLeft: previous,
    ArrowUp: previous,
    PageUp: previous,
    Home: 0,
    End: Infinity,
  }[event.key];
  if (to !== undefined) turn(to);
  else if (event.key.toLowerCase() !== "f") return;
  else if (document.fullscreenElement) document.exitFullscreen();
  else document.documentElement.requestFullscreen();
  event.preventDefault();
  event.stopPropagation();
}

addEventListener("keydown", onKey, { capture: true });
addEventListener("resize", resize);
addEventListener("hashchange", () => turn(Math.trunc(location.hash.slice(1)) - 1 || 0));

// Mathematics and pictures arrive late, and change the size of what holds them.
const stale = new Set();
const observer = new ResizeObserver((changes) => {
  for (const { target } of changes) stale.add(target.closest(".slide"));
  requestAnimationFrame(() => {
    stale.forEach(fit);
    if (stale.size) show();
    stale.clear();
  });
});
for (const content of stage.querySelectorAll(".part > *")) observer.observe(content);
resize();
show();

// For whoever prints or measures the slides.
const AWAITED = `.scene:not(:has(.nsopt)), .formula-unbroken:not(:has(mjx-container)),
  :is(.picture, .printed):not(:has(pre, .jp-OutputArea-output))`;
window.slides = {
  isComplete: () => stage.checkVisibility() && !stage.querySelector(AWAITED),
  async settle() {
    await document.fonts.ready;
    resize();
    // A legend may wrap, and move its panels, which may change the legend.
    const heights = () =>
      [...stage.querySelectorAll(".nsopt-plane")].map((p) => p.offsetHeight).join();
    for (let calm = 0, frames = 0; calm < 5 && frames < 100; frames++) {
      const before = heights();
      await new Promise(requestAnimationFrame);
      calm = heights() === before ? calm + 1 : 0;
    }
  },
};
