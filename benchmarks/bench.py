"""Run contenders, compare their answers, and print what was found."""

import json
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

ROOT = Path(__file__).resolve().parent.parent
_RELEASED = {
    *("sample", "clustering", "fit", "fit_and_degrees"),
    *("read_trade", "whole_flow", "with_distances", "packed"),
}
# graph-tool installs no metadata.
_PROBE = """
from importlib import import_module, metadata, util
if util.find_spec({module!r}):
    versions = [found.version for found in metadata.distributions(name={package!r})]
    print(versions[0] if versions else import_module({module!r}).__version__.split()[0])
"""


class Measured(NamedTuple):
    name: str
    seconds: float
    peak: int  # bytes, of the whole process
    answer: Any
    cpu: float


@dataclass
class Bench:
    """`interpreters` are searched in order for each peer. `release` has an earlier netrenorm."""

    folder: Path
    interpreters: list[str]
    quick: bool
    repeats: int
    release: str | None = None
    disagreements: list[str] = field(default_factory=list)

    def size(self, full: int, quick: int) -> int:
        return quick if self.quick else full

    def save(self, name: str, array: Any) -> str:
        np.save(self.folder / f"{name}.npy", array)
        return str(self.folder / f"{name}.npy")

    def measure(
        self,
        name: str,
        contender: str,
        python: str = sys.executable,
        repeats: int | None = None,
        **arguments: Any,
    ) -> Measured:
        """One measurement. What the release can do too is then measured there, and compared."""
        found = self._measure(name, contender, python, repeats, arguments)
        if self.release and contender.removeprefix("ours.") in _RELEASED:
            then = self._measure("the release", contender, self.release, repeats, arguments)
            ratio = then.seconds / found.seconds
            self.target(f"{ratio:.2f}× as fast as the release", "1×, within 10%", ratio >= 0.9)
        return found

    def _measure(
        self, name: str, contender: str, python: str, repeats: int | None, arguments: dict[str, Any]
    ) -> Measured:
        output = self.folder / "measured.npz"
        job = {"contender": contender, "arguments": arguments, "output": str(output)}
        job_text = json.dumps(job | {"repeats": repeats or self.repeats})
        subprocess.run([python, "-m", "benchmarks.worker", job_text], cwd=ROOT, check=True)
        with np.load(output) as found:
            seconds, cpu, peak = float(found["seconds"]), float(found["cpu"]), int(found["peak"])
            print(f"  {name:<34}{seconds:10.4f} s{cpu:10.3f} s CPU{peak / 1e6:9.0f} MB peak")
            return Measured(name, seconds, peak, found["answer"], cpu)

    def peer(
        self, package: str, contender: str, note: str = "", **arguments: Any
    ) -> list[Measured]:
        """One measurement, or none if no interpreter has the package."""
        probe = _PROBE.format(package=package, module=package.replace("-", "_"))
        for python in self.interpreters:
            found = subprocess.run(
                [python, "-c", probe], capture_output=True, text=True, check=True
            )
            if version := found.stdout.strip():
                return [self.measure(f"{package} {version}{note}", contender, python, **arguments)]
        print(f"  {package + note:<34}not installed")
        return []

    def check(self, what: str, error: float, limit: float) -> None:
        agrees = error <= limit
        print(f"  {'agrees' if agrees else 'DISAGREES'}: {what} {error:.2g} (limit {limit:g})")
        if not agrees:
            self.disagreements.append(what)

    def compare(self, ours: Any, theirs: Any, what: str, limit: float) -> None:
        error = np.inf
        if np.shape(ours) == np.shape(theirs):
            error = np.max(np.abs(ours - theirs) / np.maximum(np.abs(theirs), 1e-300))
        self.check(f"{what}, relative difference", float(error), limit)

    def target(self, finding: str, goal: str, met: bool) -> None:
        verdict = "" if self.quick else f" (target {goal}: {'met' if met else 'MISSED'})"
        print(f"  => {finding}{verdict}")

    def speedup(self, ours: Measured, peers: list[Measured], goal: float) -> None:
        if peers:
            best = min(peers, key=lambda peer: peer.seconds)
            ratio = best.seconds / ours.seconds
            self.target(f"{ratio:,.1f}× as fast as {best.name}", f"{goal}×", ratio >= goal)
