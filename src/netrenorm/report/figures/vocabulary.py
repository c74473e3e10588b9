"""What the axes call things: countries and GDP for trade, nodes and fitness otherwise."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Vocabulary:
    nodes: str
    log_fitness: str
    distance: str
    has_units: bool

    def delta(self, exponent: float) -> str:
        if not self.has_units:
            return r"$\delta$"
        length = "km" if exponent == 1 else f"km$^{{{exponent:g}}}$" if exponent else "1"
        return rf"$\delta$ ({length}/USD$^2$)"


VOCABULARIES = {
    "trade": Vocabulary("countries", "ln(GDP / USD)", "Distance (km)", has_units=True),
    "general": Vocabulary("nodes", "ln(fitness)", "Distance", has_units=False),
}
