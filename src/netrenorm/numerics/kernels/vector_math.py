"""ln, exp and arcs to about 1e-13, without calls or branches.

A loop that calls the C library takes one number at a time. With these the compiler takes several,
which makes a sum over points about five times as quick.
"""

from math import factorial

import numpy as np
from numba.extending import register_jitable
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import NDArray

Floats = NDArray[np.float64]

fused = register_jitable(fastmath={"contract"}, error_model="numpy", forceinline=True)
# A sum may be taken in any order, though always in the same one on one machine.
reordered = register_jitable(fastmath={"contract", "reassoc", "nsz"}, error_model="numpy")

_LN2 = float(np.log(2))
_BITS_OF_ROOT_HALF = int(np.sqrt(0.5).view(np.int64))
_EXP = tuple(1 / factorial(k) for k in range(10, -1, -1))
_ATANH = tuple(2 / k for k in range(15, 0, -2))
_ARC = tuple(
    Chebyshev.interpolate(lambda s: (2 * np.arcsin(np.sqrt(s) / 2)) ** 2 / s, 14, [0, 2])
    .convert(kind=Polynomial)
    .coef[::-1]
    .tolist()
)


@fused
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


@fused
def quick_log(x: float) -> float:
    bits = np.float64(x).view(np.int64)
    power = (bits - _BITS_OF_ROOT_HALF) >> 52
    digits = np.int64(bits - (power << 52)).view(np.float64)
    z = (digits - 1) / (digits + 1)
    return np.int32(power) * _LN2 + z * _polynomial(_ATANH, z * z)


@fused
def quick_exp(x: float) -> float:
    """The argument is cut off at ±600."""
    x = x if x > -600.0 else -600.0
    x = x if x < 600.0 else 600.0
    power = np.floor(x * (1 / _LN2) + 0.5)
    bits = np.float64(power + (2.0**52 + 1023)).view(np.int64) << 52
    return _polynomial(_EXP, x - power * _LN2) * np.int64(bits).view(np.float64)


@fused
def saturation(rate: float) -> tuple[float, float]:
    """(1 − exp(−r)) / r, and exp(−r)."""
    unlinked = quick_exp(-rate)
    return 1 - rate * (1 / 2 - rate / 6) if abs(rate) < 1e-3 else (1 - unlinked) / rate, unlinked


@fused
def to_log_distances(squares: Floats, size: int, sphere: bool) -> None:
    """From squared chords, in place. On the unit sphere the distance is the arc."""
    if sphere:
        widest = 0
        for k in range(size):
            widest += squares[k] > 1e-3
        for k in range(0 if widest else size):
            s = squares[k]
            squares[k] = s * (1 + s * (1 / 12 + s * (1 / 90 + s * (1 / 560))))
        for k in range(size if widest else 0):
            s = squares[k]
            short = s if s < 2 else abs(4 - s)
            arc = short * _polynomial(_ARC, short)
            squares[k] = arc if s < 2 else (np.pi - np.sqrt(arc)) ** 2
    for k in range(size):
        squares[k] = quick_log(squares[k]) / 2
