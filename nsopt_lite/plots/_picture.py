"""A still: what a notebook stores, and a slide or a handout shows."""

import gc
from base64 import b64encode
from io import BytesIO
from typing import TYPE_CHECKING, Any

from ._scene import Scene

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WIDTH = 960  # in pixels, on a page


class Picture:
    """A still picture. A notebook shows it, and `figure()` gives it as a matplotlib figure."""

    def __init__(self, scene: Scene, footer: str = "") -> None:
        self._scene, self._footer = scene, footer

    @property
    def caption(self) -> str:
        """The words under the picture."""
        return self._scene.words

    def figure(self, *, caption: bool = True) -> "Figure":
        """A matplotlib figure, which `savefig` can write as a PDF or an SVG."""
        from ._figure import draw  # scenes are also drawn where there is no matplotlib

        return draw(self._scene, WIDTH, caption, self._footer)

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        png = BytesIO()
        self.figure().savefig(png, format="png", dpi=150, metadata={"Software": None})
        gc.collect()  # a figure is a cycle that holds 5 MB of pixels, and they would pile up
        data = {"image/png": b64encode(png.getvalue()).decode(), "text/plain": "<picture>"}
        return data, {"image/png": {"width": WIDTH, "alt": self.caption}}
