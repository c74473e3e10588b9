"""How well the values of two columns support them as the ends of a link."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from netrenorm.inputs.networks.cells import are_numbers, are_times, as_floats
from netrenorm.inputs.networks.column_names import name_or_number, names_no_id
from netrenorm.inputs.networks.hints import Reading, quietly
from netrenorm.inputs.tables.headers import key
from netrenorm.inputs.tables.parts import Table

Pairs = Sequence[tuple[int, int]]

_ROWS = 50_000
_COLUMNS = 16
_FEW_LAYERS = 20
_MANY_VALUES = 8
_MEASURED = re.compile(r"-?\d*\.\d*[1-9]\d*")


@dataclass(frozen=True)
class Column:
    """`codes` number the cells, alike in all columns. `values` are the distinct codes."""

    position: int
    codes: NDArray[np.int64]
    values: NDArray[np.int64]
    numeric: bool
    times: bool
    unfit: bool  # it holds fractions or mere signs, or is named as an amount
    never_falls: bool
    counts_rows: bool
    like_counts: bool  # 1 is its least value, and is frequent


@dataclass(frozen=True)
class Pair:
    source: Column
    target: Column

    @property
    def positions(self) -> tuple[int, int]:
        return self.source.position, self.target.position

    @cached_property
    def shared(self) -> int:
        """One or two ids in common are as good as none."""
        count = len(np.intersect1d(self.source.values, self.target.values, assume_unique=True))
        return count if count > 2 else 0

    @property
    def overlap(self) -> float:
        return self.shared / (len(self.source.values) + len(self.target.values) - self.shared)

    @cached_property
    def distinct(self) -> float:
        """The share of the rows that repeat no earlier pair."""
        return _distinct_rows([self.source, self.target]) / len(self.source.codes)

    @property
    def coincides(self) -> bool:
        """Unrelated numbers do so by chance, where most networks have no self-loop."""
        return bool(np.any(self.source.codes == self.target.codes))

    @property
    def avoids_itself(self) -> bool:
        """Chance would have put the same id at both ends of several rows, and none has that."""
        a, b = self.source.codes, self.target.codes
        size = max(a.max(), b.max()) + 1
        expected = np.bincount(a, minlength=size) @ np.bincount(b, minlength=size) / len(a)
        return bool(expected >= 3) and not self.coincides

    @property
    def unfit(self) -> bool:
        return self.source.unfit or self.target.unfit or self.source.times > self.target.times

    @cached_property
    def support(self) -> float:
        """Larger for likelier ends. It serves only to compare the pairs of one table."""
        a, b = self.source, self.target
        factors = {
            0.01: self.unfit or a.times != b.times,
            # A list sorted by its sources never falls either, but names each pair once.
            0.2: a.counts_rows != b.counts_rows or (a.never_falls and self.distinct < 1),
            0.4: self.coincides,
            0.5: a.numeric != b.numeric,
            0.7: abs(a.position - b.position) > 1,
        }
        # The ends of a two-sided network share nothing, but they recur, as amounts do not.
        recurring = 1.1 - (len(a.values) + len(b.values)) / (2 * len(a.codes))
        sharing = self.overlap**2 * math.log1p(self.shared) + 0.01 * recurring**3
        return sharing * self.distinct**0.5 * math.prod(f for f, holds in factors.items() if holds)


class Evidence:
    """What the first rows of a table show. The columns `wanted` are looked at wherever they are."""

    def __init__(self, table: Table, wanted: Collection[int] = ()) -> None:
        self.columns: dict[int, Column] = {}
        with quietly():
            rows = next((rows for rows in replace(table).batches() if len(rows)), None)
        if rows is None:
            return
        rows = replace(rows, cells=rows.cells[:_ROWS], lines=rows.lines[:_ROWS])
        places = sorted({*range(min(len(table.header), _COLUMNS)), *wanted})
        cells = [rows.text(k) for k in places]
        codes = pa.concat_arrays(cells).dictionary_encode().indices.to_numpy().astype(np.int64)
        for k, text, own in zip(places, cells, codes.reshape(len(places), -1), strict=True):
            self.columns[k] = _describe(k, table.header[k], text, own)

    @cached_property
    def pairs(self) -> list[Pair]:
        """All of them, the best supported first."""
        pairs = (Pair(a, b) for a, b in combinations(self.columns.values(), 2))
        return sorted(pairs, key=lambda pair: -pair.support)

    def likeliest(self) -> list[tuple[int, int]]:
        return [p.positions for p in self.pairs if p.support > self.pairs[0].support / 10]

    def supports(self, source: int, target: int, named: bool) -> bool:
        """Whether a guess may stand. It rests on the columns' places, or on doubtful names."""
        if not self.columns:
            return True
        guess = Pair(self.columns[source], self.columns[target])
        rivals = [pair for pair in self.pairs if _is_rival(pair, guess)]
        if named:
            return not rivals or (guess.distinct > 0.98 and not guess.coincides)
        if len(self.columns) == 2:
            return not (guess.source.unfit or guess.target.unfit)
        others = [c for k, c in self.columns.items() if k not in (source, target)]
        could_be_end = any(
            len(c.values) >= _MANY_VALUES and not (c.unfit or c.times) for c in others
        )
        return not (guess.unfit or rivals or (could_be_end and _starts_with_an_index(guess)))


def ends_to_offer(table: Table, named: Pairs, last: Pairs = ()) -> list[Reading]:
    """The pairs that are `named` like ends or else those that their values favour, then `last`."""
    evidence = Evidence(table, [k for pair in named for k in pair])
    pairs = dict.fromkeys([*(named or evidence.likeliest()[:3]), *last])
    names = [name_or_number(table.header, k) for k in range(len(table.header))]
    readings: list[Reading] = [{"source": names[a], "target": names[b]} for a, b in pairs]

    def links(among: Pairs) -> int:
        return _distinct_rows([evidence.columns[k] for pair in among for k in pair])

    # Where no pair tells the rows apart as well as all do, each is a part of the ids.
    if evidence.columns and 1 < len(named) < 4 and links(named) > max(links([p]) for p in named):
        sources, targets = ([names[k] for k in side] for side in zip(*named, strict=True))
        readings.insert(0, {"source": sources, "target": targets})
    return readings


def _distinct_rows(columns: Sequence[Column]) -> int:
    codes = columns[0].codes
    for column in columns[1:]:
        codes = np.unique(codes << 32 | column.codes, return_inverse=True)[1]
    return int(codes.max()) + 1


def _describe(position: int, name: str, cells: pa.Array, codes: NDArray[np.int64]) -> Column:
    start = cells[:1000].to_pylist()
    numbers = as_floats(cells)
    steps = np.diff(numbers)
    return Column(
        position,
        codes,
        np.unique(codes),
        numeric=are_numbers(start),
        times=are_times(start) or all(re.match(r"\d{4}-\d\d-\d\d", cell) for cell in start),
        unfit=names_no_id(name) or not any(map(key, start)) or any(map(_MEASURED.fullmatch, start)),
        never_falls=bool(np.all(steps >= 0)),
        counts_rows=len(steps) > 2 and bool(np.all(steps == 1)),
        like_counts=bool(numbers.min() == 1 and np.mean(numbers == 1) > 0.12),
    )


def _is_rival(pair: Pair, guess: Pair) -> bool:
    words = not (pair.source.numeric or pair.target.numeric)
    if pair.support <= guess.support or pair.overlap < (0.02 if words else 0.25):
        return False
    # Numbers are shared by chance, and words are not.
    if guess.shared and not guess.source.numeric and not words:
        return False
    counts = pair.target.like_counts and not guess.target.like_counts
    if pair.coincides and (counts or guess.avoids_itself):
        return False
    # The start of a long sorted list has few sources, which are small numbers like its weights.
    fewer = len(pair.target.values) < len(guess.target.values)
    sound = guess.shared or guess.distinct == 1
    return not (pair.source is guess.source and sound and fewer)


def _starts_with_an_index(guess: Pair) -> bool:
    """Row numbers, times or layers, before two ends that need not share ids."""
    first, second = guess.source, guess.target
    layers = len(first.values) <= min(_FEW_LAYERS, len(second.values) / 5) and guess.distinct < 0.9
    return (
        (first.counts_rows and len(second.values) < 0.9 * len(first.values))
        or (first.never_falls and not guess.shared and guess.distinct < 1)
        or (first.numeric and layers)
    )
