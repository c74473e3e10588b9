"""What the Snakefile needs in order to plan a run: settings, raw files, and what has changed.

It runs inside Snakemake's own process, so it imports neither the library nor NumPy. Only `step`
does, which is the scripts' side of it.
"""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SCRIPTS = ROOT / "scripts"
# A checkout keeps the library under src/. A wheel keeps the workflow inside the library.
LIBRARY = ROOT / "src" / "netrenorm" if (ROOT / "src").is_dir() else ROOT.parent
RESULTS = Path("results")
STATE = Path(".snakemake/netrenorm")
