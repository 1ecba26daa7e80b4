"""The JSON Schemas and the readers accept the same files, as far as a schema can tell."""

import copy
import json
import tomllib
from pathlib import Path

import jsonschema
import pytest

import binenc
from binenc.formats import bundled
from binenc.formats.claims import CLAIM_KEYS, open_claims, read_claim
from binenc.formats.kinds import KINDS
from binenc.formats.model_file import COMPONENT_KEYS, TOP_KEYS
from binenc.verification.quantities import QUANTITIES

SCHEMAS = {name: json.loads(bundled.schema(name)) for name in ("model", "claims")}
VALIDATORS = {name: jsonschema.validators.validator_for(schema)(schema) for name, schema in SCHEMAS.items()}
MODELS = sorted((Path(__file__).parents[2] / "mutants" / "models").glob("*.toml"))

TWO = {"A": 0.9, "B": [0.1, 0.2, 0.7]}
SUM = {"kind": "expression", "expression": "A + B"}
ENDS = {"kind": "network", "source": "s", "sink": "t"}


def model_is_read(document):
    try:
        binenc.from_dict(document)
    except binenc.InputError:
        return False
    return True


@pytest.mark.parametrize("file", [file for _, file, _ in bundled.catalogue() if file.endswith(".toml")])
def test_examples_fit(file):
    validator, document = VALIDATORS["claims" if "claims" in file else "model"], tomllib.loads(binenc.example(file))
    validator.validate(document)
    assert not validator.is_valid({**document, "sytsem": {}})


def test_they_have_the_readers_keys():
    model, claims = SCHEMAS.values()
    assert set(model["properties"]) == {*TOP_KEYS, "format", "$schema"}
    assert {key for form in model["$defs"]["component"]["anyOf"][1:] for key in form["properties"]} == set(
        COMPONENT_KEYS
    )
    kinds = {k["properties"]["kind"]["const"]: set(k["properties"]) for k in model["$defs"]["system"]["oneOf"]}
    assert {name: keys - {"components"} for name, keys in kinds.items()} == {
        name: {"kind", *kind.required, *kind.optional} for name, kind in KINDS.items()
    }
    for schema in (model, claims):
        assert set(schema["$defs"]["claim"]["properties"]) == set(CLAIM_KEYS)
        assert set(schema["$defs"]["claim"]["properties"]["quantity"]["enum"]) == set(QUANTITIES)


@pytest.mark.parametrize(
    ("change", "is_valid"),
    [
        ({"system": {"kind": "k-out-of-n", "k": "2"}}, True),
        ({"system": {"kind": "k-out-of-n", "k": ["2", 1]}}, True),
        ({"system": {"kind": "k-out-of-n", "k": -1}}, False),
        ({"system": {"kind": "k-out-of-n", "k": 1.5}}, False),
        ({"format": "1"}, True),
        ({"format": 2}, False),
        ({"components": {**TWO, "C": {"probabilities": "5%", "count": "2"}}}, True),
        ({"components": {**TWO, "C": "likely"}}, False),
        ({"components": {**TWO, "C": 1.5}}, False),
        ({"components": {**TWO, "C": [-0.1, 1.1]}}, False),
        ({"components": {**TWO, "C": {"rate": "1e-5", "mttr": 3}}}, True),
        ({"components": {**TWO, "C": {"rate": -1}}}, False),
        ({"components": {**TWO, "C": {"rate": 1, "mttf": 3}}}, False),
        ({"components": {**TWO, "C": {"probabilities": 0.5, "sections": [0.5]}}}, False),
        ({"components": {**TWO, "C": {"mttr": 3}}}, False),
        ({"system": ENDS}, False),
        ({"system": {**ENDS, "arcs": []}}, False),
        ({"system": {**ENDS, "arcs": [], "links": [["s", "t", "A"]]}}, True),
        ({"system": {**ENDS, "arcs": [["s", "t", -1]]}}, False),
        ({"system": {"kind": "connectivity", "terminals": "all", "links": []}}, False),
        ({"demand": {"values": ["1/2", 2], "durations": [1, "3"]}}, True),
        ({"demand": {"values": [1], "durations": [-1]}}, False),
        ({"demand": {"values": []}}, False),
        ({"time": "steady"}, True),
        ({"time": -1}, False),
    ],
)
def test_models(change, is_valid):
    document = {"components": TWO, "system": SUM} | change
    assert (VALIDATORS["model"].is_valid(document), model_is_read(document)) == (is_valid, is_valid)


@pytest.mark.parametrize(
    ("claim", "is_valid"),
    [
        ({"event": "S", "weight": "5"}, True),
        ({"event": "S", "weight": -5}, False),
        ({"event": "S", "weight": 2.5}, False),
        ({"event": "S"}, False),
        ({"probability": 0.5}, False),
        ({"demand": "1", "probability": "50%", "relative_tolerance": "1%"}, True),
        ({"demand": 1, "event": "S", "probability": 0.5}, False),
        ({"demand": 1, "probability": 0.5, "tolerance": -1}, False),
        ({"demand": 1, "weight": 1, "tolerance": 1}, False),
        ({"demand": 1, "weight": 1, "ready": True}, False),
        ({"quantity": "mean", "value": "inf"}, True),
        ({"quantity": "mean"}, False),
        ({"quantity": "birnbaum", "value": 1, "component": "B", "step": "2"}, True),
        ({"quantity": "birnbaum", "value": 1}, False),
    ],
)
def test_claims(claim, is_valid):
    model = binenc.from_dict({"components": TWO, "system": SUM})
    try:
        is_read = bool(read_claim(model, open_claims([claim]).entries[0], QUANTITIES))
    except binenc.InputError:
        is_read = False
    assert (VALIDATORS["claims"].is_valid({"claim": [claim]}), is_read) == (is_valid, is_valid)


def places(part, path=()):
    if isinstance(part, dict | list):
        for key in list(part)[:4] if isinstance(part, dict) else range(len(part))[:1]:
            yield from places(part[key], (*path, key))
    if path:
        yield path


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_whatever_is_read_fits_the_schema(path):
    """Each entry in turn gets another type. The reader may refuse more, since a schema knows no names or sums."""
    document = tomllib.loads(path.read_text(encoding="utf-8"))
    assert model_is_read(document)
    for *outer, key in places(document):
        for change in (str, lambda x: [x], lambda x: True, lambda x: -1, lambda x: [], lambda x: {}):
            changed = part = copy.deepcopy(document)
            for step in outer:
                part = part[step]
            part[key] = change(part[key])
            assert not model_is_read(changed) or VALIDATORS["model"].is_valid(changed), (outer, key, part[key])
