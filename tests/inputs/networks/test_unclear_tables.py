"""A guess stands only on good evidence, and a refusal offers options that work."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs.made_up_files import links_of, zipped
from inputs.networks.planted_tables import KINDS, planted_links, planted_table

from netrenorm.cli.analyze import make_parser
from netrenorm.cli.options import chosen_keys
from netrenorm.errors import InputError

PARSER = make_parser()
RING = [(k, (k + step) % 12) for k in range(12) for step in (1, 5)]


def keys_of(options):
    return chosen_keys(PARSER.parse_args(["file", *shlex.split(options)]))


def hints_for(load, *files, **choices):
    """The keys that each hint sets when it is typed, and the nodes and links that it promises."""
    with pytest.raises(InputError) as refusal:
        load(*files, **choices)
    found = re.findall(r"^  (--.*) \(([\d,]+) nodes, ([\d,]+) link", str(refusal.value), re.M)
    return [(keys_of(hint), *(int(n.replace(",", "")) for n in sizes)) for hint, *sizes in found]


def pairs_of(network):
    return set(map(frozenset, network.ids[network.edges].tolist()))


def lines(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=8, derandomize=True)
@given(st.integers(0, 2**32), st.integers(25, 120))
def test_the_first_hint_gives_the_planted_network_and_all_keep_their_word(load, kind, seed, nodes):
    text, planted = planted_table(kind, seed, nodes)
    hints = hints_for(load, text)
    assert pairs_of(load(text, **hints[0][0])) == planted
    for keys, *promised in hints:
        network = load(text, **keys)
        assert [len(network), len(network.edges)] == promised


@pytest.mark.slow
@settings(max_examples=30, derandomize=True)
@given(st.integers(0, 2**32), st.integers(40, 200), st.booleans())
def test_a_plain_weighted_list_needs_no_hint_however_it_is_sorted(load, seed, nodes, by_weight):
    rng = np.random.default_rng(seed)
    links = planted_links(rng, nodes)
    weights = rng.geometric(0.3, len(links))
    weights = np.sort(weights) if by_weight else weights
    network = load(lines(np.c_[links, weights]), weighted=True)
    assert pairs_of(network) == set(map(frozenset, links.astype(str).tolist()))
    assert network.weights.sum() == weights.sum()


def test_a_hint_goes_on_from_the_table_to_its_ends_and_its_weight(load, said):
    table = "who,whom,men,women\n" + lines(((f"p{i}", f"p{j}", 2, 3) for i, j in RING), ",")
    content = zipped({"2019 all.csv": table, "2020.csv": table})
    keys = hints_for(load, content, weighted=True)[0][0]
    columns = {"source": "who", "target": "whom", "weight": "men"}
    assert keys == {"sheet": "2019 all.csv", "columns": columns}
    assert not said.messages
    assert load(content, weighted=True, **keys).weights.sum() == 48


def test_a_reading_that_fails_is_not_offered(load):
    table = "source,target,gain,usd,tons\na,b,-1,5,7\nb,c,2,6,8\n"
    offered = [keys["columns"] for keys, *_ in hints_for(load, table, weighted=True)]
    assert offered == [{"weight": "usd"}, {"weight": "tons"}]
    with pytest.raises(InputError, match=r"weight=gain, the next fault is this: .*negative"):
        load("source,target,gain,loss\na,b,-1,-2\n", weighted=True)


@pytest.mark.parametrize("order", [list, sorted], ids=["by time", "by pair"])
def test_times_that_start_small_are_no_weights(load, said, order):
    rows = order((i, j, 20 * k + 20) for k, (i, j) in enumerate(RING * 3))
    assert set(load(lines(rows), weighted=True).weights) == {3}
    assert "rises as time does" in said.text


@pytest.mark.parametrize(
    ("first", "count"), [("0 6", 25), ("40 41", 25), ("12 24", 24), ("Friends 2020", 24)]
)
@pytest.mark.parametrize("delimiter", ["\t", ","])
def test_a_first_row_with_spaces_is_a_link_unless_it_is_a_title(load, first, count, delimiter):
    assert len(load(f"{first}\n{lines(RING, delimiter)}").edges) == count


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_the_weight_is_found_among_networkx_s_attributes(load, delimiter):
    rows = [(1, 2, {"mode": "a, b", "weight": 2.5}), (2, 3, {"weight": 4, "open": True})]
    assert links_of(load(lines(rows, delimiter), weighted=True)) == {"1-2": 2.5, "2-3": 4}


def test_r_s_row_numbers_need_no_quotes_but_a_tree_is_not_taken_for_them(load):
    rows = lines((k, i, j) for k, (i, j) in enumerate(RING, 1))
    assert pairs_of(load("from to\n" + rows)) == pairs_of(load(lines(RING)))
    with pytest.raises(InputError, match="more cells"):
        load("from to\n" + lines((k, k // 2, 50 + k) for k in range(1, 20)))


def test_the_column_that_splits_repeated_rows_is_named_with_an_option_that_works(load, said):
    rows = [(i, j, year, 7 * i + year % 3) for year in (2001, 2002) for i, j in RING]
    table = "source,target,wave,tons\n" + lines(rows[:-4], ",")
    load(table)
    option = re.search(r"differ in 'wave'.*\((--where .*)\)", said.text)[1]
    assert len(load(table, **keys_of(option)).edges) == 20


@pytest.mark.parametrize("ends", [["source", "target"], ["target", "source"]])
@pytest.mark.parametrize("weighted", [False, True])
def test_totals_under_codes_of_their_own_are_named(load, said, ends, weighted):
    flows = pd.DataFrame([(i, j, 1 + i * j % 7) for i, j in RING], columns=[*ends, "n"])
    load(flows.to_csv(index=False), directed=True, weighted=weighted)
    assert "sum of the other" not in said.text
    totals = flows.groupby(ends[0], as_index=False)["n"].sum()
    table = pd.concat([flows, *(totals.assign(**{ends[1]: code}) for code in (96, 97))])
    load(table.to_csv(index=False), directed=True, weighted=weighted)
    keys = keys_of(re.search(r"sum of the other.*\((--exclude .*)\)", said.text)[1])
    network = load(table.to_csv(index=False), directed=True, weighted=True, **keys)
    assert (len(network), network.weights.sum()) == (12, flows["n"].sum())


def test_rounded_ids_are_refused_or_warned_of(load, said):
    for form in ("{:.5E}", "{:.5e}"):
        rows = ([form.format(360470000000000 + 10**10 * end) for end in link] for link in RING)
        with pytest.raises(InputError, match=r"row 2.* rounded"):
            load("from,to\n" + lines(rows, ","))
    load(lines((10**17 + 1000 * i, 10**17 + 1000 * j) for i, j in RING))
    assert "keeps only 15 digits" in said.text


def test_a_measurement_is_known_by_a_word_of_its_name(load):
    rows = [(k, k % 3, k % 8, k % 8, k % 8) for k in range(12)]
    nodes = "id,kind,all.degree,n_papers,size_class\n" + lines(rows, ",")
    assert list(load(lines(RING), nodes).groups) == ["kind", "size_class"]
