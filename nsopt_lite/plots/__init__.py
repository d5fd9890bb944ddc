"""Pictures. Each is described once, as a scene, which matplotlib or a browser then draws."""

from ._charts import beside, curves, paths
from ._line import cuts_on_a_line
from ._picture import Picture
from ._profiles import data_profile, performance_profile

__all__ = [
    "Picture",
    "beside",
    "curves",
    "cuts_on_a_line",
    "data_profile",
    "paths",
    "performance_profile",
]
