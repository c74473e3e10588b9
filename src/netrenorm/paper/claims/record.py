"""One row of the claims table."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields

import pandas as pd


@dataclass(frozen=True)
class Claim:
    """A statement of the paper, in our words, and what we found.

    `holds` is None where the run lacks what the test needs.
    """

    id: str
    claim: str
    paper: str
    ours: str
    criterion: str
    data: str
    holds: bool | None


COLUMNS = [field.name for field in fields(Claim) if field.name != "holds"] + ["verdict"]


def claims_table(claims: Iterable[Claim]) -> pd.DataFrame:
    rows = []
    for claim in claims:
        verdict = "not tested" if claim.holds is None else "holds" if claim.holds else "differs"
        rows.append(asdict(claim) | {"verdict": verdict})
    return pd.DataFrame(rows, columns=COLUMNS)
