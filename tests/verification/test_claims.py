"""What a referee is told about each kind of claim."""

import pytest

import binenc
from binenc.formats.polynomials import parse_polynomial
from binenc.verification import second_reading

PATHS = [[1, 1, 2, 2], [1, 2, 1, 2], [1, 2, 2, 1], [2, 1, 1, 2], [2, 1, 2, 1], [2, 2, 1, 1]]


def judge(model, **claim):
    return binenc.verify(model, [claim]).claims[0]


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
    assert judge(commodity, event="X1 >= 2", formula="X1{>=1} X1[2]", ready=True).status == "passed"
    assert judge(commodity, event="X1 >= 2", formula="X1{>=2} X1[2]", ready=True).status == "failed"
    assert judge(commodity, event="X1 & X2", formula="atleast(2, X1, X2)", ready=True).status == "failed"


@pytest.fixture
def series_parallel():
    a, b, c = (binenc.Component(name, p) for name, p in zip("ABC", (0.9, 0.8, 0.7), strict=True))
    return binenc.Model([a, b, c], (a & b) | c)


@pytest.mark.parametrize(
    ("formula", "status", "words"),
    [
        ("A*B + C - A*B*C", "passed", "it is probability-ready"),
        ("A*B*(~C) | C", "passed", "it is probability-ready"),
        ("~((~(A*B)) * (~C))", "passed", "it is probability-ready"),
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
    assert cli("verify", "bridge.toml", "--demand", "1").status == 0


def test_a_condition_applies_to_the_expected_figures(cli):
    command = ("kofn", "-k", "2", "-n", "3", "-p", "0.9", "--given", "X1", "--expect")
    assert [cli(*command, figures).status for figures in ("0.01,0.99", "0.028,0.972")] == [0, 1]
    assert [cli(*command, figure, "--demand", "1").status for figure in ("0.99", "0.972")] == [0, 1]


@pytest.mark.parametrize("figures", ["0,972", "0,028", "0,001", "97.2", "-0.1", "1,5e-3"])
def test_a_decimal_comma_is_bad_input(cli, figures):
    for command in ("kofn -k 2 -n 3 -p 0.9", "verify bridge.toml"):
        run = cli(*command.split(), "--demand", "1", f"--expect={figures}")
        assert run.status == 2 or (figures, command[0]) == ("1,5e-3", "k")
        assert "comma" in run.err or run.status == 1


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
    assert parse_polynomial("3p2 - 2p3") == parse_polynomial("3p² − 2p³") == (0, 0, 3, -2)
    assert parse_polynomial("3𝑝2 – 2𝑝3") == (0, 0, 3, -2)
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


@pytest.fixture
def no_second_method(monkeypatch):
    def refuse(job):
        raise second_reading.basics.TooLarge("it is too large")

    for name in second_reading.METHODS:
        monkeypatch.setitem(second_reading.METHODS, name, refuse)


def test_evidence_alone_is_undecided(commodity, no_second_method):
    result = binenc.verify(commodity)
    assert (result.verdict, result.internal_fault) == ("undecided", False)
    assert {check.name for check in result.checks if check.status == "passed"} >= {"SAT equivalence"}
    assert {check.status for check in result.checks if check.strength == "proof"} == {"skipped"}


def test_a_claim_on_the_engines_word_alone_says_so(series_parallel, no_second_method):
    right, wrong = (binenc.verify(series_parallel, demand=1, expect=figure) for figure in ("0.916", "0.92001"))
    assert (right.verdict, right.claims[0].status, right.claims[0].independent) == ("undecided", "passed", False)
    assert (wrong.verdict, "by the engine alone" in wrong.reason) == ("refuted", True)


def test_a_hint_must_mend_the_whole_claim(series_parallel):
    assert judge(series_parallel, event="S >= 1", formula="A B | C", ready=True).hints == ()
    assert judge(series_parallel, event="S >= 1", probability="0.084", weight=5).hints == ()
    assert judge(series_parallel, event="S >= 1", probability="0.084", weight=3).hints == (
        "for the event's complement",
    )


@pytest.mark.parametrize(("said", "meant"), [("<", "<="), ("<=", "<"), (">", ">="), (">=", ">")])
def test_a_strict_relation_taken_for_the_other(commodity, said, meant):
    figure = f"{binenc.probability(commodity, f'S {meant} 2').probability:.6f}"
    assert judge(commodity, event=f"S {said} 2", probability=figure).hints == (
        f"as P(S {meant} j) rather than P(S {said} j)",
    )


def test_a_verdict_repeats_the_warnings(series_parallel):
    result = binenc.verify(series_parallel, [{"event": "S == 0 or 5", "probability": 1}])
    assert result.verdict == "confirmed"
    assert "Warning on claim 1: 'S == 0 or 5' is read as" in result.reason
    assert any("always true" in warning for warning in result.claims[0].warnings)
    lax = binenc.verify(series_parallel, demand=1, expect="0.9", tolerance="5%")
    assert "is read as the absolute 0.05" in lax.reason
    assert "Warning" not in binenc.verify(series_parallel, demand=1, expect="0.916").reason


def test_an_unreadable_claim_hides_no_other(cli, workdir):
    (workdir / "c.toml").write_text(
        'claim = [{event = "S == 1", probability = 0.97848}, {event = "Z", probability = 0.5},'
        '{demand = 1, probability = 0.5}, {demand = 1, given = "S > 1", probability = 0.5}]'
    )
    run = cli("verify", "bridge.toml", "--claims", "c.toml", "--json")
    assert (run.status, [claim["status"] for claim in run.json["claims"]]) == (
        2,
        ["passed", "skipped", "failed", "skipped"],
    )
    assert "c.toml: claim 2: event" in run.err
    assert "1 more cannot be read" in run.err
    assert cli("report", "bridge.toml", "--claims", "c.toml", "-o", "r.html").status == 2
    assert "It cannot be read" in (workdir / "r.html").read_text(encoding="utf-8")


def test_a_model_files_own_claims_come_first(workdir):
    (workdir / "m.toml").write_text(binenc.example("bridge") + "[[claim]]\ndemand = 1\nprobability = 0.97840\n")
    result = binenc.verify(binenc.load("m.toml"), [{"demand": 1, "probability": "0.9784"}])
    assert [claim.status for claim in result.claims] == ["failed", "passed"]


def test_what_was_read_once_is_named(workdir):
    assert binenc.verify(binenc.load("commodity.toml")).trusted == ()
    result = binenc.verify(binenc.load("commodity.toml", components="pipes.csv"))
    assert (result.verdict, result.trusted) == ("confirmed", ("pipes.csv",))
    assert "trusted: cooling.xml" in binenc.verify(binenc.load("cooling.xml")).reason


def test_claims_built_in_python(series_parallel):
    a, b, c = series_parallel.components
    shared = a & b
    claim = {"event": series_parallel.S == 1, "formula": shared | (~shared & c), "ready": True, "weight": 5}
    conditional = {"event": c, "given": ~shared | c, "probability": "175/196"}
    assert binenc.verify(series_parallel, [claim, conditional]).verdict == "confirmed"


def test_too_many_nines_get_a_caveat(cli):
    system = "kofn", "--k", "1", "--n", "4", "--p", "0.9991", "--demand", "1", "--json", "--expect"
    assert "leaves 1e-15 to 1" in cli(*system, "0.999999999999999").json["claims"][0]["caveat"]
    assert cli(*system, "0.9999999999993440").json["claims"][0]["caveat"] is None


@pytest.mark.parametrize("typed", ["9.{}×10^-1", "9.{} x 10^(-1)", "9.{}·10⁻¹", "9.{}*10^{{–1}}"])
def test_powers_of_ten_as_papers_print_them(cli, typed):
    system = "kofn", "--k", "2", "--n", "3", "--p", "0.9", "--demand", "1", "--expect"
    assert [cli(*system, typed.format(digits)).status for digits in (72, 74)] == [0, 1]


def test_cut_sets_are_by_default_the_top_events(example):
    tree = example("cooling.xml")
    every = [list(names) for names in binenc.vectors(tree).cut_sets]
    assert [binenc.verify(tree, [{"cut_sets": sets}]).verdict for sets in (every, every[1:])] == [
        "confirmed",
        "refuted",
    ]


def test_a_count_goes_direct_under_a_low_node_limit():
    model = binenc.Model(binenc.Component("X", 0.5).copies(60), binenc.KOutOfN(30))
    with binenc.limits(max_nodes=100):
        assert binenc.verify(model, expect=["0.4487", "0.5513"]).verdict == "confirmed"
