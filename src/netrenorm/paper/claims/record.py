"""One row of the claims table."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

import pandas as pd

from netrenorm.paper.claims.passages import PASSAGES

Verdict = Literal[
    "holds", "partly holds", "differs", "misprint", "not comparable", "remark", "not tested"
]
VERDICTS = get_args(Verdict)
COLUMNS = ["id", "claim", "paper", "ours", "criterion", "data", "verdict", "passage"]


@dataclass(frozen=True)
class Claim:
    """A statement of the paper, in our words, and what we found.

    `holds` is None where the run lacks what the test needs. `label` is the verdict where "holds"
    or "differs" would mislead.
    """

    id: str
    claim: str
    paper: str
    ours: str
    criterion: str
    data: str
    holds: bool | None
    label: Verdict | None = None

    @property
    def verdict(self) -> Verdict:
        if self.holds is None:
            return "not tested"
        return self.label or ("holds" if self.holds else "differs")

    @property
    def passage(self) -> str:
        return PASSAGES[self.id]


def claims_table(claims: Iterable[Claim]) -> pd.DataFrame:
    rows = [[getattr(claim, column) for column in COLUMNS] for claim in claims]
    return pd.DataFrame(rows, columns=COLUMNS)
