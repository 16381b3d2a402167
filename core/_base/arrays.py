"""The array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Of either precision: searches run in float32.
Floats = NDArray[np.floating[Any]]
Complexes = NDArray[np.complex128]
