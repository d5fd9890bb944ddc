// For each slide: its headline, how full it is, and its faults. Sizes are in pixels on the screen.
() => {
  const box = (element) => element.getBoundingClientRect();
  const sticksOut = (a, b) =>
    Math.max(b.left - a.left, a.right - b.right, b.top - a.top, a.bottom - b.bottom) > 2;
  const overlap = (a, b, zoom) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > zoom &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4 * zoom;
  const start = (element) => element.textContent.trim().slice(0, 40);

  return [...document.querySelectorAll(".slide")].map((slide) => {
    const all = (selector) =>
      [...slide.querySelectorAll(selector)].filter((e) => e.checkVisibility());
    const size = (element) => parseFloat(getComputedStyle(element).fontSize) * slide.currentCSSZoom;
    const least = (selector) => Math.min(99, ...all(selector).map(size));
    const main = slide.querySelector("main");
    const drawn = all(`.nsopt text:not(.nsopt-number), .nsopt-title span, .nsopt-tools,
      .nsopt-row > *, .nsopt-legend > *, .nsopt-caption`).filter((part) => part.textContent.trim());
    const planes = all(".nsopt-plane").map((p) => Math.min(box(p).width, box(p).height));
    const isWrapped = (pre) => {
      const height = pre.offsetHeight;
      pre.style.whiteSpace = "pre";
      const unwrapped = pre.offsetHeight;
      pre.style.whiteSpace = "";
      return height > unwrapped;
    };
    const isOnAnothersBand = (name) => {
      const [layer, { x, y, width, height }] = [name.ownerSVGElement, box(name)];
      const bands = [...layer.querySelectorAll('path[stroke="none"]:not([fill="none"])')].filter(
        (band) => band.dataset.name === name.textContent,
      );
      const frame = box(layer);
      const unit = layer.viewBox.baseVal.width / frame.width;
      const middle = { x: (x + width / 2 - frame.x) * unit, y: (y + height / 2 - frame.y) * unit };
      return bands.length && !bands.some((band) => band.isPointInFill(middle));
    };
    const faults = [
      ...(main.scrollHeight > main.clientHeight + 1 ? ["scrolls down"] : []),
      ...(main.scrollWidth > main.clientWidth + 1 ? ["scrolls across"] : []),
      ...(sticksOut(box(slide), new DOMRect(0, 0, innerWidth, innerHeight)) ? ["off screen"] : []),
      ...all("main :is(mjx-math, td)")
        .filter((part) => sticksOut(box(part), box(main)))
        .map(() => "a formula or a table is cut off"),
      ...drawn
        .filter((part) => sticksOut(box(part), box(part.closest(".picture"))))
        .map((part) => `cut off: ${start(part)}`),
      ...drawn.flatMap((a, i) =>
        drawn
          .slice(i + 1)
          .filter((b) => overlap(box(a), box(b), 1.43 * slide.currentCSSZoom))
          .map((b) => `overlap: ${start(a)} and ${start(b)}`),
      ),
      ...all(".nsopt-name")
        .filter(isOnAnothersBand)
        .map((name) => `misplaced: ${start(name)}`),
      ...all("pre")
        .filter(isWrapped)
        .map((pre) => `wrapped: ${start(pre)}`),
      ...all(".nsopt-notices > *, mjx-merror, .failed, details").map((e) => `shown: ${start(e)}`),
      ...all(".nsopt-plane")
        .filter((plane) => !plane.querySelector(".nsopt-marks path"))
        .map(() => "an empty panel"),
    ];
    const used = Math.max(
      box(main).top,
      ...all(".part:not(header)").map((part) => box(part).bottom),
    );
    return {
      headline: slide.querySelector("h1, h2")?.textContent.replace("¶", "") ?? "",
      isTitle: Boolean(slide.querySelector("h1")),
      full: (used - box(main).top) / box(main).height,
      words: least(".words :is(p, li)"),
      captions: least(".nsopt-caption, td, th"),
      printed: least("pre"),
      plane: planes[0] ?? 999,
      smallestPlane: Math.min(999, ...planes),
      faults,
    };
  });
};
