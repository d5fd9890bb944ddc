"""Pictures with controls, one for each idea. `nsopt_lite.explore` is the one for a method's run.

Each returns a widget with `controls`, `caption`, `error` and `figure()`.
"""

from ._caps import caps
from ._envelope import envelope
from ._kelley_game import kelley_game
from ._overshoot import overshoot
from ._slopes import slopes
from ._stabilizers import stabilizers
from ._subdifferential import subdifferential
from ._subgradient_step import subgradient_step
from ._zoom import zoom

__all__ = [
    "caps",
    "envelope",
    "kelley_game",
    "overshoot",
    "slopes",
    "stabilizers",
    "subdifferential",
    "subgradient_step",
    "zoom",
]
