"""What a config means: its entries, their raw files, and the results that each one yields.

The Snakefile, the command and `netrenorm.analyze` all read it. It is not public. It stands beside
the library, and imports none of it, since a Snakefile may have another version of that in use.
"""

from pathlib import Path

LIBRARY = Path(__file__).resolve().parents[1] / "netrenorm"
# What holds workflow/: a folder inside the library in a wheel, and otherwise the checkout.
ROOT = LIBRARY / "_workflow" if (LIBRARY / "_workflow").is_dir() else LIBRARY.parents[1]
STATE = Path(".snakemake/netrenorm")
