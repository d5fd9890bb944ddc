"""What every slide owes the back of the room."""

from itertools import pairwise
from pathlib import Path

MEASURE = (Path(__file__).parent / "browser/measure_slides.js").read_text(encoding="utf-8")
SCREENS = (1024, 768), (1920, 1080)
# In pixels at 1024 × 768, but for `full`, which is a share of the slide's height.
LEAST = {
    "words": 22,
    "captions": 20,
    "printed": 18,
    "plane": 250,
    "smallestPlane": 110,
    "full": 0.4,
}


def measured(page, screen):
    page.set_viewport_size({"width": screen[0], "height": screen[1]})
    page.evaluate("slides.settle()")
    return page.evaluate(MEASURE.strip().removesuffix(";"))


def faults(slides):
    """For each slide that has any, by its number and headline."""
    for before, slide in pairwise(slides):
        if slide["headline"] == before["headline"]:
            slide["faults"].append("it has no point of its own")
    for slide in slides:
        slide["faults"] += [
            f"{name} is {slide[name]:.2f}, below {least}"
            for name, least in LEAST.items()
            if slide[name] < least - 0.01 and not slide["isTitle"]
        ]
    return {f"{i} {s['headline']}": s["faults"] for i, s in enumerate(slides, 1) if s["faults"]}
