"""The checks can fail: each fault that is planted in binenc is caught, and is blamed on binenc."""

import importlib.util
import sys
from fractions import Fraction

import pytest

import binenc
from binenc.engine.bdd import encoding, modules, race
from binenc.engine.direct import counting
from binenc.engine.operations import counts, sums
from binenc.model import component, kofn, nodes
from binenc.model.laws import formulas
from binenc.model.space import Space
from binenc.model.symmetric import Symmetric, lattice
from binenc.verification import verdict

WITH_PYEDA = {"pyeda truth tables", "weights over states", "weights over chain codes"}
if importlib.util.find_spec("pyeda") is None:
    WITH_PYEDA = set()


def failed_checks(model, **options):
    result = binenc.verify(model, **options)
    assert (result.verdict, result.internal_fault) == ("undecided", True)
    assert "FAULT IS BINENC'S" in result.reason
    return {check.name for check in result.checks if check.status == "failed"} - {"second reading"}


@pytest.fixture
def k_off_by_one(monkeypatch):
    def shifted(function):
        return lattice(Symmetric.at_least(max(function.counts[0] - 1, 1), function.n))

    monkeypatch.setattr(counts, "lattice", shifted)


def test_k_off_by_one(commodity, k_off_by_one):
    independent = {"enumeration", "counting recursion", "SAT equivalence", "plain expansion", "boundary sampling"}
    assert failed_checks(commodity) >= independent | WITH_PYEDA


def test_k_off_by_one_beyond_enumeration(k_off_by_one):
    model = binenc.Model(binenc.Component("X", [0.2, 0.3, 0.5]).copies(30), binenc.KOutOfN([22, 5]))
    assert failed_checks(model) >= {"counting recursion", "boundary sampling"}


def test_a_fault_of_ours_refutes_nobody(commodity, k_off_by_one):
    result = binenc.verify(commodity, expect=["0.1508", "0.0023", "0.0892", "0.7577"])
    assert result.verdict == "undecided"
    assert {claim.status for claim in result.claims} == {"skipped"}


def test_k_off_by_one_where_sat_shares_the_fault(commodity, monkeypatch):
    monkeypatch.setattr(kofn, "as_type_g", lambda *_: (True, {1: 4, 2: 2, 3: 2}))
    assert failed_checks(binenc.Model(commodity.components, commodity.system)) >= {"enumeration", "counting recursion"}


def test_swapped_sections_in_the_bdd(commodity, monkeypatch):
    select = encoding.Chain.select
    monkeypatch.setattr(encoding.Chain, "select", lambda self, ite, bits, cases: select(self, ite, bits[::-1], cases))
    assert failed_checks(commodity) == {"consistency"}
    assert failed_checks(commodity, encoding="log") >= {"chain against log"}


def test_swapped_states_in_the_bdd(commodity, monkeypatch):
    select = encoding.Chain.select
    monkeypatch.setattr(
        encoding.Chain, "select", lambda self, ite, bits, c: select(self, ite, bits, [c[0], c[2], c[1], c[3]])
    )
    unseen = {"weights over states"}  # renaming states changes no count of them
    assert failed_checks(commodity) >= {"enumeration", "chain against log"} | WITH_PYEDA - unseen


def test_swapped_sections_in_the_conversion(commodity, monkeypatch):
    convert = encoding.sections_from_states
    monkeypatch.setattr(encoding, "sections_from_states", lambda p: convert(p)[::-1])
    assert failed_checks(commodity) == {"conversion round trip", "chain against log"}


def test_marginal_log_bits(commodity, monkeypatch):
    conditionals = encoding.Log.conditionals

    def marginals(self, p):
        codes = [self.code(len(p), state) for state in range(len(p))]
        return {
            prefix: sum((x for x, code in zip(p, codes, strict=True) if code[len(prefix)]), Fraction(0))
            for prefix in conditionals(self, p)
        }

    monkeypatch.setattr(encoding.Log, "conditionals", marginals)
    assert failed_checks(commodity) == {"conversion round trip", "chain against log"}


def test_overlapping_levels(commodity, monkeypatch):
    roots = race._Attempt._roots

    def overlapping(self):
        found, values = roots(self)
        return ([found[0] | found[1], *found[1:]] if self._job.disjoint else found), values

    monkeypatch.setattr(race._Attempt, "_roots", overlapping)
    assert "orthonormality" in failed_checks(commodity)


def test_dependent_parts_taken_for_modules(example, monkeypatch):
    monkeypatch.setattr(modules, "_independent", lambda roots: set(modules.postorder(roots)))
    monkeypatch.setattr(modules, "_group", list)
    assert failed_checks(example("bridge.toml")) >= {"enumeration", "SAT equivalence"}


def test_wrong_sum(monkeypatch):
    remainder = sums.Sum.remainder
    monkeypatch.setattr(sums.Sum, "remainder", lambda self, head, *rest: remainder(self, 2 * head, *rest))
    units = binenc.Component("U", 0.9, values=[0, 5]).copies(4)
    assert "convolution" in failed_checks(binenc.Model(units, sum(units)), engine="bdd")


def test_wrong_counting_engine(commodity, monkeypatch):
    monkeypatch.setattr(counting, "as_type_g", lambda *_: (True, {1: 3, 2: 2, 3: 3}))
    assert failed_checks(commodity, engine="counting") >= {"enumeration", "counting recursion"}
    with binenc.limits(max_nodes=100):
        many = binenc.Model(binenc.Component("X", [0.1, 0.2, 0.3, 0.4]).copies(6), binenc.KOutOfN([6, 2, 3]))
        assert failed_checks(many, engine="counting") >= {"enumeration", "simulation"}


def test_a_ring_read_as_a_line(monkeypatch):
    consecutive = nodes.consecutive
    monkeypatch.setattr(nodes, "consecutive", lambda k, conditions, circular=False: consecutive(k, conditions))
    parts = binenc.Component("X", 0.9).copies(5)
    document = {
        "components": {"X": {"probabilities": 0.9, "count": 5}},
        "system": {"kind": "expression", "expression": "circular(3, X)"},
    }
    for model in (binenc.from_dict(document), binenc.Model(parts, binenc.circular(3, parts))):
        assert "enumeration" in failed_checks(model)


def test_p_and_q_exchanged_in_a_polynomial(commodity, monkeypatch):
    weights = Space.chain_weights
    monkeypatch.setattr(Space, "chain_weights", lambda self, works, fails: weights(self, fails, works))
    wrong = list(binenc.polynomial(commodity, "S == 2").coefficients)
    assert failed_checks(commodity, claims=[{"event": "S == 2", "polynomial": wrong}]) == {"consistency"}


def test_a_wrong_conversion_in_the_reader(monkeypatch):
    convert = component.states_from_tails
    monkeypatch.setattr(component, "states_from_tails", lambda tails: convert(tails)[::-1])
    part = binenc.Component("X", at_least=[0.9, 0.6])
    assert "enumeration" in failed_checks(binenc.Model([part], part))


def test_a_wrong_law(monkeypatch):
    make = formulas.Exponential
    monkeypatch.setattr("binenc.model.laws.keys.Exponential", lambda rate, repair: make(2 * rate, repair))
    part = binenc.Component("X", mttf=100)
    assert "enumeration" in failed_checks(binenc.Model([part], part, time=10))


def test_without_pyeda_its_checks_are_skipped(commodity, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyeda.boolalg", None)
    result = binenc.verify(commodity)
    check = next(check for check in result.checks if check.name == "pyeda truth tables")
    assert (result.verdict, check.status) == ("confirmed", "skipped")
    assert "pip install pyeda" in check.detail


def test_claims_that_are_lost(commodity, monkeypatch):
    monkeypatch.setattr(verdict, "listed_cases", lambda *_: [])
    assert failed_checks(commodity, claims=[{"demand": 1, "probability": 0.5}]) == {"consistency"}
