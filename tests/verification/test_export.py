"""Each export is read back by another tool."""

import pytest

import binenc


def test_a_saved_model_loads_as_the_same_system(commodity, tmp_path):
    binenc.export(commodity, to="model", path=tmp_path / "saved.toml")
    saved = binenc.load(tmp_path / "saved.toml")
    assert binenc.analyze(saved, exact=True).levels == binenc.analyze(commodity, exact=True).levels


def test_what_a_format_cannot_hold_is_refused(commodity):
    with pytest.raises(binenc.InputError, match="Only a script holds claims"):
        binenc.export(commodity, to="dimacs", claims=[{"event": "S >= 1", "probability": "0.5"}])
    with pytest.raises(binenc.InputError, match="holds no event"):
        binenc.export(commodity, demand=1, to="model")
