"""Edge lists, GraphML and GML, read as connectivity models."""

import random
from fractions import Fraction

import networkx
import pytest
from saved_files import refusal, warning

import binenc
from binenc.formats.graphs import graph

PATH = [("a", "b", "0.9"), ("b", "c", "0.8")]
EVEN = [("a", "b", "0.5"), ("b", "c", "0.5")]
NODES = '<node id="a"/><node id="b"/><node id="c"/>'
GML_NODES = 'node [ id 1 label "a" ] node [ id 2 label "b" ] node [ id 3 label "c" ]'


@pytest.fixture
def load(tmp_path):
    def load(text, terminals="all", **options):
        (tmp_path / "graph").write_text(text, encoding="utf-8")
        return binenc.load(tmp_path / "graph", terminals=terminals, **options)

    return load


def links_of(model):
    working = {component.name: component.probabilities[1] for component in model.components}
    return [(a, b, working[name]) for a, b, name in model.system.links]


def exactly(links):
    return [(a, b, Fraction(p)) for a, b, p in links]


def graphml(body, keys='<key id="r" for="edge" attr.name="reliability"/>', edges="undirected"):
    return f'<graphml>{keys}<graph edgedefault="{edges}">{body}</graph></graphml>'


def edge(a, b, reliability=None, more=""):
    data = f'<data key="r">{reliability}</data>' if reliability else ""
    return f'<edge source="{a}" target="{b}" {more}>{data}</edge>'


@pytest.mark.parametrize(
    "text",
    [
        "source,target,reliability\na,b,0.9\nb,c,0.8\n",
        "Roads of the county\n\nTown A;Town B;km;Availability (%)\na;b;12,5;90\nb;c;7;80,0\n",
        "p\tTo bus\tFrom bus\n0.9\tb\ta\n0.8\tc\tb\n",
        "# u v probability\na b 0.9\nb c 0.8\n",
        "id,node1,node2,failure probability\nL1,a,b,0.1\nL2,b,c,0.2\n",
        "from,to,MTTF,MTTR\n,,h,h\na,b,90,10\nb,c,40,10\n",
        "a b {'weight': 3, 'reliability': 0.9}\nb c {'reliability': np.float64(0.8)}\n",
        graphml(NODES + edge("a", "b", "0.9") + edge("b", "c", "8e-1")),
        graphml(
            NODES + edge("a", "b") + edge("b", "c", "0.8"),
            '<key id="r" for="edge" attr.name="Availability"><default>0.9</default></key>',
        ),
        graphml(f'<node id="frame"><graph>{NODES}{edge("a", "b", 0.9)}</graph></node>' + edge("b", "c", 0.8)),
        f"graph [ {GML_NODES} edge [ source 1 target 2 reliability 0.9 ] edge [ source 2 target 3 reliability 8e-1 ] ]",
    ],
)  # fmt: skip
def test_reliabilities_in_the_file(load, text):
    with warning(None):
        assert links_of(load(text)) == exactly(PATH)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a b\nb c\n", None),
        ("# comment\n\na\tb\nb\tc", None),
        ("Source,Target,Length\na,b,12\nb,c,7\n", None),
        ("a -- b\nb -- c\n", None),
        ("a b {}\nb c {}\n", None),
        ("a -> b\nb -> c\n", "saved as directed"),
        ("Roads near Ash\na b\nb c\n", "taken for a title"),
        ("a b\nb a\nb c\nc b\n", "both directions"),
        ("a b\nb b\nb c\n", "to itself"),
        ("u,v,weight\na,b,0.9\nb,c,0.8\n", '--columns "reliability=weight"'),
        (graphml(NODES + edge("a", "b") + edge("b", "c"), edges="directed"), "saved as directed"),
    ],
)
def test_one_reliability_for_all(load, text, words):
    with warning(words):
        assert links_of(load(text, reliability=0.5)) == exactly(EVEN)


def test_a_node_in_two_spellings_is_shown(load):
    with warning("'Elm' and 'elm' were read as different nodes"):
        load("Ash Elm\nelm Oak\nAsh Oak\n", "Ash,Oak", reliability=0.5)


def test_the_given_reliability_fills_only_the_gaps(load):
    text = "u,v,reliability\na,b,0.9\nb,c,\n"
    assert links_of(load(text, reliability="80%")) == exactly(PATH)
    assert "row 3: the link has no reliability" in refusal(load, text)


def test_a_third_column_needs_a_heading(load):
    text = "a,b,0.9\nb,c,0.8\n"
    assert '--columns "reliability=3"' in refusal(load, text, reliability=0.5)
    assert links_of(load(text, columns="reliability=3")) == exactly(PATH)
    assert links_of(load(text, columns="reliability=none", reliability=0.5)) == exactly(EVEN)


@pytest.mark.parametrize(
    "text",
    [
        "u,v,p\na,b,0.9\na,b,0.8\n",
        graphml('<node id="a"/><node id="b"/>' + edge("a", "b", 0.9, 'id="e"') + edge("a", "b", 0.8, 'id="e"')),
        "graph [ node [ id a ] node [ id b ] edge [ source a target b p 0.9 ] edge [ source a target b p 0.8 ] ]",
    ],
)
def test_parallel_links_are_kept(load, text):
    assert links_of(load(text)) == exactly([("a", "b", "0.9"), ("a", "b", "0.8")])


@pytest.mark.parametrize("form", ["edgelist", "graphml", "gml"])
@pytest.mark.parametrize("seed", range(4))
def test_what_networkx_writes(tmp_path, form, seed):
    rng, network = random.Random(seed), networkx.MultiGraph()
    ends = [(i, rng.randrange(i)) for i in range(1, 8)] + [rng.sample(range(8), 2) for _ in range(6)]
    for a, b in ends:
        network.add_edge(f"n{a}", f"n{b}", reliability=rng.choice([rng.random(), 1e-5, 1.0]), km=rng.randrange(99))
    getattr(networkx, f"write_{form}")(network, tmp_path / "graph")
    found = links_of(binenc.load(tmp_path / "graph", terminals="all"))
    written = [(a, b, Fraction(repr(p))) for a, b, p in network.edges(data="reliability")]
    assert sorted((sorted(pair), p) for *pair, p in found) == sorted((sorted(pair), p) for *pair, p in written)


def test_nodes_may_fail(load):
    text = f"graph [ {GML_NODES} edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]"
    model = load(text.replace('label "b"', 'label "b" availability 0.7'), "a,c", reliability=0.5)
    assert model.system.nodes == (("b", "b"),)
    assert model.components[-1].probabilities[1] == Fraction("0.7")


@pytest.mark.parametrize(
    ("text", "terminals", "expected"),
    [
        ("a b\nb c\n", "c a", ("c", "a")),
        ("1.0 2.0\n2.0 3.000e+00\n", [1, 3], ("1", "3")),
        ('"Salem, OR",New York\nNew York,Boston\n', "Salem, OR, New York", ("Salem, OR", "New York")),
        (f"graph [ {GML_NODES} edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]", "1,c", ("a", "c")),
    ],
)
def test_terminals(load, text, terminals, expected):
    assert load(text, terminals, reliability=0.5).system.terminals == expected


@pytest.mark.parametrize(
    ("text", "terminals", "message"),
    [
        ("Ash Elm\nElm Oak\n", "Ash,Oka", "there is no node 'Oka'. Did you mean 'Oak'?"),
        ("a b\nb c\n", "a,a", "fewer than two"),
        ("a b\nb c\nc a\n", None, "--terminals"),
        (graphml(NODES + edge("a", "b")), None, "--terminals"),
        (graphml(NODES + edge("a", "b")), "all", "'c' has no link"),
        ("a\tb\nb\n", "all", "row 2, column 2: the link has only one end"),
        ("u,v,p\na,b,1.5\n", "all", "row 2, column 3: '1.5' is not a probability"),
        ("From,km,Availability\nAsh,10,0.9\nElm,13,0.8\n", "all", "which columns hold the ends"),
        ("(1,2)\n(2,3)\n", "all", "half a bracket"),
        (",a,b,c\na,0,1,1\nb,1,0,1\nc,1,1,0\n", "all", "adjacency matrix"),
        ("u,v,p\na,b,.9\nb,a,.8\nb,c,.9\nc,b,.9\n", "all", "differs in its two directions"),
        ("a -> b\nb -> a\nb -> c\n", "all", "is directed"),
        (graphml(NODES + edge("a", "x")), "all", "'x', which is no node's id"),
        (graphml(NODES + NODES + edge("a", "b")), "all", "used twice"),
        (graphml(NODES + "<hyperedge/>"), "all", "hyperedges"),
        (graphml(NODES + edge("a", "b"))[:-9], "all", "line 1: malformed XML"),
        ('<!DOCTYPE graphml [<!ENTITY e "a">]>' + graphml(NODES), "all", "the entity 'e' is not read"),
        (f"graph [ {GML_NODES} edge [ source 1 target 2", "all", "ends inside 'edge'"),
        (f"graph [ {GML_NODES} edge [ source 1 target 9 ] ]", "all", "not a valid GML graph"),
        ("graph [ " + "a [ " * 60, "all", "nest more than 50"),
    ],
)
def test_refused(load, text, terminals, message):
    assert message in refusal(load, text, terminals, reliability=terminals and 0.5)


@pytest.mark.parametrize(
    "text",
    [
        "a b\nb c\n",
        graphml(NODES + edge("a", "b") + edge("b", "c")),
        f"graph [ {GML_NODES} edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]",
    ],
)
def test_limit(load, monkeypatch, text):
    monkeypatch.setattr(graph, "MAX_LINKS", 1)
    assert "limit of 1 " in refusal(load, text, reliability=0.5)


def test_limit_on_attributes(load):
    assert "limit of 200" in refusal(load, "".join(f"a b {{'key{i}': 1}}\n" for i in range(201)), reliability=0.5)


def test_a_column_of_ids_is_not_taken_for_an_end_in_silence(load):
    rows = "1,2,3,0.9\n2,3,1,0.9\n3,1,4,0.9\n"
    with warning(None):
        model = load("Branch,Sending bus,Receiving bus,Reliability\n" + rows)
    assert binenc.probability(model, exact=True).probability == Fraction("0.729")
    with warning("ends of the links were read from 'Branch', 'Here'"):
        load("Branch,Here,There,Reliability\n" + rows)
    assert "from=Here,to=There" in refusal(load, "Pipe,Here,There,p\nP1,a,b,0.9\nP2,b,c,0.8\n")


def test_a_bare_probability_must_agree_with_other_columns(load):
    assert links_of(load("from,to,p,q\na,b,0.9,0.1\nb,c,0.8,0.2\n")) == exactly(PATH)
    assert "disagrees" in refusal(load, "from,to,p,q\na,b,0.9,0.1\nb,c,0.8,\n", reliability=0.99)


def test_an_unknown_probability_may_be_of_either_outcome(load):
    assert "outage=Break probability" in refusal(load, "from,to,Break probability\na,b,0.1\n")


def test_some_links_in_both_directions(load):
    with warning("two links in parallel"):
        assert len(load("from,to,p\na,b,0.9\nb,a,0.9\nb,c,0.9\n").components) == 3
