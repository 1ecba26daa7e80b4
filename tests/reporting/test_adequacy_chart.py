"""The picture of a demand shows the figures of its result."""

import pytest

import binenc
from binenc.reporting.adequacy import adequacy_chart

pytest.importorskip("matplotlib")

UNITS = binenc.Component("U", [0.02, 0.98], values=[0, 50]).copies(4)


@pytest.mark.parametrize("loads", [[100], [140, 95, 40], range(20, 5_000)])
def test_the_bars_add_up_to_the_loss_of_load(loads):
    result = binenc.adequacy(binenc.Model(UNITS, sum(UNITS), demand=binenc.Demand(loads, unit="$hifts$")))
    picture = adequacy_chart(result)
    top, bottom = picture.figure.axes
    assert sum(bar.get_height() for bar in bottom.patches) == pytest.approx(result.lole)
    demand, capacity = (line.get_ydata() for line in top.lines)
    assert (demand[0], demand[-1], capacity[-1]) == pytest.approx((1, 0, 1))
    assert "loss of load ($hifts$)" in picture.to_svg()
