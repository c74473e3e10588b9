"""Formulas of the paper's last two appendices, evaluated as they are printed."""

import numpy as np
from scipy.special import loggamma

from netrenorm import annealed
from netrenorm.paper.claims.record import Claim

_STRENGTHS = np.array([1e-10, 1e-6, 1e-2, 1.0])
_DATA = "α = 1/2, and δγ² = 1e-10, 1e-6, 0.01 and 1"
_TOLERANCE = 1e-9


def formula_claims() -> list[Claim]:
    density = annealed.expected_density(0.5, 1.0, _STRENGTHS)
    root = np.sqrt(_STRENGTHS)

    def error(values: np.ndarray) -> float:
        return float(np.abs(values / density - 1).max())

    # G is its Mellin–Barnes integral along Re s = 1/4, plus the residue at s = 1/2, which
    # cancels the formula's leading 1.
    s = 0.25 + 0.02j * np.arange(-1000, 1001)[:, None]
    terms = np.exp(loggamma(s - 0.5) + 2 * loggamma(s) - s * np.log(_STRENGTHS / 4))
    meijer = -root / (2 * np.pi) * 0.02 / (2 * np.pi) * terms.sum(axis=0).real

    t = np.exp(0.05 * np.arange(-600, 60))[:, None]
    integral = 0.05 * (t * np.exp(-(t**2) - root / t)).sum(axis=0)
    printed, amended = 1 - 2 / np.pi * integral, 1 - 2 / np.sqrt(np.pi) * integral

    y, n = 0.1, np.arange(1, 40)
    series = -((-y) ** n / n).sum()

    kappa = 1e-3
    tail = annealed.cutoff_factors(kappa, 0.5, 1.0, _STRENGTHS)[1]
    gap = float(np.abs(tail * kappa**2 / (2 * root / np.sqrt(np.pi)) - 1).max())

    return [
        Claim(
            "density_meijer_g",
            "For α = 1/2 the expected density is a Meijer G function of δγ².",
            "1 − (γ√δ/2π) G(δγ²/4)",
            f"relative differences up to {error(meijer):.0e}",
            f"The formula equals the mean of κ under Q(κ), to {_TOLERANCE:g}.",
            _DATA,
            error(meijer) <= _TOLERANCE,
        ),
        Claim(
            "density_prefactor",
            "The expected density is 1 − c ∫ exp(−t² − γ√δ/t) dt, with the printed prefactor c.",
            "c = 2/π",
            f"2/π gives {printed[0]:.4g} where the density is {density[0]:.4g}; "
            f"2/√π gives relative differences up to {error(amended):.0e}",
            f"The formula equals the mean of κ under Q(κ), to {_TOLERANCE:g}.",
            _DATA,
            error(printed) <= _TOLERANCE,
            "misprint" if error(amended) <= _TOLERANCE else None,
        ),
        Claim(
            "logarithm_series",
            "The series used for the degree distribution's tail is that of ln(1−y).",
            "−Σ (−y)ⁿ/n",
            f"the series gives {series:.6f}; ln(1−y) = {np.log1p(-y):.6f} "
            f"and ln(1+y) = {np.log1p(y):.6f}",
            f"The series equals ln(1−y), to {_TOLERANCE:g}.",
            f"y = {y}",
            bool(abs(series / np.log1p(-y) - 1) <= _TOLERANCE),
            "misprint" if abs(series / np.log1p(y) - 1) <= _TOLERANCE else None,
        ),
        Claim(
            "tail_factor",
            "For small κ the factor B of the degree distribution is an inverse square.",
            "B ≈ 2γ√(δ/π) / κ²",
            f"relative differences up to {gap:.0e}",
            f"At κ = {kappa:g}, the approximation is within 1% of B.",
            _DATA,
            gap <= 0.01,
        ),
    ]
