"""The atlases as the page's script reads them: deflated, in base64, and within a budget.

No name from a user's file therefore stands in a script as text, where it could end the script.
"""

import base64
import json
import zlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from netrenorm.study.views.scene import Atlas, Scene

_LONGEST_NAME = 80
_STATISTICS = {
    "links": "Links",
    "degree": "Mean degree",
    "clustering": "Mean clustering",
    "shared_neighbours": "Shared neighbours",
    "reciprocity": "Reciprocity",
    "weight": "Total weight",
}


def packed_atlas(atlas: Atlas, levels: pd.DataFrame | None, budget: int) -> str:
    """`levels` is levels.csv. The bulkiest levels go until `budget` characters suffice."""
    rows = {} if levels is None else levels.set_index("level").to_dict("index")
    scenes = [
        _pack(_described(scene, rows.get(scene.level, {})), _matrix(scene, atlas.directed))
        for scene in atlas.scenes
    ]
    head = {
        "names": _cut(atlas.names),
        "dots": _flat(atlas.dots),
        "isMap": atlas.is_map,
        "directed": atlas.directed,
        "weighted": atlas.weighted,
        "sizeName": atlas.size_name,
        "levels": len(scenes),
    }
    first = _pack(head)
    while len(scenes) > 1 and len(first) + sum(map(len, scenes)) > budget:
        # The finest and the coarsest level go last.
        scenes.remove(max(scenes[1:-1] or scenes, key=len))
    return " ".join([first, *scenes])


def packed_places(places: pd.DataFrame) -> str:
    """A backdrop for the world map: a point for each square degree that has a city."""
    points = places[["longitude", "latitude"]].round().astype(int).drop_duplicates()
    return _pack(points.sort_values(["longitude", "latitude"]).to_numpy().ravel().tolist())


def _pack(value: Any, tail: bytes = b"") -> str:
    """A line of JSON, and then raw bytes."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode() + b"\n" + tail)).decode()


def _described(scene: Scene, numbers: Mapping[str, float]) -> dict[str, Any]:
    in_matrix = len(scene.observed) == len(scene.names)
    labels = dict(_STATISTICS)
    # The picture counts the links between distinct blocks, and levels.csv counts all.
    loops = numbers.get("links_observed", 0) - scene.link_count
    if loops > 0 and len(scene.names) == scene.blocks:
        labels["links"] = f"Links, with {loops:,.0f} self-loop{'s' * (loops > 1)}"
    return {
        "level": scene.level,
        "grouping": scene.grouping,
        "blocks": scene.blocks,
        # The script can name a block that is named after its largest member.
        "names": _cut(scene.names) if scene.grouping else None,
        "places": _flat(scene.places),
        "share": [float(f"{share:.2g}") for share in scene.share.tolist()],
        "links": None if in_matrix else scene.links.T.tolist(),
        "firstSide": scene.first_side,
        "sides": scene.sides.tolist(),
        "linkCount": scene.link_count,
        "hasObserved": bool(scene.observed.size),
        "hasExpected": bool(scene.expected.size),
        "numbers": [
            [
                label,
                *(
                    _number(numbers[f"{name}_{part}"])
                    for part in ("observed", "expected", "low", "high")
                ),
            ]
            for name, label in labels.items()
            if f"{name}_observed" in numbers
        ],
        **{
            name: getattr(scene, name).tolist()
            for name in ("counts", "degree", "members", "listed", "order", "parents")
        },
    }


def _matrix(scene: Scene, directed: bool) -> bytes:
    """A byte a pair: the top bit for a link, and the rest for √p, which keeps small p apart."""
    cells = np.zeros((len(scene.order),) * 2, dtype=np.uint8)
    if scene.expected.size:
        cells |= np.round(127 * np.sqrt(scene.expected)).astype(np.uint8)
    if scene.observed.size:
        cells |= scene.observed.astype(np.uint8) << 7
    return (cells if directed else cells[np.triu_indices(len(cells))]).tobytes()


def _flat(places: np.ndarray) -> list[float | None]:
    """To four digits of their extent, which may be a town's or the world's."""
    known = places[np.isfinite(places).all(axis=1)]
    extent = np.ptp(known, axis=0).max() if len(known) else 0
    digits = 4 - int(np.ceil(np.log10(extent))) if extent else 4
    return [None if value != value else value for value in places.round(digits).ravel().tolist()]


def _cut(names: Iterable[str]) -> list[str]:
    return [str(n) if len(n) <= _LONGEST_NAME else f"{n[: _LONGEST_NAME - 1]}…" for n in names]


def _number(value: float) -> str:
    """
    >>> [_number(value) for value in (12288.4, 134.295, 0.87033, 0.000123, 1.8e10, np.nan)]
    ['12,288', '134.3', '0.870', '0.000123', '1.800e+10', '']
    """
    if pd.isna(value):
        return ""
    if value >= 1e9:
        return f"{value:.3e}"
    if value >= 1000 or value % 1 == 0:
        return f"{value:,.0f}"
    return f"{value:.1f}" if value >= 10 else f"{value:#.3g}"
