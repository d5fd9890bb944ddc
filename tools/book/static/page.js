// Makes a chapter fit a narrow screen.

addEventListener("DOMContentLoaded", () => {
  // A still's own caption is too small there. So it is repeated as text, and a tap opens the still.
  for (const still of document.querySelectorAll(".cell_output img")) {
    const caption = Object.assign(document.createElement("p"), { className: "still-caption" });
    caption.textContent = still.alt;
    caption.ariaHidden = "true";
    still.after(caption);
    if (still.closest("a")) continue;
    const link = Object.assign(document.createElement("a"), { href: still.src });
    still.replaceWith(link);
    link.append(still);
  }
});
