import pytest

import binenc
from binenc.reporting.timelines import timeline_chart

pytest.importorskip("matplotlib")


def panels(result):
    figure = timeline_chart(result).figure
    return {axes.get_ylabel(): axes.lines[0].get_xydata().T.tolist() for axes in figure.axes}


def test_each_curve_has_a_panel_and_runs_forward_in_time(example):
    result = binenc.timeline(example("plant.toml"), times=[50, 0])
    drawn = panels(result)
    assert drawn["P(S ≥ 140)"] == [[0, 50], [1, result.probability[0]]]
    assert drawn["failure frequency"][1] == list(result.frequency[::-1])
    assert drawn["P(S < demand)"][1] == list(result.lolp[::-1])


def test_a_probability_near_one_is_drawn_as_its_complement():
    part = binenc.Component("A", weibull={"scale": "1e20", "shape": 0.5})
    result = binenc.timeline(binenc.Model([part], part), times=[0, 1])
    assert panels(result)["1 - P(S ≥ 1)"][1] == list(result.complement)
