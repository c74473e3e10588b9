"""The result files that a job was given, by their names."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from netrenorm.records.csv_files import load_table
from netrenorm.records.json_files import load_record
from netrenorm.records.npz_files import load_arrays
from netrenorm.report.vocabulary import VOCABULARIES, Vocabulary
from netrenorm.study.views.scene import Atlas

_TEXT = ["id", "name", "grouping", "seen_answer", "source", "target", "source_name", "target_name"]
_TEXT += ["options", "note"]


class Results:
    """One network's files. Only these can be read, so a rule cannot forget to declare one."""

    def __init__(self, files: Iterable[Path], vocabulary: str) -> None:
        self.plain_words = VOCABULARIES[vocabulary]
        self.paths = {file.name: file for file in files}

    def __contains__(self, name: str) -> bool:
        return name in self.paths

    def record(self, name: str) -> dict[str, Any]:
        return load_record(self.paths[name])

    def table(self, name: str, without: str = "") -> pd.DataFrame:
        """A table by level gains each level's `grouping`, if the hierarchy is among the files.

        `without` names a table's one column of text, to skip it: it is the slowest to read.
        """
        table = self._stored_table(name, without)
        if "level" in table and "grouping" not in table and self.has_hierarchy:
            table["grouping"] = table["level"].map(dict(enumerate(self.groupings)))
        return table

    def _stored_table(self, name: str, without: str) -> pd.DataFrame:
        if without:
            return pd.read_csv(self.paths[name], usecols=lambda column: column != without)
        return load_table(self.paths[name], text=_TEXT)

    @property
    def has_hierarchy(self) -> bool:
        return "hierarchy.npz" in self

    @cached_property
    def groupings(self) -> list[str]:
        """The name of each level from 0, or "" where it has only a number."""
        with load_arrays(self.paths["hierarchy.npz"]) as stored:
            return ["", *stored["groupings"].tolist()]

    @property
    def level_notes(self) -> list[str]:
        """What came of learning the levels, if that was asked for."""
        if not self.has_hierarchy:
            return []
        with load_arrays(self.paths["hierarchy.npz"]) as stored:
            return list(map(str, stored.get("notes", ())))

    @property
    def atlas(self) -> Atlas:
        return Atlas.load(self.paths["views.npz"])

    @cached_property
    def words(self) -> Vocabulary:
        return self.plain_words.of(self.record("calibration.json"))
