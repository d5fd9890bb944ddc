// On a narrow screen a still's own caption is too small to read, so it is repeated as text.

addEventListener("DOMContentLoaded", () => {
  for (const still of document.querySelectorAll(".cell_output img")) {
    const caption = Object.assign(document.createElement("p"), { className: "still-caption" });
    const [first, ...rest] = still.alt.split("_γ");
    const gamma = () => Object.assign(document.createElement("sub"), { textContent: "γ" });
    caption.append(first, ...rest.flatMap((words) => [gamma(), words]));
    caption.ariaHidden = "true";
    (still.closest("a") ?? still).after(caption);
  }
});
