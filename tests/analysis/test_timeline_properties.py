"""Timelines of small random systems against the chain over all their state vectors."""

from random import Random

import numpy as np
import pytest
from product_chain import ProductChain

import binenc
from binenc.analysis.timeline import frequency, mttf

TIMES = [0, 0.25, 1, 3]
LATE = 3000


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-13)


@pytest.mark.parametrize("seed", range(150))
def test_an_event_agrees_with_the_product_chain(seed):
    chain = ProductChain(Random(seed))
    model = binenc.from_dict(chain.model)
    if not model._timed_laws():
        assert mttf(model, chain.event) == (None, "no component changes in time")
        return
    result = binenc.timeline(model, chain.event, times=TIMES, engine=("bdd", "direct")[seed % 2])
    assert result.probability == close([chain.at(time)[chain.up].sum() for time in TIMES])
    assert result.complement == close([chain.at(time)[~chain.up].sum() for time in TIMES])
    assert result.frequency == close([chain.frequency(time) for time in TIMES])
    assert (result.average, 1 - result.average_complement) == close((chain.average(3),) * 2)
    assert frequency(model.at("steady"), chain.event).value == close(chain.frequency(LATE))

    if result.mttf is not None:
        assert not chain.is_restored
        assert result.mttf == close(chain.first_passage())
    elif "is repaired" not in result.reasons["mttf"]:
        assert chain.is_restored or chain.first_passage() == np.inf
    if result.mean_up_time is not None:
        up, rate = chain.at(LATE)[chain.up].sum(), chain.frequency(LATE)
        assert (result.mean_up_time, result.mean_down_time) == pytest.approx((up / rate, (1 - up) / rate), rel=1e-7)


@pytest.mark.parametrize("seed", range(30))
def test_the_levels_agree_with_the_product_chain(seed):
    chain = ProductChain(Random(seed))
    model = binenc.from_dict(chain.model | {"demand": {"values": [1, 2.5], "durations": [3, 1]}})
    result = binenc.timeline(model, times=TIMES, engine=("bdd", "direct")[seed % 2])
    vectors = np.array([chain.at(time) for time in TIMES])
    assert {level.value for level in result.levels} >= set(chain.values.tolist())
    for level in result.levels:
        assert level.probability == close(vectors @ (chain.values == level.value))
    assert result.mean == close(vectors @ chain.values)
    assert result.lolp == close(vectors @ (0.75 * (chain.values < 1) + 0.25 * (chain.values < 2.5)))
    assert result.availability == close(1 - np.array(result.lolp))
