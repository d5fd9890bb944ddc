"""Pictures with controls, one for each idea. `nsopt_lite.explore` is the one for a method's run.

Each returns a widget with `controls`, `caption`, `error` and `figure()`.
"""

from ._slopes import slopes
from ._subdifferential import subdifferential
from ._zoom import zoom

__all__ = ["slopes", "subdifferential", "zoom"]
