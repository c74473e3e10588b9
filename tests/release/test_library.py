"""A program or command written against an earlier release gets the answers that it got then."""

import json
from pathlib import Path

import numpy as np
import pytest
from release import family_program, program

import netrenorm
from netrenorm.cli.analyze import make_parser


def stored(release, name):
    return json.loads((Path(__file__).parent / release / f"{name}.json").read_text())


# Fits to a graph stop at a gradient of about 1e-8, so a new solver may move later digits.
@pytest.mark.parametrize(
    ("release", "written", "rtol"), [("a866097", program, 1e-9), ("ce1423a", family_program, 1e-6)]
)
def test_the_program_gets_the_same_answers(release, written, rtol):
    answers = written.answers()
    for name, then in stored(release, "answers").items():
        np.testing.assert_allclose(answers[name], then, rtol=rtol, err_msg=name)


@pytest.mark.parametrize("release", ["a866097", "ce1423a"])
def test_each_argument_keeps_its_name_place_and_default_and_new_ones_are_optional(release):
    signatures = program.signatures()
    for name, then in stored(release, "signatures").items():
        assert signatures[name][: len(then)] == then, name
        assert all("_empty" not in default for *_, default in signatures[name][len(then) :]), name


def test_each_option_of_analyze_takes_what_it_took():
    options = {flag: one for one in make_parser()._actions for flag in one.option_strings}
    for flag, (values, choices) in stored("ce1423a", "options").items():
        assert options[flag].nargs in (values, *["+"] * (values is None)), flag
        assert set(choices) <= set(options[flag].choices or choices), flag


@pytest.mark.parametrize("value", program.BY_HOME)
def test_the_package_and_the_home_module_give_the_same_object(value):
    assert getattr(netrenorm, value.__name__) is value
