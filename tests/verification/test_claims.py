"""What a referee is told about each kind of claim."""

from fractions import Fraction

import pytest

import binenc
from binenc.formats.claims import to_figure
from binenc.formats.polynomials import parse_polynomial
from binenc.oracles import expansion
from binenc.verification import equivalence
from binenc.verification.figures import judge_figure
from binenc.verification.subject import Estimate

PATHS = [[1, 1, 2, 2], [1, 2, 1, 2], [1, 2, 2, 1], [2, 1, 1, 2], [2, 1, 2, 1], [2, 2, 1, 1]]


def judge(model, **claim):
    return binenc.verify(model, [claim]).claims[0]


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
        ("0", "0.75", "failed", "no leading digit"),
        ("1", "0.98", "failed", "wrong"),
        ("1", "0.9999999999999999", "passed", "rounded"),
    ],
)
def test_digits(claimed, truth, status, words):
    found, detail = judge_figure(to_figure(claimed), Estimate(Fraction(truth)))
    assert (found, words in detail) == (status, True), detail


def test_tolerance_and_error_bound():
    third = Fraction(1, 3)
    assert judge_figure(to_figure("0.3", "0.04"), Estimate(third))[0] == "passed"
    assert judge_figure(to_figure("0.3", "0.03"), Estimate(third))[0] == "failed"
    assert judge_figure(to_figure("0.3333333333"), Estimate(third, 1e-13))[0] == "passed"
    assert judge_figure(to_figure("0.333333333333333333"), Estimate(third, 1e-13))[0] == "skipped"
    assert judge_figure(to_figure("0.333333333433333333"), Estimate(third, 1e-13))[0] == "failed"


def figures(model, key="probability"):
    return [f"{getattr(level, key):.7f}" for level in binenc.analyze(model).levels]


def test_the_usual_causes_are_named():
    parts = binenc.Component("X", [0.05, 0.1, 0.15, 0.7]).copies(5)
    mirrored = binenc.Component("X", [0.7, 0.15, 0.1, 0.05]).copies(5)
    model = binenc.Model(parts, binenc.KOutOfN([4, 2, 3]))
    for expect, words in [
        (figures(binenc.Model(parts, binenc.KOutOfN([4, 2, 3], "any"))), "type G, rule any"),
        (figures(binenc.Model(parts, binenc.KOutOfN([4, 2, 3], "all", "F"))), "type F, rule all"),
        (figures(binenc.Model(mirrored, model.system)), "states reversed"),
        (figures(model)[::-1], "levels numbered in reverse"),
        (figures(model, "at_least"), "P(S >= j) rather than P(S == j)"),
    ]:
        result = binenc.verify(model, expect=expect)
        wrong = next(claim for claim in result.claims if claim.status == "failed")
        assert (result.verdict, len(wrong.hints), words in wrong.detail) == ("refuted", 1, True), wrong.detail
    assert judge(model, event="S == 1", probability="0.4242").hints == ()


def test_dependent_factors(commodity):
    found = judge(commodity, event="X1{1,2}", formula="X1{>=1} X1{<3}", ready=True)
    assert found.status == "failed"
    assert "both depend on X1" in found.detail
    assert "0.20273 for 0.1634" in found.detail  # 0.95 x 0.2134
    assert judge(commodity, event="X1 >= 2", formula="X1[1] X1[2]", ready=True).status == "passed"
    assert judge(commodity, event="X1 >= 2", formula="X1{>=1} X1[2]", ready=True).status == "failed"
    assert judge(commodity, event="X1 & X2", formula="atleast(2, X1, X2)", ready=True).status == "failed"


@pytest.fixture
def series_parallel():
    a, b, c = (binenc.Component(name, p) for name, p in zip("ABC", (0.9, 0.8, 0.7), strict=True))
    return binenc.Model([a, b, c], (a & b) | c)


@pytest.mark.parametrize(
    ("formula", "status", "words"),
    [
        ("A*B + C - A*B*C", "passed", "it is probability-ready"),
        ("A*B + (1 - A*B)*C", "passed", "it is probability-ready"),
        ("1 - (1 - (A & B))*(1 - C)", "passed", "it is probability-ready"),
        (
            "A*B + C + A*B*C",
            "failed",
            "is 3, not 0 or 1, at A = 1, B = 1, C = 1. Read as if it were, it gives 1.924",
        ),
        ("A*B + C", "failed", "gives 1.42 for 0.916"),
        ("C + A*B*(1 - A*C)", "failed", "both depend on A"),
        ("(A B | C) * 1 + 0", "failed", "both hold"),
        ("A*B + C - 2*A*B*C", "failed", "not the event"),
    ],
)
def test_a_formula_in_arithmetic(series_parallel, formula, status, words):
    found = judge(series_parallel, event="S >= 1", formula=formula, ready=True)
    assert (found.status, words in found.detail) == (status, True), found.detail


def test_arithmetic_that_holds_only_as_a_condition_is_flagged(series_parallel):
    result = binenc.verify(series_parallel, [{"event": "S", "formula": f"A*B + C {sign} A*B*C"} for sign in "-+"])
    assert [bool(claim.caveat) for claim in result.claims] == [False, True]
    assert "Claim 2 holds as logic, but is wrong as arithmetic" in result.reason


def test_slips_of_any_system_are_named(series_parallel):
    for claim, hint in [
        ({"probability": "0.084"}, "for the event's complement"),
        ({"probability": "91.6"}, "as a percentage"),
        ({"cuts": [[1, 1, 0], [0, 0, 1]]}, "with paths and cuts exchanged"),
    ]:
        assert judge(series_parallel, event="S >= 1", **claim).hints == (hint,)


def test_one_number_from_the_command_line(cli):
    for command in ("kofn -k 2 -n 3 -p 0.9 --demand 1", "verify bridge.toml --event S==1"):
        right = "0.972" if "kofn" in command else "0.97848"
        assert [cli(*command.split(), "--expect", figure).status for figure in (right, "0.95")] == [0, 1]
    assert cli("verify", "bridge.toml", "--demand", "1").status == 2


def test_a_result_is_true_only_if_all_is_well(series_parallel):
    assert [bool(binenc.verify(series_parallel, demand=1, expect=p)) for p in (0.916, "0.917")] == [True, False]
    other = binenc.Model(series_parallel.components, binenc.KOutOfN(2))
    assert [bool(binenc.compare(series_parallel, model)) for model in (series_parallel, other)] == [True, False]


def test_cut_sets_by_name(tmp_path, commodity):
    events = "".join(f'<define-basic-event name="{n}"><float value="0.1"/></define-basic-event>' for n in "abc")
    gate = '<or><event name="a"/><and><event name="b"/><event name="c"/></and></or>'
    (tmp_path / "t.xml").write_text(
        f'<opsa-mef><define-fault-tree name="t"><define-gate name="top">{gate}</define-gate>{events}'
        "</define-fault-tree></opsa-mef>"
    )
    tree = binenc.load(tmp_path / "t.xml")
    assert judge(tree, event="S == 1", cut_sets=[["c", "b"], {"a"}]).status == "passed"
    detail = judge(tree, event="S == 1", cut_sets=[["a", "b"], ["b", "c"], ["c"]]).detail
    assert "missing: {a}; not minimal: {a, b}; not cut sets at all: {c}" in detail
    for model, words in (tree, "unknown basic event 'd'"), (commodity, "only a fault tree"):
        with pytest.raises(binenc.InputError, match=words):
            judge(model, event="S == 1", cut_sets=[["d"]])


def test_wrong_vectors_are_sorted_by_fault(commodity):
    found = judge(commodity, event="S >= 2", paths=[*PATHS[1:], [3, 3, 3, 3], [0, 3, 3, 3], [1, 1, 1, 7]])
    for words in (
        "missing: (1, 1, 2, 2)",
        "not minimal: (3, 3, 3, 3)",
        "not paths at all: (0, 3, 3, 3)",
        "(1, 1, 1, 7)",
    ):
        assert words in found.detail
    assert "not monotone" in judge(commodity, event="S == 2", paths=PATHS).detail


def test_polynomial_notations():
    assert parse_polynomial("6p^4 - 8 p**6 + 3*p^{8}") == (0, 0, 0, 0, 6, 0, -8, 0, 3)
    assert parse_polynomial("-(1-p)^2 + 1") == parse_polynomial("p + p q") == (0, 2, -1)
    with pytest.raises(binenc.InputError, match="degree"):
        parse_polynomial("(p + 1)^99999999999")


def test_one_vector_in_three_to_the_forty():
    parts = binenc.Component("X", [0.2, 0.3, 0.5]).copies(40)
    model = binenc.Model(parts, binenc.KOutOfN([30, 7]), groups={"X": parts})
    right = "~atleast(11, X == 0) & atleast(7, X == 2)"
    claims = [{"event": "S >= 2", "formula": text} for text in (right, f"{right} & ~atleast(40, X == 2)")]
    good, bad, weight = binenc.verify(model, [*claims, {"event": "S >= 0", "weight": 3**40}]).claims
    assert (good.status, good.independent, weight.status) == ("passed", True, "passed")
    assert bad.counterexample == {part.name: 2 for part in parts}
    assert "differ at 1 of" in bad.detail
    assert f"{0.5**40:.6g}" in bad.detail


def test_evidence_alone_is_undecided(monkeypatch):
    monkeypatch.setattr(equivalence, "MAX_NODES", 0)
    monkeypatch.setattr(expansion, "MAX_STEPS", 0)
    parts = binenc.Component("X", 0.9).copies(30)
    result = binenc.verify(binenc.Model(parts, binenc.circular(3, parts)))
    assert (result.verdict, result.internal_fault) == ("undecided", False)
    assert any(check.status == "passed" for check in result.checks)


def test_counting_is_not_its_own_proof():
    model = binenc.Model(binenc.Component("X", 0.5).copies(60), binenc.KOutOfN(30))
    with binenc.limits(max_nodes=100):
        result = binenc.verify(model, expect=["0.4487", "0.5513"])
    recursion = next(check for check in result.checks if check.name == "counting recursion")
    assert (result.verdict, recursion.status, recursion.strength) == ("undecided", "passed", "evidence")
    assert {(claim.status, claim.independent) for claim in result.claims} == {("passed", False)}
