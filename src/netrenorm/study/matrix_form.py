"""A model whose factor has structure, written out for the work that needs one matrix."""

from netrenorm.model import MultiscaleModel
from netrenorm.numerics.terms import as_one_matrix, has_structure

# Up to here a rival or a reconstruction writes the factor out, which takes 128 MB.
MOST_EXPANDED_NODES = 4000


def as_matrices(model: MultiscaleModel) -> MultiscaleModel:
    """The same model, with one term for each way of linking, whose f is 1 or a matrix."""
    if not has_structure(model.terms):
        return model
    ways = ([term for term in model.terms if term.one_way == way] for way in (True, False))
    return MultiscaleModel.from_terms([as_one_matrix(some) for some in ways if some], model.marks)
