// Shows the frames that the kernel draws, and reports what the pointer does to them.

const GRAB_RADIUS = 20; // in the picture's own units

function render({ model, el }) {
  el.innerHTML = `
    <div class="nsopt">
      <div class="nsopt-error" role="alert"></div>
      <div class="nsopt-picture" role="img"><div></div><div></div></div>
      <div class="nsopt-legend"></div>
      <div class="nsopt-caption" aria-live="polite"></div>
    </div>`;
  const [error, picture, legend, caption] = el.firstElementChild.children;
  const [backdrop, foreground] = picture.children;

  // All markup comes from the package, which escapes any text that a user supplied.
  const parts = { backdrop, foreground, legend, caption };
  for (const [name, element] of Object.entries(parts)) {
    const show = () => {
      element.innerHTML = model.get(name);
      picture.setAttribute("aria-label", caption.textContent);
    };
    model.on(`change:${name}`, show);
    show();
  }
  const showError = () => (error.textContent = model.get("error"));
  model.on("change:error", showError);
  showError();

  // One request is in flight at a time. A waiting drag is replaced by a newer one, so the picture
  // never replays a backlog of positions that the pointer has already left.
  const waiting = [];
  let inFlight = false;
  function sendNext() {
    inFlight = waiting.length > 0;
    picture.dataset.busy = inFlight;
    if (inFlight) model.send(waiting.shift());
  }
  function request(message) {
    const last = waiting.at(-1);
    if (message.action === "drag" && last?.action === "drag" && last.handle === message.handle) {
      waiting.pop();
    }
    waiting.push(message);
    if (!inFlight) sendNext();
  }
  model.on("msg:custom", sendNext);

  function position(event) {
    const box = picture.getBoundingClientRect();
    const scale = foreground.firstElementChild.viewBox.baseVal.width / box.width;
    return [(event.clientX - box.left) * scale, (event.clientY - box.top) * scale];
  }

  function handleAt([x, y]) {
    let nearest = null;
    let least = GRAB_RADIUS;
    for (const { dataset } of foreground.querySelectorAll("[data-handle]")) {
      const offset = [dataset.x - x, dataset.y - y];
      if (Math.hypot(...offset) <= least) {
        least = Math.hypot(...offset);
        nearest = { name: dataset.handle, offset };
      }
    }
    return nearest;
  }

  let held = null;
  let pressed = null;
  let lastAdded = -Infinity;
  function drag([x, y]) {
    held.at = [x + held.offset[0], y + held.offset[1]];
    request({ action: "drag", handle: held.name, at: held.at });
  }
  function release() {
    if (held?.at) request({ action: "drop", handle: held.name, at: held.at });
    held = pressed = null;
  }

  picture.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    pressed = position(event);
    held = handleAt(pressed);
    picture.setPointerCapture(event.pointerId);
    if (held) request({ action: "grab", handle: held.name });
  });
  picture.addEventListener("pointermove", (event) => {
    const at = position(event);
    if (held) drag(at);
    picture.style.cursor = held ? "grabbing" : handleAt(at) ? "grab" : "";
  });
  picture.addEventListener("pointerup", (event) => {
    const [x, y] = position(event);
    const isClick = pressed && !held && Math.hypot(x - pressed[0], y - pressed[1]) < 5;
    if (isClick && event.timeStamp - lastAdded > 300) {
      lastAdded = event.timeStamp;
      request({ action: "click", at: [x, y] });
    }
    release();
  });
  picture.addEventListener("pointercancel", release);
  picture.addEventListener("dblclick", (event) => {
    const handle = handleAt(position(event));
    // A double click on empty ground adds a point, and must not then remove it.
    if (handle && event.timeStamp - lastAdded > 600) {
      request({ action: "remove", handle: handle.name });
    }
  });
  // A finger on a handle drags it; anywhere else it scrolls the page.
  picture.addEventListener("touchstart", (event) => held && event.preventDefault(), {
    passive: false,
  });
}

export default { render };
