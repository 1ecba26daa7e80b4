"""Markov chains against closed forms, and against the exponential's series worked with 200 digits."""

from decimal import Decimal, localcontext
from fractions import Fraction
from math import comb
from random import Random

import numpy as np
import pytest

from binenc.model.laws import STEADY, Chain, Exponential, long_run
from binenc.model.laws.times import Times

F = Fraction


def by_series(rates, states, start, time):
    with localcontext(prec=200):
        halvings = int(sum(rates.values()) * time).bit_length() + 8
        step = np.full((states, states), Decimal(0))
        for (source, target), rate in rates.items():
            share = F(rate * time, 2**halvings)
            step[source, target] += Decimal(share.numerator) / share.denominator
            step[source, source] -= Decimal(share.numerator) / share.denominator
        matrix = term = np.identity(states, object) * Decimal(1)
        for k in range(1, 40):
            term = term @ step / k
            matrix = matrix + term
        for _ in range(halvings):
            matrix = matrix @ matrix
        return matrix[start].astype(float)


def random_rates(random, states):
    pairs = [(a, b) for a in range(states) for b in range(states) if a != b]
    chosen = random.sample(pairs, random.randint(1, min(len(pairs), 2 * states)))
    return {pair: F(random.randint(1, 9), 10 ** random.randint(0, 11)) for pair in chosen}


@pytest.mark.parametrize("seed", range(25))
def test_stiff_chains_keep_every_probability_to_twelve_digits(seed):
    random = Random(seed)
    states = random.randint(2, 5)
    rates, start = random_rates(random, states), random.randrange(states)
    chain, times = Chain(range(states), rates, start), [F(1, 10**9), F(7, 10), 12345, 10**8, 10**13]
    truth = np.array([by_series(rates, states, start, time) for time in times])
    for computed in [chain.at(time) for time in times], chain.curve(Times.exactly(times), np.float64).T:
        np.testing.assert_allclose(np.array(computed, float), truth, rtol=1e-12, atol=1e-150)


@pytest.mark.parametrize("seed", range(25))
def test_the_long_run_is_the_limit_and_balances_exactly(seed):
    random = Random(seed)
    states = random.randint(2, 6)
    rates, start = random_rates(random, states), random.randrange(states)
    chain = Chain(range(states), rates, start)
    final = chain.at(STEADY)
    assert chain.exact_at(STEADY)
    assert sum(final) == 1
    for state in range(states):
        assert sum(final[a] * rate * ((b == state) - (a == state)) for (a, b), rate in rates.items()) == 0
    np.testing.assert_allclose(np.array(final, float), by_series(rates, states, start, 10**70), rtol=1e-12, atol=1e-99)


def test_several_closed_classes_share_the_long_run():
    chain = Chain([3, 0, 1, 2], {(0, 1): 1, (0, 2): 3, (2, 3): 2, (3, 2): 1}, 0)
    assert chain.at(STEADY) == (0, F(1, 4), F(1, 4), F(1, 2))
    assert not chain.repaired
    assert not chain.forgets


def test_a_long_chain_is_binomial_where_its_units_are_independent():
    n, rate, repair = 59, F(1, 1000), F(1, 10)
    rates = {(k, k - 1): k * rate for k in range(1, n + 1)} | {(k, k + 1): (n - k) * repair for k in range(n)}
    chain, times = Chain(range(n + 1), rates, n), [F(1, 10), 30, 10**6]
    units = [Exponential(rate, repair).at(time) for time in times]
    truth = [[float(comb(n, k) * p**k * q ** (n - k)) for k in range(n + 1)] for q, p in units]
    np.testing.assert_allclose(chain.curve(Times.exactly(times), np.float64).T, truth, rtol=1e-12)
    np.testing.assert_allclose(np.array(chain.at(30), float), truth[1], rtol=1e-12)


def test_a_long_run_whose_fractions_grow_too_long_is_rounded_and_says_so(monkeypatch):
    rates = {(a, b): F(1 + a, 7 + b) for a in range(5) for b in range(5) if a != b}
    exact = Chain(range(5), rates, 0).at(STEADY)
    monkeypatch.setattr(long_run, "MAX_EXACT_WORK", 5)
    chain = Chain(range(5), rates, 0)
    assert not chain.exact_at(STEADY)
    assert all(abs(p - true) < true / 10**45 for p, true in zip(chain.at(STEADY), exact, strict=True))
