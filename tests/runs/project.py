"""A user's folder with small simulated inputs, and Snakemake run on it."""

import hashlib
import itertools
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from fnmatch import fnmatch
from pathlib import Path

import numpy as np
import pytest
import yaml
from inputs.made_up_files import zipped

REPOSITORY = Path(__file__).resolve().parents[2]
ISO3 = [
    "ARG",
    "AUS",
    "BRA",
    "CAN",
    "CHL",
    "EGY",
    "GHA",
    "ISL",
    "JPN",
    "KEN",
    "MNG",
    "NAM",
    "NPL",
    "NZL",
    "PER",
    "URY",
]
# A name that would be markup in a page, mathematics in a figure and a formula in a spreadsheet.
ODD_NAME = "=<b>$x_{$</b>"

ABOUT_RESULTS = ("OUTDATED.txt", "versions.json")
SUMMARIES = {"claims.csv", "index.html"}

QUICK = {
    "samples": 40,
    "reconstructions": 2,
    "example": {"levels": [100, 50]},
    "annealed": {"alpha": [0.5], "nodes": 40, "levels": [-1, 0, 1], "realizations": 2},
    "figures": {"dpi": 50, "formats": ["png"]},
}
SMALL = {
    "years": [2011],
    "trade": "raw data/baci.zip",
    "gdp": "raw data/gdp.csv",
    "distances": "raw data/geodist.csv",
    "credit": f"Simulated for tests {ODD_NAME}",
}
NETWORKS = {
    "firms": {
        "edges": "raw data/edges.csv",
        "nodes": "raw data/nodes.csv",
        "coordinates": ["lon", "lat"],
        "chunk_size": 20,
        "simulated": True,
    },
    "towns": {
        "edges": "raw data/town_edges.csv",
        "nodes": "raw data/nodes.csv",
        "edges_between": "town",
        "simulated": True,
    },
}


def write_trade_files(folder):
    rng = np.random.default_rng(0)
    gdp = rng.lognormal(25, 1.5, len(ISO3)).round()
    place = rng.uniform(0, 8000, (len(ISO3), 2))
    distance = np.linalg.norm(place[:, None] - place, axis=2).round() + 100
    pairs = list(itertools.combinations(range(len(ISO3)), 2))
    listing = "".join(f"{k + 1},Land {code},{code[:2]},{code}\n" for k, code in enumerate(ISO3))
    members = {"country_codes_V1.csv": "country_code,country_name,country_iso2,country_iso3\n"}
    members["country_codes_V1.csv"] += listing
    for year in (2010, 2011):
        members[f"BACI_HS92_Y{year}_V1.csv"] = "t,i,j,k,v,q\n" + "".join(
            f"{year},{i + 1},{j + 1},010121,{rng.uniform(1, 99):.3f},NA\n"
            for i, j in pairs
            if rng.random() < -np.expm1(-3e-19 * gdp[i] * gdp[j] / distance[i, j])
        )
    (folder / "baci.zip").write_bytes(zipped(members))
    rows = (f"{c},{y},{x:.0f}\n" for c, x in zip(ISO3, gdp, strict=True) for y in (2010, 2011))
    (folder / "gdp.csv").write_text("country,year,value\n" + "".join(rows))
    cells = itertools.product(enumerate(ISO3), repeat=2)
    rows = (f"{a},{b},{distance[i, j]}\n" for (i, a), (j, b) in cells)
    # Snakemake itself compares the content of files under 1 MB, which would hide a fault.
    (folder / "geodist.csv").write_text("iso_o,iso_d,distwces\n" + "".join(rows) + "\n" * 2**20)


def write_network_files(folder, nodes=40):
    rng = np.random.default_rng(1)
    fitness = rng.lognormal(0, 1, nodes).round(3)
    names = [ODD_NAME, *(f"Firm {k}" for k in range(1, nodes))]
    rows = (
        f"n{k},{fitness[k]},{names[k]},t{k // 2},r{k // 6},{k % 7},{k // 7}\n" for k in range(nodes)
    )
    (folder / "nodes.csv").write_text("id,fitness,name,town,region,lon,lat\n" + "".join(rows))
    pairs = itertools.combinations(range(nodes), 2)
    links = [(i, j) for i, j in pairs if rng.random() < -np.expm1(-0.04 * fitness[i] * fitness[j])]
    (folder / "edges.csv").write_text("source,target\n" + "".join(f"n{i},n{j}\n" for i, j in links))
    between = sorted({f"t{i // 2},t{j // 2}\n" for i, j in links if i // 2 != j // 2})
    (folder / "town_edges.csv").write_text("source,target\n" + "".join(between))


def require(condition, reason):
    """Skip a test whose tools this machine lacks. CI installs them all, so there it fails."""
    if not condition:
        (pytest.fail if os.environ.get("NETRENORM_SKIP_NOTHING") else pytest.skip)(reason)


class Project:
    def __init__(self, folder, repository=REPOSITORY):
        self.folder, self.repository = Path(folder), repository
        self.results = self.folder / "results"

    @classmethod
    def create(cls, parent, **config):
        project = cls(parent / "my project")
        (project.folder / "config").mkdir(parents=True)
        (project.folder / "raw data").mkdir()
        write_trade_files(project.folder / "raw data")
        write_network_files(project.folder / "raw data")
        project.config = QUICK | {"datasets": {"small": SMALL}, "networks": NETWORKS} | config
        return project

    def copy(self, parent):
        return Project(shutil.copytree(self.folder, parent / "a copy"), self.repository)

    @property
    def config(self):
        return yaml.safe_load((self.folder / "config/config.yaml").read_text())

    @config.setter
    def config(self, config):
        (self.folder / "config/config.yaml").write_text(yaml.safe_dump(config))

    def command(self, *arguments, cores=2):
        options = ["--snakefile", self.repository / "Snakefile", "--directory", self.folder]
        cores = ["--cores", str(cores)] if cores else []
        return [sys.executable, "-m", "snakemake", *map(str, [*arguments, *options, *cores])]

    def netrenorm(self, *arguments):
        return [sys.executable, "-c", "from netrenorm.cli import main; main()", *arguments]

    def run(self, *arguments, cores=2, **options):
        return execute(self.command(*arguments, cores=cores), cwd=self.folder, **options)

    @contextmanager
    def frozen(self, command, at):
        """A run that is stopped once the file `at` exists, and killed at the end of the block."""
        with (self.folder / "frozen.txt").open("w") as said:
            options = {"stdout": said, "stderr": said, "cwd": self.folder}
            # A shell's background job ignores Ctrl-C, and would pass that on.
            options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
            run = subprocess.Popen(command, start_new_session=True, **options)
        try:
            while not (self.folder / at).exists():
                assert run.poll() is None, (self.folder / "frozen.txt").read_text()
                time.sleep(0.005)
            os.killpg(run.pid, signal.SIGSTOP)
            yield run
        finally:
            with suppress(ProcessLookupError):
                os.killpg(run.pid, signal.SIGKILL)
            run.wait()

    def planned(self, *arguments):
        """The result files that a run would write."""
        outputs = re.findall(r"^ +output: (.*)$", self.run(*arguments, "--dry-run"), re.M)
        return set(re.findall(r"results/([^ ,]+)", " ".join(outputs)))

    def matching(self, *patterns):
        return {name for name in self.checksums() if any(fnmatch(name, p) for p in patterns)}

    def outdated(self):
        listing = self.results / "OUTDATED.txt"
        return set(listing.read_text().partition("\n\n")[2].split()) if listing.exists() else set()

    def rebuilt(self, *arguments):
        """Run, and return the result files that were written. What it printed is kept as `said`."""
        before = self._each(lambda file: file.stat().st_mtime_ns)
        self.said = self.run(*arguments)
        after = self._each(lambda file: file.stat().st_mtime_ns)
        return {name for name in after if after[name] != before.get(name)}

    def checksums(self):
        return self._each(lambda file: hashlib.sha256(file.read_bytes()).hexdigest())

    def _each(self, read):
        """Over the steps' own files, without what the run records about them."""
        files = (
            file
            for file in self.results.rglob("*")
            if file.is_file() and not (file.suffix == ".made" or file.name in ABOUT_RESULTS)
        )
        found = {}
        for file in sorted(files):
            # The folder of graphs is one output.
            if (name := file.relative_to(self.results)).parent.name == "graphs":
                found.setdefault(name.parent.as_posix(), []).append(read(file))
            else:
                found[name.as_posix()] = read(file)
        return found


def execute(command, *, succeeds=True, env=None, **options):
    """Run a command, and return all that it printed."""
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env=os.environ | (env or {}),
        timeout=900,
        **options,
    )
    assert (done.returncode == 0) == succeeds, done.stdout[-6000:]
    return done.stdout


def assert_quiet(said, entry):
    """The run took one screen or two, and ended by saying where to look."""
    lines = said.splitlines()
    assert len(lines) < 80
    assert max(map(len, lines)) <= 400
    assert re.fullmatch(rf"Open /.*/results/{entry}/index.html", lines[-1])


def assert_same_results(project, reference, at_least):
    """Each file that `project` made is, byte for byte, the reference's."""
    made, expected = project.checksums(), reference.checksums()
    assert len(made) >= at_least
    assert [name for name in made if made[name] != expected.get(name)] == []
