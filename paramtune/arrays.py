"""The types of arrays, by what they hold."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Integers = NDArray[np.int64]
Positions = NDArray[np.int32]  # of residues or of columns, where -1 is none
Indices = NDArray[np.intp]
Codes = NDArray[np.uint8]  # of letters
Mask = NDArray[np.bool_]
