"""The compiled scanner may decline a block, but must never read one differently."""

import os
import subprocess
import sys
from collections import defaultdict
from decimal import Decimal

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs.made_up_files import BACI, COUNTRY_LIST, RESAVED, write

from netrenorm.errors import InputError
from netrenorm.inputs.trade import baci_totals
from netrenorm.inputs.trade.baci_scan import scan_rows
from netrenorm.inputs.trade.flows import read_trade

COLUMNS = {"year": 0, "exporter": 1, "importer": 2, "product": 3, "value": 4}
CODES = st.sampled_from([4, 8, 9999])
VALUES = st.from_regex(r"[0-9]{1,11}(\.[0-9]{0,3})?", fullmatch=True)


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scan")
    countries = write(folder / "list.csv", COUNTRY_LIST)

    def outcome(content, compiled, threads=1, block=10**6):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(baci_totals, "_WORTH_COMPILED", 0 if compiled else 10**9)
            patch.setattr(baci_totals, "_BLOCK", block)
            patch.setattr(pa, "cpu_count", lambda: threads)
            try:
                trade = read_trade(write(folder / "rows.csv", content), 2011, countries)
            except InputError as error:
                return str(error)
        return trade.flows.to_numpy().tolist()

    return outcome


@pytest.mark.slow
@given(
    st.lists(st.tuples(CODES, CODES, st.integers(0, 999_999), VALUES), min_size=1, max_size=30),
    st.sampled_from([",.", ";,", "\t."]),
    st.sampled_from([0, 15]),
    st.sampled_from(["\n", "\r\n"]),
)
def test_the_scanner_adds_up_exactly(rows, marks, padding, end):
    exact, text = defaultdict(Decimal), ""
    for i, j, k, value in rows:
        exact[i * 10_000 + j] += 1000 * Decimal(value)
        cells = [2011, i, j, f"{k:06}", value.replace(".", marks[1]), "NA"]
        text += marks[0].join(str(cell).rjust(padding) for cell in cells) + end
    pairs, dollars, flows = scan_rows(text.encode(), COLUMNS, 6, *marks, 2011, 10_000)
    assert {pair: dollars[pairs == pair].sum() for pair in pairs.tolist()} == exact
    assert flows.tolist() == [(i * 10_000 + j) << 32 | k for i, j, k, _ in rows]


@pytest.mark.slow
@settings(max_examples=200)
@given(
    st.integers(BACI.index("\n") + 1, len(BACI)),
    st.integers(0, 3),
    st.sampled_from([*'07.,-e" \t\r\n\0é', "", "9" * 11, "9" * 20, "0" * 13, "NA"]),
)
def test_a_damaged_file_has_the_same_outcome_with_the_scanner(outcome, place, removed, inserted):
    damaged = BACI[:place] + inserted + BACI[place + removed :]
    assert outcome(damaged, compiled=True) == outcome(damaged, compiled=False)


@pytest.mark.slow
@pytest.mark.parametrize("form", RESAVED)
def test_each_form_has_the_same_totals_with_the_scanner(outcome, form):
    assert outcome(RESAVED[form](BACI), compiled=True, block=64) == outcome(BACI, compiled=False)


@pytest.mark.parametrize("threads", [1, 2, 8])
def test_blocks_that_the_scanner_declines_join_the_others(outcome, threads):
    rows = "".join(f"2011,4,8,{k},{'1e-03' if k % 500 == 0 else 0.001},NA\n" for k in range(3000))
    text = "t,i,j,k,v,q\n" + rows
    assert outcome(text, True, threads, 1000) == [["4", "8", 3.0]]
    assert "row 3002" in outcome(text + "2011,4,8,1,-1,NA\n", True, threads, 1000)


@pytest.mark.slow
@pytest.mark.parametrize("threads", [1, 2])
def test_omp_num_threads_limits_the_threads(threads):
    program = (
        "import threading; from netrenorm.inputs.trade.baci_totals import _in_order; "
        "work = _in_order(lambda _: threading.get_ident(), iter(range(200))); "
        "print(len({thread for _, thread in work} - {threading.get_ident()}))"
    )
    environment = os.environ | {"OMP_NUM_THREADS": str(threads)}
    helpers = subprocess.check_output([sys.executable, "-c", program], env=environment)
    assert int(helpers) == threads - 1
