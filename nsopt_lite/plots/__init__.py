"""Pictures. Each is described once, as a `Scene`, which matplotlib or a browser then draws."""

from ._charts import curves, paths
from ._line import cuts_on_a_line
from ._picture import Picture

__all__ = ["Picture", "curves", "cuts_on_a_line", "paths"]
