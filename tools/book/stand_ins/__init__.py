"""What the package takes from SciPy, in NumPy alone. A browser has no SciPy, and gets this instead.

Each function takes only the arguments that the package gives it, and is tested against SciPy's.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

__version__ = "1.16.0"  # the first whose `nnls` the package trusts

EPS = float(np.finfo(float).eps)
Vector = NDArray[Any]
Matrix = NDArray[Any]
