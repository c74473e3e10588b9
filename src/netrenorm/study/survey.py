"""Measure the ensembles as they are drawn, and under `samples: auto` draw until that is enough."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from netrenorm.ensemble import Piece, chunk_pieces
from netrenorm.numerics.threads import lazily_in_threads
from netrenorm.records.progress import progress
from netrenorm.study.draws import (
    MOST_PACKED_NODES,
    USUAL_SAMPLES,
    Draws,
    is_merged,
    is_packed,
)
from netrenorm.study.levels import Blocks, merged_graphs
from netrenorm.study.sample_properties import Measured, measure_level
from netrenorm.study.sample_tails import BAND_OVER_MEAN_ERROR, FEWEST_FOR_BAND, Tails
from netrenorm.study.years import GLOBAL

log = logging.getLogger(__name__)

LOCAL = ["degree", "knn", "clustering", "out_degree", "in_degree"]
LOCAL += ["strength", "out_strength", "in_strength"]
# `auto` draws until the ends of a level's bands are this precise, and few nodes still await one.
WANTED_ERROR, _WAITING_SHARE = 0.01, 0.001
_FEWEST_FOR_MEANS = 4

Keep = Callable[[int, Piece], None]


class Sampled:
    """What the graphs of one level have shown so far. No more than `most` may come."""

    def __init__(self, level: Blocks, most: int) -> None:
        self.level, self.most, self.count = level, most, 0
        self.local: dict[str, Tails] = defaultdict(lambda: Tails(len(level), most))
        self.overall: dict[str, list[Any]] = defaultdict(list)

    def add(self, measured: Measured) -> None:
        local, overall = measured
        self.count += len(local.degree)
        for name in LOCAL:
            idle = name == "clustering" and self.level.sides is not None
            if not idle and (values := getattr(local, name)) is not None:
                self.local[name].add(values)
        for name, values in overall.items():
            self.overall[name] += values.tolist()

    @property
    def mean_error(self) -> float:
        """The largest standard error among the means that the paper plots, each over its mean."""
        columns = (np.array(self.overall.get(name, ())) for name in GLOBAL)
        known = [one for column in columns if len(one := column[~np.isnan(column)]) > 1]
        errors = [one.std(ddof=1) / one.mean() / len(one) ** 0.5 for one in known if one.any()]
        return float(max(errors, default=np.nan))

    @property
    def band_error(self) -> float:
        """The same of their bands' ends."""
        return BAND_OVER_MEAN_ERROR * self.mean_error if self.count >= FEWEST_FOR_BAND else np.nan

    @property
    def wants_more(self) -> bool:
        if not FEWEST_FOR_BAND <= self.count < self.most:
            return self.count < self.most
        # A node's clustering, say, counts only in the graphs where it has two neighbours.
        waiting = max(
            np.mean(~one.has_band & (one.defined * self.most >= FEWEST_FOR_BAND * self.count))
            for one in self.local.values()
        )
        return bool(self.band_error > WANTED_ERROR or waiting > _WAITING_SHARE)


def survey(draws: Draws, keep: Keep | None = None, others: Sequence[Path] = ()) -> list[Sampled]:
    """`keep` is given the graphs of chunk 0. Those of the `others`, from chunk 1 on, are read."""
    found = [Sampled(level, _most(draws, level)) for level in draws.levels]

    def steps(served: list[Sampled]) -> Iterator[None]:
        """One for each piece of the first level, whose graphs the others merge."""
        level, count, most = served[0].level, draws.stored, served[0].most
        first = draws.share(0) if others else range(count)
        yield from _measuring(draws.pieces(level, first), served, keep)
        for path, size in zip(others, draws.sizes[1:], strict=False):
            yield from _measuring(chunk_pieces(path, level.number, size) if size else (), served)
        while wanting := [one for one in served if one.wants_more]:
            more = range(count, min(count - count % FEWEST_FOR_BAND + FEWEST_FOR_BAND, most))
            yield from _measuring(draws.pieces(level, more), wanting)
            count = more.stop

    for own in (one for one in found if not is_merged(one.level)):
        number = own.level.number
        served = [own, *(one for one in found if number == 0 and is_merged(one.level))]
        most = None if is_packed(own.level) else own.most
        for _ in progress(steps(served), f"Measuring graphs of level {number}", most):
            pass
    if isinstance(draws.samples, str) and draws.stored < USUAL_SAMPLES:
        log.warning("%s", _account(found, draws.stored))
    return found


def _most(draws: Draws, level: Blocks) -> int:
    if not isinstance(draws.samples, str) or draws.most >= FEWEST_FOR_BAND:
        return draws.most
    # With no band within reach, a few graphs settle the means of a large level.
    few = max(min(draws.most, _FEWEST_FOR_MEANS), draws.stored)
    return FEWEST_FOR_BAND if is_packed(level) else few


def _measuring(
    pieces: Iterable[Piece | Callable[[], Piece]], served: list[Sampled], keep: Keep | None = None
) -> Iterator[None]:
    levels = [one.level for one in served]
    merged = [level.labels for level in levels if is_merged(level)]

    def measured(source: Piece | Callable[[], Piece]) -> tuple[Piece, list[Measured]]:
        piece = source() if callable(source) else source
        above = merged_graphs(piece, merged, levels[0].directed, levels[0].weighted)
        graphs = chain([piece] * (len(levels) - len(merged)), above)
        return piece, list(map(measure_level, levels, graphs))

    for piece, results in lazily_in_threads(measured, pieces):
        if keep is not None:
            keep(levels[0].number, piece)
        for one, result in zip(served, results, strict=True):
            one.add(result)
        yield


def _account(found: list[Sampled], stored: int) -> str:
    fewest, most = min(one.count for one in found), max(one.count for one in found)
    span = f"{fewest:,}" + f" to {most:,}" * (most > fewest)
    said = f"`samples: auto` measured {span} graphs a level, and ensemble/ keeps {stored:,}."
    if errors := [one.band_error for one in found if one.band_error >= 0]:
        said += (
            " For a level's density, `knn` and `clustering`, a band's ends have standard errors "
            f"of up to {100 * max(errors):.2g}%."
        )
    if bare := [one for one in found if one.count < FEWEST_FOR_BAND]:
        error = max((one.mean_error for one in bare if one.mean_error >= 0), default=0)
        said += (
            f" Levels of over {MOST_PACKED_NODES:,} blocks have no bands, which need "
            f"{FEWEST_FOR_BAND}. Their means have standard errors of up to {100 * error:.2g}%, "
            "but one node's expected `knn` and `clustering` are rough."
        )
    return f"{said} A number for `samples` draws and keeps that many."
