"""What figures and pages call things: countries and GDP for trade, nodes and fitness otherwise."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Vocabulary:
    """`fitness` is the size raised to `power`. A unit that is not known is ""."""

    nodes: str
    size: str
    size_unit: str = ""
    length_unit: str = ""
    power: float = 1
    distance_exponent: float = 1
    is_fitted: bool = False

    def of(self, calibration: Mapping[str, Any]) -> "Vocabulary":
        """The words for the model that was fitted, which the config alone does not tell."""
        words = replace(self, distance_exponent=calibration.get("distance_exponent") or 0)
        power = calibration.get("fitness_exponent", 1)
        if power is None:
            return replace(words, size="fitted fitness", size_unit="", is_fitted=True)
        named = not self.size_unit and calibration.get("size_name")
        return replace(words, size=named or self.size, power=power)

    @property
    def fitness(self) -> str:
        """
        >>> TRADE.fitness, TRADE.of({"fitness_exponent": 0.347}).fitness
        ('GDP (USD)', 'Fitness: sum of (GDP / USD)^0.35')
        """
        if self.power != 1:
            return f"Fitness: sum of ({self._ratio})^{self.power:.2g}"
        return self.size[:1].upper() + self.size[1:] + f" ({self.size_unit})" * bool(self.size_unit)

    @property
    def log_fitness(self) -> str:
        return f"ln({self._ratio})" if self.power == 1 else "ln(fitness)"

    @property
    def distance(self) -> str:
        return "Distance" + f" ({self.length_unit})" * bool(self.length_unit)

    @property
    def delta(self) -> str:
        """
        >>> TRADE.delta, TRADE.of({}).delta, TRADE.of({"fitness_exponent": None}).delta
        ('δ (km/USD²)', 'δ (1/USD²)', 'δ')
        >>> TRADE.of({"fitness_exponent": 0.35, "distance_exponent": 0.372}).delta
        'δ (km^0.37/USD^0.7)'
        """
        if not self.size_unit:
            return "δ"
        length, size = (
            _raised("km", self.distance_exponent),
            _raised(self.size_unit, 2 * self.power),
        )
        return f"δ ({length}/{size})"

    @property
    def _ratio(self) -> str:
        return self.size + f" / {self.size_unit}" * bool(self.size_unit)


def _raised(unit: str, power: float) -> str:
    if power in (0, 1):
        return unit if power else "1"
    return unit + (f"{power:g}".translate(_RAISED) if power % 1 == 0 else f"^{power:.2g}")


TRADE = Vocabulary("countries", "GDP", "USD", "km")
VOCABULARIES = {
    "trade": TRADE,
    "geographic": Vocabulary("nodes", "fitness", length_unit="km"),
    "general": Vocabulary("nodes", "fitness"),
}
