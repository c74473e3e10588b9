import io

import numpy as np
import pytest

from netrenorm.paper import schematics
from netrenorm.paper.annealed_runs.degree_bands import binned_degrees, degree_bands
from netrenorm.paper.annealed_runs.flow import Flow
from netrenorm.paper.annealed_runs.realization_summaries import measure
from netrenorm.paper.annealed_runs.tables import figure_tables
from netrenorm.report.figures import annealed
from netrenorm.report.figures.annealed_degrees import degree_distribution, degree_vs_fitness


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("density", [1e-12, 0.99])
def test_empty_and_complete_graphs_are_drawn_on_labelled_axes(density):
    flow = Flow.from_settings(0.1, 10, 2, 1, "auto", density, 0)
    ensemble = measure(flow, 0, [0])
    tables = figure_tables(flow, list(flow.realize(0, 0))) | {
        "clustering_vs_density": ensemble.means(),
        "degree_exponent": ensemble.degree_distribution(),
    }
    figures = [
        degree_vs_fitness(tables.pop("degree_vs_fitness"), binned_degrees(ensemble, flow.levels)),
        degree_distribution(tables.pop("degree_distribution"), degree_bands(ensemble, flow.levels)),
        *(getattr(annealed, name)(table) for name, table in tables.items()),
    ]
    for figure in figures:
        figure.savefig(io.BytesIO(), format="raw", dpi=30)
        assert figure.axes[0].get_ylabel()
        assert figure.axes[-1].get_xlabel()


def test_the_schematic_maps_two_different_graphs_onto_one():
    case = schematics.coarse_graining()
    for fine in case["fine"]:
        blocks = {tuple(sorted(case["labels"][node] for node in edge)) for edge in fine["edges"]}
        assert blocks == set(map(tuple, case["coarse"][fine["coarse"]]["edges"]))
    assert case["fine"][0]["edges"] != case["fine"][1]["edges"]
    assert case["coarse"][0]["edges"] != case["coarse"][1]["edges"]


def test_the_schematic_cuts_give_whole_branches_at_one_height_and_at_several():
    level, stepped = schematics.dendrogram_cuts()["cuts"]
    assert (len(set(level["heights"])), len(set(stepped["heights"]))) == (1, 3)
    for cut in (level, stepped):
        assert np.count_nonzero(np.diff(cut["labels"])) + 1 == len(set(cut["labels"]))
