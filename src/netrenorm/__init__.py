"""Multiscale network renormalization (Garuccio, Lalli and Garlaschelli, 2023).

The names in `__all__` are the public interface. Every other module is the workflow's own.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from netrenorm import annealed, stable
    from netrenorm.ensemble import load_ensemble
    from netrenorm.errors import InputError
    from netrenorm.geography import Coordinates, head_mayer_distances
    from netrenorm.graphs import coarse_grain
    from netrenorm.hierarchy import Dendrogram, learn_levels
    from netrenorm.interop import from_networkx, to_networkx
    from netrenorm.model import MultiscaleModel
    from netrenorm.notebook.analysis import Analysis
    from netrenorm.notebook.call import analyze
    from netrenorm.statistics import graph_statistics, node_statistics
    from netrenorm.study.reconstruction.from_flows import reconstruct_from_flows
    from netrenorm.study.verdict.check import check_scale_invariance

__all__ = [
    "Analysis",
    "Coordinates",
    "Dendrogram",
    "InputError",
    "MultiscaleModel",
    "analyze",
    "annealed",
    "check_scale_invariance",
    "coarse_grain",
    "from_networkx",
    "graph_statistics",
    "head_mayer_distances",
    "learn_levels",
    "load_ensemble",
    "node_statistics",
    "reconstruct_from_flows",
    "stable",
    "to_networkx",
]

# Imported on first use: each step's environment holds only the packages that the step needs.
_HOMES = {
    "Analysis": "notebook.analysis",
    "Coordinates": "geography",
    "Dendrogram": "hierarchy",
    "InputError": "errors",
    "MultiscaleModel": "model",
    "analyze": "notebook.call",
    "check_scale_invariance": "study.verdict.check",
    "coarse_grain": "graphs",
    "from_networkx": "interop",
    "graph_statistics": "statistics",
    "head_mayer_distances": "geography",
    "learn_levels": "hierarchy",
    "load_ensemble": "ensemble",
    "node_statistics": "statistics",
    "reconstruct_from_flows": "study.reconstruction.from_flows",
    "to_networkx": "interop",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
