"""Numbers as an MPS file has them. Compiled, since Python's formatting would take longer than CBC does to solve."""

import math

import numpy as np
from numpy.typing import NDArray

from quantavg.arrays import Floats
from quantavg.solvers.compiled.jit import kernel
from quantavg.solvers.compiled.sizes import check_sizes

WIDTH = len(f"{0: .12e}")
SMALLEST, LARGEST = 1e-99, 9e99  # with two digits in the exponent
_ZERO, _PLUS, _MINUS, _SPACE, _POINT, _E = b"0+- .e"


@kernel
def write_numerals(values: Floats, lines: NDArray[np.uint8]) -> None:
    """Write each value in the format `% .12e`, give or take one in the last digit, before the last byte of its line."""
    check_sizes(len(lines) == len(values) and lines.shape[1] > WIDTH)
    at = lines.shape[1] - 1 - WIDTH
    for i in range(len(values)):
        size, digits, exponent = min(abs(values[i]), LARGEST), 0, 0
        if size > SMALLEST:
            exponent = math.floor(math.log10(size))
            digits = round(size * math.pow(10.0, 12.0 - exponent))
            if digits >= 10**13:
                digits, exponent = 10**12, exponent + 1
        for place in range(14, 2, -1):
            lines[i, at + place] = _ZERO + digits % 10
            digits //= 10
        lines[i, at] = _MINUS if math.copysign(1.0, values[i]) < 0 else _SPACE
        lines[i, at + 1], lines[i, at + 2], lines[i, at + 15] = _ZERO + digits, _POINT, _E
        lines[i, at + 16] = _MINUS if exponent < 0 else _PLUS
        lines[i, at + 17], lines[i, at + 18] = _ZERO + abs(exponent) // 10, _ZERO + abs(exponent) % 10
