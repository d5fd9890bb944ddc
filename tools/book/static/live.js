// Puts a button under each explorer's still, and an editor in each exercise. All else waits until
// the reader asks. This is no module, so that it can speak up on a page that is opened as a file.

const STATIC = new URL(".", document.currentScript.src);
const INDENT = "    ";

function make(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const sourceOf = (cell) => cell.querySelector(".cell_input pre").textContent.trimEnd();

function isInView(element) {
  const { top, bottom } = element.getBoundingClientRect();
  return top < innerHeight && bottom > 0;
}

// A row of buttons, with a place for progress and for what went wrong.
class Bar {
  meter = make("progress", { hidden: true });
  words = make("span", { role: "status" });

  constructor(...buttons) {
    this.node = make("div", { className: "live-bar" }, ...buttons, this.meter, this.words);
  }

  // `share` is how much is done, or null if that is not known. Without it nothing is under way.
  say = (words, share) => {
    this.words.textContent = words;
    this.meter.hidden = share === undefined;
    if (share) this.meter.value = share;
    else this.meter.removeAttribute("value");
  };
}

let failedImports = 0;

async function loadHost() {
  if (location.protocol === "file:") {
    throw new Error("This needs a web server. On your own machine: python start.py book --serve");
  }
  // A browser remembers a module that failed, but not under another address.
  const retry = failedImports ? `?${failedImports}` : "";
  return import(new URL(`host.js${retry}`, STATIC)).catch(() => {
    failedImports++;
    throw new Error(
      "The page's scripts did not arrive. Check the connection, and reload the page.",
    );
  });
}

function offerExplorer(cell, key) {
  const button = make("button", {}, "Make it live");
  const bar = new Bar(button);
  const place = make("div", { className: "live-place" });
  cell.append(place, bar.node);
  button.onclick = async () => {
    button.disabled = true;
    try {
      bar.say("Loading…", null);
      const host = await loadHost();
      await host.explore(key, sourceOf(cell), place, bar.say, (words) => {
        cell.classList.remove("is-live");
        bar.say(words);
      });
      const isWatched = isInView(cell); // the reader may have read on meanwhile
      cell.classList.add("is-live");
      bar.say("");
      if (isWatched) place.scrollIntoView({ block: "nearest", behavior: "instant" });
    } catch (error) {
      bar.say(`It stays a still. ${error.message}`);
    }
    button.disabled = false;
  };
}

function offerExercise(cell, earlier) {
  const blank = sourceOf(cell);
  const key = blank.match(/check\("(.+?)"/)[1];
  const [check, stop, reset] = ["Check", "Stop", "Start over"].map((s) => make("button", {}, s));
  const bar = new Bar(check, stop, reset);
  const editor = new Editor(key, blank, bar.say);
  const [printed, verdict] = [make("pre"), make("pre", { role: "status" })];
  const outcomes = make("div", { className: "live-outcome" }, printed, verdict);
  const place = make("div", { className: "live-place" });
  cell.classList.add("is-live");
  cell.append(editor.node, bar.node, outcomes, place);
  stop.hidden = true;

  check.onclick = async () => {
    check.disabled = true;
    const source = editor.node.value;
    printed.textContent = verdict.textContent = "";
    outcomes.classList.remove("is-stale");
    try {
      bar.say("Loading…", null);
      const host = await loadHost();
      Object.assign(stop, { hidden: false, onclick: host.stop });
      const outcome = await host.answer(key, source, earlier, place, bar.say);
      printed.textContent = outcome.printed;
      verdict.textContent = outcome.message ?? "";
      verdict.dataset.status = outcome.status ?? "";
      const advice = `For a verdict, end with ${blank.split("\n").at(-1)}`;
      bar.say(outcome.status || outcome.frame ? "" : advice);
      if (isInView(bar.node)) verdict.scrollIntoView({ block: "nearest" });
    } catch (error) {
      bar.say(error.message);
    }
    [check.disabled, stop.hidden] = [false, true];
  };
  editor.onChange = () => outcomes.classList.add("is-stale");
  editor.onRun = () => check.click();
  reset.onclick = () => confirm(`Throw away your answer to ${key}?`) && editor.set(blank);
}

// A box for Python, which keeps its text in this browser.
class Editor {
  constructor(exercise, blank, say) {
    Object.assign(this, { key: `nsopt_lite answer ${exercise}`, blank, say });
    this.node = make("textarea", { className: "live-editor", spellcheck: false, wrap: "off" });
    this.node.setAttribute("autocapitalize", "off");
    this.node.setAttribute("autocorrect", "off");
    this.node.ariaLabel = `Your answer to ${exercise}. Shift+Enter checks it. Esc, then Tab, leaves.`;
    this.node.addEventListener("input", (event) => this.onInput(event));
    this.node.addEventListener("keydown", (event) => this.onKey(event));
    // Or a second tab would write its older text over the newer.
    addEventListener("storage", ({ key }) => key === this.key && this.load());
    this.load();
  }

  load() {
    try {
      this.show(localStorage.getItem(this.key) ?? this.blank);
    } catch {
      this.show(this.blank);
    }
  }

  show(text) {
    if (this.node.value !== text) this.node.value = text;
    this.onChange?.();
    this.node.rows = text.split("\n").length + 1;
  }

  set(text) {
    this.show(text);
    try {
      if (text === this.blank) localStorage.removeItem(this.key);
      else localStorage.setItem(this.key, text);
    } catch {
      this.say("This browser does not let the page keep your answer. Copy it before you leave.");
    }
  }

  onInput({ inputType }) {
    const [line] = this.node.value.slice(0, this.node.selectionStart).split("\n").slice(-2);
    const indent = line.match(/^ */)[0] + (/:\s*$/.test(line) ? INDENT : "");
    if (inputType === "insertLineBreak" && indent) this.type(indent);
    this.set(this.node.value);
  }

  // This old command is still the only way to type for the reader that Ctrl+Z can undo.
  type(text) {
    const { selectionStart, selectionEnd } = this.node;
    this.node.setSelectionRange(0, 0); // so that it begins a new step of undoing
    this.node.setSelectionRange(selectionStart, selectionEnd);
    document.execCommand("insertText", false, text);
  }

  indent() {
    const { value, selectionStart, selectionEnd } = this.node;
    if (selectionStart === selectionEnd) return this.type(INDENT);
    const start = value.slice(0, selectionStart).lastIndexOf("\n") + 1;
    const lines = value.slice(start, selectionEnd).replace(/^(?=.)/gm, INDENT);
    this.node.setSelectionRange(start, selectionEnd);
    this.type(lines);
    this.node.setSelectionRange(start, start + lines.length);
  }

  onKey(event) {
    const { key, shiftKey, ctrlKey, metaKey } = event;
    const isLeaving = this.lastKey === "Escape" || shiftKey;
    this.lastKey = key;
    if (key === "Enter" && (shiftKey || ctrlKey || metaKey)) this.onRun();
    else if (key === "Tab" && !isLeaving) this.indent();
    else return;
    event.preventDefault();
  }
}

addEventListener("DOMContentLoaded", () => {
  const earlier = [];
  document.querySelectorAll(".cell:has(.cell_input)").forEach((cell, index) => {
    if (cell.matches(".tag_exercise")) return offerExercise(cell, [...earlier]);
    if (cell.matches(".tag_explorer")) offerExplorer(cell, `${index}`);
    earlier.push(sourceOf(cell));
  });
});
