"""When a typed figure passes: by the engine's rules, and by the checker's separate ones."""

import random
from decimal import Decimal
from fractions import Fraction

import pytest

from binenc.checker import basics
from binenc.checker import figures as second
from binenc.formats.figures import to_figure
from binenc.verification.figures import judge_figure
from binenc.verification.intervals import Estimate


@pytest.mark.parametrize(
    ("claimed", "truth", "status", "words"),
    [
        ("0.15", "0.15083775", "passed", "rounded"),
        ("0.150", "0.15083775", "passed", "truncated"),
        ("0.151", "0.15083775", "passed", "rounded"),
        ("0.1500", "0.15083775", "failed", "3 leading digits are right"),
        ("0.15083775000", "0.15083775", "passed", "exact"),
        ("15.08%", "0.15083775", "passed", "rounded"),
        ("1.5e-119", "1.54e-119", "passed", "rounded"),
        ("1.5e-119", "1.6e-119", "failed", "1 leading digit is right"),
        ("0.13", "0.125", "passed", "rounded"),
        ("1/3", "1/3", "passed", "exact"),
        ("1/3", "0.3333333333333333", "failed", "wrong"),
        ("0.", "0.4", "failed", "wrong"),
        ("1.", "0.9", "failed", "wrong"),
        ("0", "0.75", "failed", "no leading digit"),
        ("1", "0.98", "failed", "wrong"),
        ("1", "0.9999999999999999", "passed", "rounded"),
        ("1e-5", "5e-6", "failed", "no leading digit"),
        ("1e-5", "9.6e-6", "passed", "rounded"),
        ("0.0", "0.028", "failed", "wrong"),
        ("1.0", "0.972", "failed", "wrong"),
        ("0.00E+00", "0.007", "failed", "wrong"),
        ("0.0000", "5e-6", "passed", "rounded"),
        ("-2.5", "-2.57", "passed", "truncated"),
        ("-2.5", "-2.44", "failed", "wrong"),
        ("0.9998259713812813", "0.9998259713812809", "passed", "printed float"),
        ("0.9998259713912813", "0.9998259713812809", "failed", "wrong"),
        ("0.98190222243132085", "0.98190222243129918450104", "failed", "12 leading digits"),
    ],
)
def test_digits(claimed, truth, status, words):
    found = judge_figure(to_figure(claimed), Estimate.around(Fraction(truth)))
    assert (found.status, words in found.detail) == (status, True), found.detail
    assert second.judge_figure(claimed, basics.exactly(Fraction(truth))) == status


def test_caveats():
    truth = Estimate.around(Fraction("0.00042"))
    caveats = [judge_figure(to_figure(text), truth).caveat for text in ("4e-4", "0.000", "4.2e-4")]
    assert caveats == ["passes on a single significant digit", "passes on zeros alone", None]


def test_tolerances_and_error_bound():
    def status(error, *figure):
        return judge_figure(to_figure(*figure), Estimate.around(Fraction(1, 3), error)).status

    assert [status(0, "0.3", tolerance) for tolerance in ("0.04", "0.03")] == ["passed", "failed"]
    assert [status(0, "0.3", None, share) for share in ("10%", "9.9%")] == ["passed", "failed"]
    figures = ("0.3333333333", "0.333333333333333333", "0.333333333433333333")
    assert [status(1e-13, figure) for figure in figures] == ["passed", "skipped", "failed"]


def test_both_sets_of_rules_agree_at_the_edges():
    rng = random.Random(10)
    statuses = set()
    for _ in range(3000):
        digits, place = rng.randint(1, 18), rng.randint(-22, 2)
        whole = rng.choice([0, 10 ** (digits - 1), 10**digits - 1, rng.randrange(10**digits)])
        number = Decimal(whole * rng.choice([1, 1, -1])).scaleb(place)
        text = rng.choice([f"{number:f}", f"{number:e}", f"{number:f}%"])
        figure = to_figure(text)
        off = Fraction(rng.choice([0, 1, 2, 9, 10, 11, 19, 20, 21, 4000]), 20) * rng.choice([1, -1])
        truth = figure.value + off * figure.unit
        status = judge_figure(figure, Estimate.around(truth)).status
        assert status == second.judge_figure(text, basics.exactly(truth)), (text, truth)
        statuses.add(status)
    assert statuses == {"passed", "failed"}
