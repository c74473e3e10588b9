"""What shows only in a fresh interpreter: threads, imports, and the cache of compiled code."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import netrenorm

DIGESTS = """
import hashlib
import numpy as np
from netrenorm import MultiscaleModel
from netrenorm import coarse_grain
from netrenorm.statistics import local_properties
from netrenorm.statistics import packed_properties

def show(*arrays):
    print(hashlib.sha256(b"".join(np.asarray(a).tobytes() for a in arrays)).hexdigest())

rng = np.random.default_rng(0)
for nodes, links in ((60_000, 900_000), (1200, 100_000), (200, 10_000)):
    fitness, dyadic = 1 / rng.standard_normal(nodes) ** 2, None
    if nodes < 2000:
        dyadic = rng.random((nodes, nodes))
        dyadic = dyadic + dyadic.T
    model = MultiscaleModel.fit(fitness, links, dyadic)
    graph, labels = model.sample(1), rng.integers(nodes // 2, size=nodes)
    coarse = coarse_grain(graph, labels)
    for drawn in (graph, coarse, model.sample_given(coarse, labels, 2)):
        show(drawn.indptr, drawn.indices, *local_properties(drawn)[:4])
    show(model.delta, model.expected_degrees(), model.coarse_grain(labels).expected_links())
    show(model.log_likelihood(graph), MultiscaleModel.fit_likelihood(fitness, graph, dyadic).delta)
show(*packed_properties(rng.integers(256, size=(400, 2513), dtype=np.uint8), 200)[:4])
"""


def run(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.slow
def test_results_are_the_same_bytes_with_any_number_of_threads():
    names = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")
    one, two, five = (run(DIGESTS, **dict.fromkeys(names, count)).stdout for count in "125")
    assert len(set(one.split())) == 16
    assert one == two == five


@pytest.mark.slow
def test_a_network_of_countries_loads_neither_numba_nor_pandas():
    code = """
import sys
import numpy as np
from netrenorm import MultiscaleModel
from netrenorm import coarse_grain
from netrenorm import graph_statistics
from netrenorm.graphs import from_edges
from netrenorm.graphs import to_edges

model = MultiscaleModel.fit(np.arange(230), 20_000, np.ones((230, 230)))
graph, labels = from_edges(to_edges(model.sample(0)), 230), np.arange(230) // 2
MultiscaleModel.fit_likelihood(model.fitness, graph, model.dyadic)
graph_statistics(model.sample_given(coarse_grain(graph, labels), labels, 0))
print([name for name in ("numba", "pandas", "scipy.optimize") if name in sys.modules])
"""
    assert run(code).stdout.strip() == "[]"


@pytest.mark.slow
@pytest.mark.parametrize("home_is_writable", [True, False])
def test_kernels_run_where_the_package_cannot_be_written_to(tmp_path, home_is_writable):
    package = tmp_path / "site" / "netrenorm"
    source = Path(netrenorm.__file__).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    # A file in a folder's place stops even the superuser, whom permissions do not.
    for folder in "numerics/kernels", "inputs/trade":
        (package / folder / "__pycache__").touch()
    home = tmp_path / "home"
    home.mkdir() if home_is_writable else home.touch()
    code = """
import numpy as np
from netrenorm.inputs.trade import baci_scan
from netrenorm.numerics.kernels import ordering
print(ordering.__file__, ordering.counting_order(np.array([2, 0, 1]))[0])
"""
    folders = {"HOME": str(home), "XDG_CACHE_HOME": str(home), "NUMBA_CACHE_DIR": ""}
    done = run(code, PYTHONPATH=str(package.parent), **folders)
    assert done.stdout.strip() == f"{package / 'numerics/kernels' / 'ordering.py'} [1 2 0]"
    assert any(tmp_path.rglob("*.nbi")) == home_is_writable
    assert ("NUMBA_CACHE_DIR" in done.stderr) != home_is_writable


@pytest.mark.slow
def test_compiled_code_is_reused_until_a_file_that_it_imports_is_edited(tmp_path):
    package = tmp_path / "netrenorm"
    source = Path(netrenorm.__file__).parent
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "inner.py").write_text("from netrenorm.constant import VALUE")
    (package / "outer.py").write_text(
        "from netrenorm.inner import VALUE\n"
        "from netrenorm.numerics.kernels.compiler import kernel\n"
        "@kernel\n"
        "def value(): return VALUE"
    )
    code = "from netrenorm.outer import value; print(value(), len(value.stats.cache_hits))"

    def value_and_hits(constant):
        (package / "constant.py").write_text(f"VALUE = {constant}")
        return run(code, PYTHONPATH=str(tmp_path), NUMBA_CACHE_DIR="").stdout.split()

    assert [value_and_hits(n) for n in (1, 1, 20)] == [["1", "0"], ["1", "1"], ["20", "0"]]
    with (package / "numerics" / "kernels" / "compiler.py").open("a") as compiler:
        compiler.write("# edited")
    assert value_and_hits(20) == ["20", "0"]
