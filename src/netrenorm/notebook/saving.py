"""Results in memory, written as the workflow's files and page."""

from pathlib import Path

from netrenorm.errors import InputError
from netrenorm.notebook.memory_results import MemoryResults
from netrenorm.notebook.plots import figure_makers, styled
from netrenorm.records.progress import begin, progress
from netrenorm.report.figures.style import save_figures
from netrenorm.report.page.entry import entry_page
from netrenorm_config.page_layout import entry_captions, page_section
from netrenorm_config.products import page_inputs, study_files


def save_results(results: MemoryResults, folder: Path) -> Path:
    """The page's path."""
    study, formats = results.given.study, results.given.settings["figures"]["formats"]
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(
            f"{folder} is not an empty folder, and its files would mix with these results. "
            "Name a new one, or delete it."
        )
    (folder / "figures").mkdir(parents=True)
    for name, write in progress(results.writers().items(), "Writing the tables"):
        (folder / name).parent.mkdir(exist_ok=True)
        write(folder / name)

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
