"""Matrices with no labels, and input-output tables, as their own tools write them."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from inputs.made_up_files import RESAVED, links_of, zipped
from scipy import sparse
from scipy.io import savemat

from netrenorm.errors import InputError
from netrenorm.inputs.networks.formats import arrays


def saved(save, *arguments, **keys):
    save(buffer := io.BytesIO(), *arguments, **keys)
    return buffer.getvalue()


WRITERS = {
    "savetxt": lambda a: saved(np.savetxt, a),
    "CSV": lambda a: saved(np.savetxt, a, fmt="%g", delimiter=","),
    "pandas": lambda a: pd.DataFrame(a).to_csv(index=False),
    "npy": lambda a: saved(np.save, a),
    "npy, by columns": lambda a: saved(np.save, np.asfortranarray(a, dtype=">f4")),
    "npz": lambda a: saved(np.savez_compressed, flows=a, sizes=a[0]),
    "CSR": lambda a: saved(sparse.save_npz, sparse.csr_array(a)),
    "COO": lambda a: saved(sparse.save_npz, sparse.coo_matrix(a)),
    "mat": lambda a: saved(savemat, {"A": a, "n": len(a)}),
    "sparse mat": lambda a: saved(savemat, {"A": sparse.csc_array(a)}, do_compression=True),
}
FLOWS = np.array([[0, 2.5, 0, 1], [4, 0, 0, 0], [0, 7, 0, 0], [0, 0, 3, 0]])


def as_matrix(network):
    matrix = np.zeros((len(network),) * 2)
    matrix[tuple(network.edges.T)] = network.weights
    return matrix if network.directed else np.maximum(matrix, matrix.T)


def npy_stating(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, header) + bytes(64)


def sparse_stating(**changes):
    parts = {"format": "csr", "shape": [2, 2], "data": [1.0], "indices": [1], "indptr": [0, 1, 1]}
    return saved(np.savez, **parts | changes)


@pytest.mark.slow
@pytest.mark.parametrize("kind", WRITERS)
@settings(max_examples=6, derandomize=True)
@given(st.integers(0, 2**32), st.integers(4, 14), st.booleans())
def test_each_gives_back_the_matrix_and_its_symmetry(load, kind, seed, size, symmetric):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(1, 80, (size, size)) / 8 * (rng.random((size, size)) < 0.4)
    np.fill_diagonal(matrix, 0)
    matrix[0, 1] = 20
    matrix = matrix + matrix.T if symmetric else matrix
    network = load(WRITERS[kind](matrix), weighted=True)
    assert network.ids.tolist() == list(map(str, range(size)))
    assert network.directed != symmetric
    assert np.array_equal(as_matrix(network), matrix)


@pytest.mark.parametrize("kind", ["CSV", "CSR"])
def test_the_ids_follow_the_order_of_the_node_table(load, kind):
    nodes = "name,fitness\nz,1\ny,2\nx,3\nw,4\n"
    network = load(WRITERS[kind](FLOWS), nodes, weighted=True, exclude=["w"])
    assert links_of(network) == {"z>y": 2.5, "y>z": 4, "x>y": 7}
    with pytest.raises(InputError, match=r"4 rows and no labels.* has 5 nodes"):
        load(WRITERS[kind](FLOWS), nodes + "v,5\n")


@pytest.mark.parametrize("save", [lambda f, v: np.savez(f, **v), savemat], ids=["npz", "mat"])
def test_one_of_several_variables_is_chosen_as_the_sheet(load, save):
    content = saved(save, {"there": FLOWS, "back": FLOWS.T})
    with pytest.raises(InputError, match=r"--sheet back \(4 nodes, 5 links\)"):
        load(content)
    assert np.array_equal(as_matrix(load(content, sheet="back", weighted=True)), FLOWS.T)


class Tripwire:
    def __reduce__(self):
        return pytest.fail, ("It was unpickled",)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (saved(np.save, np.full((2, 2), Tripwire())), "2 × 2, not of numbers"),
        (sparse_stating(data=np.array([Tripwire()])), "cannot be read as a matrix"),
        (pickle.dumps(Tripwire()), "a pickle"),
        (npy_stating((90_000, 90_000)), "too short"),
        (sparse_stating(shape=[10**9, 10**9]), "limit at its size"),
        (sparse_stating(indices=[7]), "cannot be read as a matrix"),
        (saved(np.save, np.ones((5, 2))), "no square matrix.*5 × 2"),
        (saved(np.save, FLOWS * 1j), "not of numbers"),
        (saved(np.save, -FLOWS), "negative weights"),
        (saved(np.save, np.where(FLOWS == 7, np.nan, FLOWS)), "missing weights"),
        (WRITERS["sparse mat"](FLOWS)[:-9], "cut short"),
        (b"MATLAB 7.3 MAT-file" + bytes(600), "-v7"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_matrix_of_numbers_is_refused(load, content, cause):
    with pytest.raises(InputError, match=cause):
        load(content, weighted=True)


@pytest.mark.parametrize("kind", ["npy", "npz", "mat"])
def test_the_size_limit_holds_for_what_is_unpacked(load, monkeypatch, kind):
    monkeypatch.setattr(arrays, "MAX_BYTES", 10**6)
    matrix = np.eye(400)
    packed = saved(savemat, {"A": matrix}, do_compression=True)
    with pytest.raises(InputError, match="more than 1 MB"):
        load(packed if kind == "mat" else WRITERS[kind](matrix))


def with_prefixes():
    codes = ["01T02", "03", "05", "10T12"]
    table = pd.DataFrame(FLOWS, [f"TTL_{c}" for c in codes], [f"D{c}" for c in codes])
    table = table.assign(HFCE=9, EXPO=8)
    table.loc["TXS_INT_FNL"] = table.loc["VALU"] = 1
    return table


def with_two_labels(names=("region", "sector")):
    labels = pd.MultiIndex.from_product([["north", "south"], ["food", "ore"]], names=names)
    return pd.DataFrame(FLOWS, labels, labels)


@pytest.mark.parametrize(
    "content",
    [
        with_two_labels().to_csv(sep="\t"),
        saved(with_two_labels().to_excel),
        with_two_labels(names=None).to_csv(),
    ],
    ids=["pymrio", "merged cells", "unnamed"],
)
def test_the_first_of_two_labels_is_a_grouping(load, content):
    network = load(content, weighted=True)
    assert network.ids.tolist() == ["north_food", "north_ore", "south_food", "south_ore"]
    assert [list(labels) for labels in network.groups.values()] == [["north"] * 2 + ["south"] * 2]
    assert np.array_equal(as_matrix(network), FLOWS)


@pytest.mark.slow
@pytest.mark.parametrize("form", RESAVED)
@pytest.mark.parametrize(
    "text",
    [with_prefixes().to_csv(), with_two_labels().to_csv(), WRITERS["CSV"](FLOWS).decode()],
    ids=["prefixes", "two labels", "no labels"],
)
def test_a_matrix_that_is_saved_again_stays_the_same(load, text, form):
    assert np.array_equal(as_matrix(load(RESAVED[form](text), weighted=True)), FLOWS)


def test_two_kinds_of_node_that_are_both_counted_are_not_made_one(load):
    table = pd.DataFrame(FLOWS, [f"bank{k}" for k in "1234"], [f"firm{k}" for k in "1234"])
    with pytest.raises(InputError, match="A matrix needs the same ids"):
        load(table.to_csv())


def test_value_added_is_no_node_among_codes_of_countries_and_industries(load):
    codes = ["AUT_A", "AUT_B", "ROW_A", "ROW_B"]
    table = pd.DataFrame(np.vstack([FLOWS, np.ones(4)]), [*codes, "VA"], codes)
    assert load(table.to_csv()).ids.tolist() == codes


def test_the_sides_are_matched_in_any_order_and_a_missing_diagonal_is_no_link(load):
    table = with_prefixes()
    assert np.array_equal(as_matrix(load(table.iloc[:, ::-1].to_csv(), weighted=True)), FLOWS)
    text = WRITERS["CSV"](np.where(np.eye(4), np.nan, FLOWS))
    assert np.array_equal(as_matrix(load(text, weighted=True)), FLOWS)


def test_two_codes_of_a_series_are_no_ends(load):
    with pytest.raises(InputError, match="no columns known to be the ends"):
        load(with_prefixes().set_axis([*"abcdef"]).to_csv())


def test_the_limit_for_arrays_leaves_tables_alone(load, monkeypatch):
    monkeypatch.setattr(arrays, "MAX_BYTES", 5)
    assert len(load("source,target\na,b\n")) == 2


def test_an_archive_may_hold_the_nodes_beside_the_matrix(load):
    nodes = "id,team\nz,p\ny,p\nx,q\nw,q\n"
    network = load(zipped({"flows.npy": WRITERS["npy"](FLOWS), "nodes.csv": nodes}), weighted=True)
    assert network.ids.tolist() == [*"zyxw"]
    assert np.array_equal(as_matrix(network), FLOWS)
