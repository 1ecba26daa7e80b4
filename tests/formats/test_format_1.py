"""Files of format 1 keep their meaning. The figures are those of the release that introduced the format."""

from fractions import Fraction
from pathlib import Path

import pytest

import binenc

FILES = Path(__file__).parent / "format_1"
MEANS = {
    "parts.toml": "19190027/1260000",
    "network.json": "747/250",
    "kofn.toml": "1747/1000",
    "paths.toml": "22/25",
    "cuts.toml": "97/100",
    "table.toml": "367/100",
    "levels.toml": "169/100",
}


@pytest.mark.parametrize("name", MEANS)
def test_models(name):
    model = binenc.load(FILES / name)
    assert binenc.analyze(model, exact=True).mean == Fraction(MEANS[name])
    assert binenc.verify(model).verdict == "confirmed"


def test_claims():
    verdict = binenc.verify(binenc.load(FILES / "parts.toml"), FILES / "parts-claims.toml")
    assert (verdict.verdict, len(verdict.claims)) == ("confirmed", 3)
