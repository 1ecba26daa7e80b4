"""Bad input gets status 2 and one message. Unusual but honest input is simply read."""

import codecs
import inspect

import pytest

import binenc

SYSTEM = '\n[system]\nkind = "expression"\nexpression = "{}"\n'
PARTS = "[components]\npump = 0.9\nvalve = [0.1, 0.2, 0.7]\nG = { probabilities = 0.5, count = 3 }\n"


def component(entry):
    return f"[components]\npump = {entry}" + SYSTEM.format("pump")


def expression(text, define=""):
    return PARTS + (f"[define]\n{define}" if define else "") + SYSTEM.format(text)


def system(kind, keys):
    return f'[components]\nA = 0.9\nB = 0.8\n[system]\nkind = "{kind}"\n{keys}'


BAD = [
    ("", "empty"),
    ("[components", "not valid TOML"),
    ('{"components": {"A": 0.5, "A": 0.6}}', "'A' appears twice"),
    ('{"components": {"A": NaN}, "system": {}}', "not a number"),
    ('{"components": {"A": 1e99999999999999999999}}', "exponent"),
    ('{"components": ' + "[" * 100_000, "nest too deeply"),
    ("format = 2\nnovelty = 1", "newer"),
    ("[componets]", "Did you mean 'components'?"),
    ("[components]\nA = 0.5", "'system' is missing"),
    (component("[0.1, 0.2, 0.6]"), "'pump': its probabilities sum to 0.9"),
    (component("[-0.1, 1.1]"), "negative"),
    (component("nan"), "not a number"),
    (component("1.2"), "above 1"),
    (component("true"), "expected a number"),
    (component('"1/0"'), "divides by zero"),
    (component('"1e-999999999"'), "limit"),
    (component("[[0.5], 0.5]"), "expected a number"),
    (component("{ at_least = [0.5, 0.6] }"), "increases"),
    (component("{ probabilities = 0.5, sections = [0.5] }"), "exactly one"),
    (component("{ probabilities = 0.5, values = [1] }"), "2 states but 1 values"),
    (component("{ probabilities = 0.5, count = 1000000000000 }"), "count"),
    (component("{ probabilties = 0.5 }"), "Did you mean 'probabilities'?"),
    ("[components]\nS = 0.5" + SYSTEM.format("S"), "reserved"),
    (PARTS + "G2 = 0.5" + SYSTEM.format("G2"), "'G2' is used twice"),
    (expression("pump & valv"), "column 8"),
    (expression("pump & valv"), "Did you mean 'valve'?"),
    (expression("a", 'a = "b"\nb = "a | pump"'), "cycle: "),
    (expression("a", 'a = "S >= 1"'), "only events"),
    (expression("pump", 'valve = "pump"'), "used twice"),
    (expression("(pump"), "Close the parenthesis"),
    (expression("pump = 1"), "Write =="),
    (expression("0 < valve < 2"), "Join comparisons"),
    (expression("2 valve"), "Write *"),
    (expression("pump + 2 valve"), "Write *"),
    (expression("G >= 1"), "is a group"),
    (expression("mim(pump, valve)"), "Did you mean 'min'?"),
    (expression("atleast(pump, G)"), "whole number"),
    (expression("atleast(1.5, G)"), "out of range"),
    (expression("if(pump, 1)"), "three arguments"),
    (expression("valve[3]"), "no section 3"),
    (expression("(" * 20_000 + "pump" + ")" * 20_000), "nest deeper"),
    (expression("__import__('os')"), "unexpected"),
    (expression("d20", 'd0 = "valve"\n' + "".join(f'd{i + 1} = "d{i} * d{i}"\n' for i in range(20))), "30,000 digits"),
    (system("kofn", "k = 1"), "unknown kind"),
    (system("k-out-of-n", "k = [1, 1]"), "highest state is 1"),
    (system("k-out-of-n", "k = 4"), "too large"),
    (system("k-out-of-n", 'k = 1\nrule = "some"'), "unknown rule"),
    (system("paths", "paths = [[1, 1], [1]]"), "vector 2 has 1 entries"),
    (system("table", "table = [0, 1, 1]"), "4 state combinations"),
    (system("levels", 'levels = "A"'), "expected a list"),
    (system("network", 'source = "s"\nsink = "x"\narcs = [["s", "t", "A"]]'), "sink: no arc or link touches"),
    (system("network", 'source = "s"\nsink = "s"\narcs = [["s", "t", "A"]]'), "both a source and a sink"),
    (system("network", 'source = "s"\nsink = "t"\narcs = [["s", "t", "C"]]'), "unknown component 'C'"),
    (system("network", 'source = "s"\nsink = "t"\narcs = [["s", "t", -1]]'), "negative"),
]


def assert_refused(run, *words):
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1), run
    assert all(word in run.err for word in words), run.err


@pytest.mark.parametrize(("text", "words"), BAD, ids=[words for _, words in BAD])
def test_bad_model(cli, workdir, text, words):
    (workdir / "bad.toml").write_text(text)
    assert_refused(cli("analyze", "bad.toml"), "bad.toml", words)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[[claim]]\nevent = "S == 1"', "claims nothing"),
        ("[[claim]]\nprobability = 0.5", "'event' is missing"),
        ('[[claim]]\nevent = "S == 1"\nprobabilty = 0.5', "Did you mean 'probability'?"),
        ('[[claim]]\nevent = "S == 1"\nweight = 9\nready = true', "no 'formula'"),
        ('[[claim]]\nevent = "S == 1"\nweight = 1.5', "not a count"),
        ('[[claim]]\nevent = "S == 1"\npaths = [[1]]', "claim 1: paths"),
        ('[[claim]]\nevent = "S == 1"\npolynomial = "x^2"', "column 1"),
        ("claim = []", "no claims"),
    ],
)
def test_bad_claims(cli, workdir, text, words):
    (workdir / "bad.toml").write_text(text)
    assert_refused(cli("verify", "commodity.toml", "--claims", "bad.toml"), "bad.toml", words)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "COMMAND"),
        (["analyze", "comodity.toml"], "Did you mean 'commodity.toml'?"),
        (["analyze", "."], "cannot be read"),
        (["analyze", "commodity.toml", "--exat"], "Did you mean '--exact'?"),
        (["analyze", "commodity.toml", "--event", "S == 3", "--given", "S > 3"], "probability 0"),
        (["analyze", "commodity.toml", "--event", "S == 3", "--demand", "2"], "both"),
        (["analyze", "bridge.toml", "--engine", "counting"], "only k-out-of-n"),
        (["analyze", "bridge.toml", "--timeout", "nan"], "not positive"),
        (["verify", "commodity.toml", "--expect", "0.5,0.5"], "4 levels"),
        (["verify", "stations.toml", "stations-claims.toml"], "--claims"),
        (["analyze", "bridge.toml", "-o", "x"], "flag of: plot"),
        (["analyze", "bridge.toml", "--event", "z1'"], "Write ~"),
        (["kofn", "--k", "2", "--n", "3", "--p", "0.9,0.8,0.7"], "--components"),
        (["kofn", "--k", "2", "--n", "3"], "both --n and --p"),
        (["vectors", "set-constraints.toml"], "not monotone"),
        (["formula", "bridge.toml", "--given", "z1 | z2"], "one possible term"),
        (["map", "rts79.toml"], "passes the limit"),
        (["export", "bridge.toml", "--to", "pla", "-o", "nowhere/x.pla"], "cannot be written"),
        (["export", "bridge.toml", "--to", "pla", "-o", "bridge.toml"], "would be overwritten"),
        (["example", "bridge", "-o", "commodity.toml"], "already exists"),
    ],
)
def test_bad_usage(cli, arguments, words):
    assert_refused(cli(*arguments), words)


def test_oversized_file(cli, workdir):
    with open(workdir / "huge.toml", "wb") as file:
        file.truncate(65 * 2**20)
    assert_refused(cli("analyze", "huge.toml"), "64 MiB")


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (b"", "utf-16"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
    ],
)
def test_encodings_line_ends_and_scripts(cli, workdir, mark, encoding):
    text = '[components]\nSüd = 0.5\n"泵" = 0.5\n"पंप" = 0.5\n"a-b c" = 0.5' + SYSTEM.format("Su\u0308d ∧ 泵 पंप `a-b c`")
    (workdir / "m.toml").write_bytes(mark + text.replace("\n", "\r\n").encode(encoding))
    assert cli("analyze", "m.toml", "--demand", "1", "--json").json["probability"] == 0.0625


def test_a_guessed_code_page_is_announced(cli, workdir):
    (workdir / "m.toml").write_bytes(('[components]\n"Süd" = 0.25' + SYSTEM.format("Süd")).encode("cp1252"))
    run = cli("analyze", "m.toml", "--json")
    assert run.json["mean"] == 0.25
    assert "m.toml is not UTF-8" in run.err and "Line 2 reads '\"Süd\" = 0.25'" in run.err


@pytest.mark.parametrize("space", ["\u00a0", "\u2009", "\u3000"])
def test_spaces_pasted_from_a_paper(cli, workdir, space):
    (workdir / "m.toml").write_text(component("[0.75, 0.25]").replace(" ", space), encoding="utf-8")
    assert cli("analyze", "m.toml", "--json").json["mean"] == 0.25


def test_a_word_with_a_slash_is_quoted_whole(cli, workdir):
    (workdir / "m.toml").write_text(component('"n/a"'))
    assert_refused(cli("analyze", "m.toml"), "'n/a' is not a number")


def test_sums_are_rescaled_only_when_close_or_asked(cli, workdir):
    (workdir / "near.toml").write_text(component("[0.3333333333, 0.6666666666]"))
    (workdir / "far.toml").write_text(component("[1, 2]"))
    near, far = (cli("analyze", *a, "--exact", "--json") for a in (["near.toml"], ["far.toml", "--normalize"]))
    assert near.json["mean"] == far.json["mean"] == "2/3"
    assert (near.err, "rescaled" in far.err) == ("", True)


@pytest.mark.parametrize(
    ("edges", "words"),
    [
        ('arcs = [["s", "t", "A"], ["s", "m", 1], ["M", "t", 1]]', "through the node 'm'"),
        ('arcs = [["s", "t", "A"], ["s", "m", 1], ["t", "m", 1]]', "through the node 'm'"),
        ('links = [["s", "t", "A"], ["m", "t", 1]]', "through the node 'm'"),
        ('arcs = [["s", "t", 1]]', "'A' is the capacity of no arc"),
        ('arcs = [["s", "m", "A"]]\nlinks = [["t", "m", "B"]]', ""),
    ],
)
def test_slips_in_a_network_warn(cli, workdir, edges, words):
    (workdir / "m.toml").write_text(system("network", f'source = "s"\nsink = "t"\n{edges}'))
    run = cli("analyze", "m.toml")
    assert (run.status, words in run.err, bool(run.err)) == (0, True, bool(words))


@pytest.mark.parametrize(("event", "words"), [("2", "S >= 2"), ("X1 == 7", "never has"), ("X1{7}", "never has")])
def test_an_event_that_is_constant_by_a_slip_warns(cli, event, words):
    assert words in cli("analyze", "commodity.toml", "--event", event).err


def test_a_name_that_needs_backticks():
    model = binenc.Model([part := binenc.Component("pump-a", 0.5)], part)
    with pytest.raises(binenc.InputError, match="Write `pump-a`"):
        binenc.probability(model, "pump-a")


def test_a_path_is_not_a_model():
    public = [getattr(binenc, name) for name in binenc.__all__]
    analyses = [f for f in public if inspect.isfunction(f) and "model" in inspect.signature(f).parameters]
    assert len(analyses) == 17
    for analysis in analyses:
        with pytest.raises(binenc.InputError, match="load"):
            analysis("bridge.toml", **({"to": "pla"} if analysis is binenc.export else {}))


def test_a_set_has_no_order():
    with pytest.raises(binenc.InputError, match="no order"):
        binenc.Component("X", {0.7, 0.2, 0.1})


def test_unreachable_sink_warns(cli, workdir):
    (workdir / "m.toml").write_text(system("network", 'source = "s"\nsink = "t"\narcs = [["t", "s", "A"]]'))
    run = cli("analyze", "m.toml", "--json")
    assert (run.json["mean"], "no route" in run.err) == (0, True)
