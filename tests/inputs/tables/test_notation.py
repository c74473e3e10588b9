import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netrenorm.inputs.tables.notation import LARGEST, BadNumberError, Notation


def parse(*cells, assume_point=False):
    return Notation(assume_point).parse(pa.array(cells)).tolist()


@given(st.lists(st.floats(-LARGEST, LARGEST), min_size=1))
def test_every_digit_survives(values):
    assert parse(*map(repr, values), assume_point=True) == values


@given(
    st.lists(st.tuples(st.integers(0, 10**9), st.integers(0, 4)), min_size=1, max_size=4),
    st.sampled_from(["", ",", ".", " ", "'"]),
    st.sampled_from(",."),
)
def test_a_number_is_read_rightly_or_called_ambiguous(numbers, thousands, decimal):
    marks = str.maketrans({",": "" if thousands == decimal else thousands, ".": decimal})
    values = [digits / 10**places for digits, places in numbers]
    cells = [f"{v:,.{p}f}".translate(marks) for v, (_, p) in zip(values, numbers, strict=True)]
    try:
        outcome = parse(*cells)
    except BadNumberError as error:
        outcome = str(error)
    assert outcome == values or "ambiguous" in outcome


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234", "0.5"], [1.234, 0.5]),
        (["1,234", "0,123"], [1.234, 0.123]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1.234", "1.234,5"], [1234, 1234.5]),
        (["1,5E+03", "7"], [1500, 7]),
    ],
)
def test_another_cell_settles_an_ambiguous_one(cells, values):
    assert parse(*cells) == values


@pytest.mark.parametrize("cells", [["1.234", "12"], ["1,234"], ["1,234", "0.5"], ["0,5", "1.234"]])
def test_an_unsettled_number_is_refused(cells):
    with pytest.raises(BadNumberError, match="ambiguous"):
        parse(*cells)


def test_a_point_is_assumed_only_to_be_a_decimal_point():
    assert parse("1.234", assume_point=True) == [1.234]
    with pytest.raises(BadNumberError, match="ambiguous"):
        parse("1,234", assume_point=True)


@pytest.mark.parametrize("assume_point", [True, False])
def test_a_table_keeps_one_decimal_mark_across_its_batches(assume_point):
    notation = Notation(assume_point)
    notation.parse(pa.array(["0.5"]))
    with pytest.raises(BadNumberError, match="does not fit"):
        notation.parse(pa.array(["0,5"]))


@pytest.mark.parametrize("assume_point", [True, False])
@pytest.mark.parametrize("cell", ["inf", "1e308", "-", "#DIV/0!", "1,23,4", "5%", "1 2", "0x10"])
def test_what_is_not_a_finite_number_is_refused(cell, assume_point):
    with pytest.raises(BadNumberError) as caught:
        parse("1", cell, assume_point=assume_point)
    assert caught.value.index == 1


def test_each_publishers_mark_for_a_missing_value_is_known():
    assert np.isnan(parse("", ".", "..", "NA", "n/a", "NULL", "nan")).all()
