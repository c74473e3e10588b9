"""A program written against release 0.1.0 gets the answers that it got then."""

import json
from pathlib import Path

import numpy as np
import pytest
from release import program

import netrenorm

RELEASE = Path(__file__).with_name("0.1.0")


def test_the_program_gets_the_same_answers():
    answers = program.answers()
    for name, then in json.loads((RELEASE / "answers.json").read_text()).items():
        np.testing.assert_allclose(answers[name], then, rtol=1e-9, err_msg=name)


def test_each_argument_keeps_its_name_place_and_default_and_new_ones_are_optional():
    signatures = program.signatures()
    for name, then in json.loads((RELEASE / "signatures.json").read_text()).items():
        assert signatures[name][: len(then)] == then, name
        assert all("_empty" not in default for *_, default in signatures[name][len(then) :]), name


@pytest.mark.parametrize("value", program.BY_HOME)
def test_the_package_and_the_home_module_give_the_same_object(value):
    assert getattr(netrenorm, value.__name__) is value
