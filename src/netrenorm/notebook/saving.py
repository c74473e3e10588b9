"""Results in memory, written as the workflow's files and page."""

from pathlib import Path
from typing import Any

from netrenorm_planning.page_layout import entry_captions, page_section
from netrenorm_planning.products import page_inputs, study_files

from netrenorm.ensemble import save_chunk
from netrenorm.errors import InputError
from netrenorm.notebook.memory_results import InferredResults, MemoryResults, ObservedResults
from netrenorm.notebook.plots import figure_makers, styled
from netrenorm.records.csv_files import save_table
from netrenorm.records.json_files import save_record
from netrenorm.records.progress import begin, progress
from netrenorm.report.figures.style import save_figures
from netrenorm.report.page.entry import entry_page
from netrenorm.study.cuts import save_cuts
from netrenorm.study.draws import chunk_arrays, chunk_sizes
from netrenorm.study.hierarchies import save_ultrametric
from netrenorm.study.level_graphs import save_graphs
from netrenorm.study.levels import save_levels, save_model
from netrenorm.study.reconstruction.stored import save_samples


def save_results(results: MemoryResults, folder: Path) -> Path:
    """The page's path."""
    study, formats = results.given.study, results.given.settings["figures"]["formats"]
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(
            f"{folder} is not an empty folder, and its files would mix with these results. "
            "Name a new one, or delete it."
        )
    for part in ("figures", "reconstructed"):
        (folder / part).mkdir(parents=True)
    for name, make in progress(results.makers().items(), "Writing the tables"):
        (save_table if name.endswith(".csv") else save_record)(folder / name, make())
    results.atlas.save(folder / "views.npz")
    if isinstance(results, ObservedResults):
        _save_observed(results, folder)
    elif isinstance(results, InferredResults):
        results.network.save(folder / "members.npz")
        assert results.given.group_links is not None
        results.given.group_links.save(folder / "group_links.npz")
        _save_reconstructed(results, results.inferred[0].law, folder)

    names = [*study_files(study, formats), *page_inputs(study)]
    files = [folder / Path(name).relative_to(study.name) for name in names]
    drawn = [file for file in files if file.parent == folder / "figures"]
    with styled(results):
        for name, draw in progress(figure_makers(results).items(), "Drawing the figures"):
            save_figures({name: draw}, drawn, study.credit.strip())
    begin("Writing the page")
    text = entry_page(folder, files, page_section(study), formats, entry_captions(study))
    (folder / "index.html").write_text(text, encoding="utf-8")
    return folder / "index.html"


def _save_observed(results: ObservedResults, folder: Path) -> None:
    network, levels, study = results.network, results.levels, results.given.study
    network.save(folder / "network.npz")
    save_cuts(folder / "hierarchy.npz", *results.hierarchy)
    if study.has_dendrogram:
        save_ultrametric(folder / "ultrametric.npz", network, results.clustering[1])
    save_model(folder / "model.npz", results.fit[0])
    save_levels(folder / "levels.npz", levels)
    save_graphs(folder / "graphs", network, results.hierarchy.cuts, levels)
    _save_reconstructed(results, results.trials[0].chosen, folder)

    (folder / "ensemble").mkdir()
    sizes, models = chunk_sizes(results.samples, study.chunks), [level.model for level in levels]
    kind = {"directed": levels[0].directed, "weighted": levels[0].weighted}
    for chunk in range(study.chunks):
        arrays = chunk_arrays(models, results.groupings, sizes, chunk, results.identity)
        path = folder / f"ensemble/chunk_{chunk}.npz"
        save_chunk(path, arrays, list(map(len, levels)), sizes, **kind)


def _save_reconstructed(results: MemoryResults, law: Any, folder: Path) -> None:
    samples, exact = results.keys["reconstructions"], results.keys["exact_flows"]
    path = folder / "reconstructed/chunk_0.npz"
    cuts = results.cuts if isinstance(results, InferredResults) else []
    save_samples(path, law, len(results.network), samples, results.identity, exact, cuts)
