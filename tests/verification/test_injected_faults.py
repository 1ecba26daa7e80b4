"""The checks can fail: each fault that is planted in binenc is caught, and is blamed on binenc."""

import importlib.util
import sys
from fractions import Fraction

import pytest

import binenc
from binenc.engine.bdd import builder, compiler, encoding, modules
from binenc.engine.direct import counting
from binenc.model import kofn
from binenc.model.symmetric import Symmetric, lattice

WITH_PYEDA = {"pyeda truth tables", "weights over states", "weights over chain codes"}
if importlib.util.find_spec("pyeda") is None:
    WITH_PYEDA = set()


def failed_checks(model, **options):
    result = binenc.verify(model, **options)
    assert (result.verdict, result.internal_fault) == ("undecided", True)
    assert "FAULT IS BINENC'S" in result.reason
    return {check.name for check in result.checks if check.status == "failed"}


@pytest.fixture
def k_off_by_one(monkeypatch):
    def shifted(function):
        return lattice(Symmetric.at_least(max(function.counts[0] - 1, 1), function.n))

    monkeypatch.setattr(builder, "lattice", shifted)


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
    roots = compiler._Attempt._roots

    def overlapping(self):
        found, values = roots(self)
        return ([found[0] | found[1], *found[1:]] if self._job.disjoint else found), values

    monkeypatch.setattr(compiler._Attempt, "_roots", overlapping)
    assert "orthonormality" in failed_checks(commodity)


def test_dependent_parts_taken_for_modules(example, monkeypatch):
    monkeypatch.setattr(modules, "_independent", lambda roots: set(modules.postorder(roots)))
    monkeypatch.setattr(modules, "_group", list)
    assert failed_checks(example("bridge.toml")) >= {"enumeration", "SAT equivalence"}


def test_wrong_sum(monkeypatch):
    shifted = builder.Builder._shifted
    monkeypatch.setattr(builder.Builder, "_shifted", lambda self, *a: shifted(self, *a)[::-1])
    units = binenc.Component("U", 0.9, values=[0, 5]).copies(4)
    assert "convolution" in failed_checks(binenc.Model(units, sum(units)))


def test_wrong_counting_engine(commodity, monkeypatch):
    monkeypatch.setattr(counting, "as_type_g", lambda *_: (True, {1: 3, 2: 2, 3: 3}))
    assert failed_checks(commodity, engine="counting") == {"floating point"}
    with binenc.limits(max_nodes=100):
        many = binenc.Model(binenc.Component("X", [0.1, 0.2, 0.3, 0.4]).copies(6), binenc.KOutOfN([6, 2, 3]))
        assert failed_checks(many) >= {"enumeration", "simulation"}


def test_without_pyeda_its_checks_are_skipped(commodity, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyeda.boolalg", None)
    result = binenc.verify(commodity)
    check = next(check for check in result.checks if check.name == "pyeda truth tables")
    assert (result.verdict, check.status) == ("confirmed", "skipped")
    assert "pip install pyeda" in check.detail
