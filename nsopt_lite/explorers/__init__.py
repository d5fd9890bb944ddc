"""Pictures with controls, one for each idea. `nsopt_lite.explore` is the one for a method's run.

Each returns a widget with `controls`, `caption`, `error` and `figure()`.
"""

from ._caps import caps
from ._envelope import envelope
from ._kelley_game import kelley_game
from ._noise import noise
from ._overshoot import overshoot
from ._race import race
from ._sampling import sampling
from ._shifts import shifts
from ._slopes import slopes
from ._stabilizers import stabilizers
from ._subdifferential import subdifferential
from ._subgradient_step import subgradient_step
from ._subproblems import subproblems
from ._walk import epigraph_walk
from ._zoom import zoom

__all__ = [
    "caps",
    "envelope",
    "epigraph_walk",
    "kelley_game",
    "noise",
    "overshoot",
    "race",
    "sampling",
    "shifts",
    "slopes",
    "stabilizers",
    "subdifferential",
    "subgradient_step",
    "subproblems",
    "zoom",
]
