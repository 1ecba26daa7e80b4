"""Traps in building a model in Python."""

from fractions import Fraction

import numpy as np
import pytest

import binenc


@pytest.fixture
def pumps():
    return binenc.Component("P", 0.9, values=[0, 100]).copies(3)


@pytest.mark.parametrize(
    ("condition", "truth"),
    [
        (lambda group: group == 100, "0.972"),
        (lambda group: group != 0, "0.972"),
        (lambda group: group >= "100", "0.972"),
        (lambda group: np.int64(50) < group, "0.972"),
        (lambda group: group < 100, "0.028"),
        (lambda group: group <= 0, "0.028"),
    ],
)
def test_a_group_compares_with_a_number_member_by_member(pumps, condition, truth):
    model = binenc.Model(pumps, binenc.atleast(2, condition(pumps)))
    assert binenc.probability(model, exact=True).probability == Fraction(truth)


def test_a_group_is_otherwise_a_tuple(pumps):
    plain = tuple(pumps)
    assert (pumps == plain, pumps != plain, hash(pumps) == hash(plain)) == (True, False, True)
    assert (len(pumps + plain), len(pumps * 2), len(2 * pumps), pumps == ()) == (6, 6, 6, False)


def test_groups_are_checked(pumps):
    stranger = binenc.Component("Q", 0.5)
    for group, words in ([stranger], "not a component of this"), ("P1", "not a list"), ([pumps[0]] * 2, "twice"):
        with pytest.raises(binenc.InputError, match=words):
            binenc.Model(pumps, sum(pumps), groups={"G": group})


def test_a_namesake_is_not_merged():
    listed, other = binenc.Component("A", 0.9), binenc.Component("A", 0.5)
    with pytest.raises(binenc.InputError, match="two different components are called 'A'"):
        binenc.Model([listed], other)
    with pytest.raises(binenc.InputError, match="two different components"):
        binenc.probability(binenc.Model([listed], listed), other == 1)
    assert binenc.probability(binenc.Model([listed], binenc.Component("A", 0.9))).probability == 0.9


def test_symmetric_functions_take_numpy_integers():
    function = binenc.Symmetric(np.int64(100), np.array([70, 99]))
    assert function == binenc.Symmetric(100, [70, 99])
    assert binenc.Symmetric.at_least(np.int32(64), np.int8(100)) == binenc.Symmetric(100, range(64, 101))


def test_values_in_any_order_are_sorted_and_merged():
    part = binenc.Component("A", [0.5, 0.2, 0.3], values=[7, 0, 7])
    assert (part.values, part.probabilities) == ((0, 7), (Fraction("0.2"), Fraction("0.8")))


@pytest.mark.parametrize("form", ["probabilities", "sections", "at_least"])
def test_every_form_has_the_same_limit_on_states(form):
    entries = {"probabilities": [1] + [0] * 10_000, "sections": [0.9] * 10_000, "at_least": [0.9] * 10_000}
    with pytest.raises(binenc.InputError, match=r"10,?000"):
        binenc.Component("A", **{form: entries[form]})
