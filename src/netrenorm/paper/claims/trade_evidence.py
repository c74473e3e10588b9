"""The results of one real trade data set, as the claims read them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from netrenorm.records.csv_files import load_table
from netrenorm.records.json_files import load_record

# The paper's member of the family. Weights are absent, since they change no link's chance.
_PAPER_MODEL = {
    "directed": False,
    "reciprocity": False,
    "fit": "links",
    "fitness_exponent": 1,
    "distance_exponent": 1,
    "ultrametric": False,
    "communities": None,
    "mixing": None,
}


@dataclass(frozen=True)
class Evidence:
    """The results for one year of a data set, its table of all years, and its config."""

    name: str
    year: int
    calibration: dict[str, Any]
    flatness: dict[str, Any]
    levels: pd.DataFrame
    nodes: pd.DataFrame
    recalibrated: pd.DataFrame
    years: pd.DataFrame
    settings: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def load(cls, folder: Path, settings: Mapping[str, Any]) -> "Evidence":
        recalibrated = folder / "recalibrated.csv"
        return cls(
            folder.parent.name,
            int(folder.name),
            load_record(folder / "calibration.json"),
            load_record(folder / "scale_invariance.json"),
            load_table(folder / "levels.csv"),
            load_table(folder / "nodes.csv"),
            load_table(recalibrated) if recalibrated.exists() else pd.DataFrame(),
            load_table(folder.parent / "years.csv"),
            settings,
        )

    @property
    def label(self) -> str:
        loops = "" if self.calibration["self_loops"] else ", without self-loops"
        return f"{self.name}/{self.year}{loops}"

    @property
    def departures(self) -> dict[str, Any]:
        """The config's keys, with their values, that make this another model than the paper's."""
        # The config goes last, since it says `fit` where the calibration has the fitted number.
        given = self.calibration | {k: v for k, v in self.settings.items() if v is not None}
        return {k: given[k] for k, paper in _PAPER_MODEL.items() if given.get(k, paper) != paper}
