"""An event in other tools' formats, so that they can check us."""

import json
from collections.abc import Iterator, Sequence

from binenc.analysis.question import Question, ask
from binenc.budget import begin, checkpoint, node_budget
from binenc.display import printable
from binenc.engine.bdd.compiler import Options, compile_diagram
from binenc.engine.bdd.encoding import ENCODINGS
from binenc.engine.diagram import Diagram
from binenc.engine.references import FALSE_REF, TRUE_REF, node_of, sign_of, signed
from binenc.errors import InputError, LimitError, check_choice
from binenc.formats.claims import Claims
from binenc.formats.events import Event
from binenc.formats.files import PathLike, write_file
from binenc.formats.writer import saved_model
from binenc.model.model import Model, check_model
from binenc.model.nodes import Node
from binenc.model.numbers import NumberLike, rounded
from binenc.model.space import space_for
from binenc.model.variable import Variable
from binenc.oracles import TooLarge
from binenc.oracles.cnf import Cnf
from binenc.oracles.gates import Gates

FORMATS = ("dimacs", "wmc", "dot", "pla", "script", "model")
MAX_LINES = 2_000_000
_WEIGHT_DIGITS = 30
_LABEL_CHARACTERS = 200


def export(
    model: Model,
    event: Event | None = None,
    *,
    demand: NumberLike | None = None,
    to: str,
    path: PathLike | None = None,
    claims: Claims | None = None,
    encoding: str = "chain",
    backend: str = "auto",
) -> str:
    """The text of one of `FORMATS`, which is also written to `path` if there is one.

    "dimacs" and "wmc" are the event's clauses, which come from the model and are over the chain sections.
    "dot" and "pla" come from its BDD. "script" is a Python program that recomputes the event, or judges `claims`.
    "model" is the model itself as TOML.
    """
    check_model(model)
    check_choice("format", to, FORMATS)
    options = Options(encoding, backend)
    if claims is not None and to != "script":
        raise InputError(f"claims cannot be exported as '{to}'", "Only a script holds claims.")
    if to == "script":
        from binenc.verification.script import script

        text = script(model, event, demand, claims)
    elif to == "model":
        if event is not None or demand is not None:
            raise InputError("a saved model holds no event", "Leave out the event or demand.")
        text = saved_model(model)
    else:
        text = _event_text(model, ask(model, event, demand, options), to, options)
    if path is not None:
        write_file(path, text)
    return text


def _event_text(model: Model, question: Question, to: str, options: Options) -> str:
    root, title = question
    if to in ("dimacs", "wmc"):
        lines = _clauses(model, root, title, weighted=to == "wmc")
    else:
        diagram = compile_diagram(space_for(model, [root]), [root], modular=False, options=options)
        lines = dot(diagram, title) if to == "dot" else _pla(diagram, title)
    begin("exporting")
    return "".join(f"{line}\n" for line in lines)


def _comment(text: str) -> str:
    return json.dumps(text)


def _clauses(model: Model, event: Node, title: str, weighted: bool) -> Iterator[str]:
    space = space_for(model, sections=True)
    cnf = Cnf(space.variables)
    try:
        gate = Gates(min(node_budget(), MAX_LINES)).condition(*space.express([event]))
    except TooLarge as reason:
        raise LimitError(f"{reason}. Export a smaller model, or its BDD with --to dot.") from None
    cnf.clauses.append([cnf.literal(gate)])
    yield f"c t {'wmc' if weighted else 'mc'}"
    yield f"c event {_comment(title)}; the variables not named below are functions of those that are"
    inputs = [(bit, variable) for variable, bits in cnf.inputs.items() for bit in bits]
    yield from (f"c variable {bit} {_comment(variable.name)}" for bit, variable in inputs)
    yield f"p cnf {cnf.size} {len(cnf.clauses)}"  # strict readers take no comment after this
    if weighted:  # but model counters want the weights after it, once they know the variables
        for bit, variable in inputs:
            for literal, p in zip((-bit, bit), space.probabilities[variable], strict=True):
                yield f"c p weight {literal} {rounded(p, _WEIGHT_DIGITS):f} 0"
    for clause in cnf.clauses:
        yield " ".join(map(str, [*clause, 0]))


def _bits(diagram: Diagram, variables: Sequence[Variable]) -> list[tuple[Variable, int]]:
    width = ENCODINGS[diagram.bdd.encoding].width
    return [(variable, j) for variable in variables for j in range(1, width(variable.states) + 1)]


def _bit_name(diagram: Diagram, variable: Variable, j: int) -> str:
    if variable.states == 2:
        return variable.name
    return variable.section(j).name if diagram.bdd.encoding == "chain" else f"{variable.name}.b{j}"


def _plain_nodes(diagram: Diagram) -> dict[int, tuple[int, int, int]]:
    """The BDD without complemented edges, children first: each reference's level, low and high."""
    table, found = diagram.bdd.table, {}
    stack = diagram.bdd.table.roots.tolist()
    while stack:
        checkpoint()
        if (ref := stack.pop()) not in found and ref not in (TRUE_REF, FALSE_REF):
            node, sign = node_of(ref), sign_of(ref)
            low, high = signed(int(table.low[node]), sign), signed(int(table.high[node]), sign)
            found[ref] = int(table.level[node]), low, high
            stack += found[ref][1:]
    return dict(sorted(found.items()))


def _dot_text(text: str) -> str:
    """A label. Graphviz refuses a very long string, and cannot lay out a very wide node, so the middle is left out."""
    if len(text) > _LABEL_CHARACTERS:
        text = f"{text[: _LABEL_CHARACTERS // 2]}...{text[-_LABEL_CHARACTERS // 2 :]}"
    return '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'


def dot(diagram: Diagram, title: str) -> Iterator[str]:
    names = {level: _bit_name(diagram, *bit) for level, bit in enumerate(_bits(diagram, diagram.bdd.order))}
    plain = _plain_nodes(diagram)
    yield "digraph bdd {"
    yield f"  label={_dot_text(title)}; labelloc=t; ranksep=0.25; node [height=0.3, margin=0.03]; edge [arrowsize=0.6];"
    used = {*diagram.bdd.table.roots.tolist(), *(child for _, *children in plain.values() for child in children)}
    for ref, label in ((FALSE_REF, "0"), (TRUE_REF, "1")):
        if ref in used:
            yield f'  n{ref} [label="{label}", shape=box];'
    ranks: dict[int, list[str]] = {}
    for ref, (level, low, high) in reversed(plain.items()):
        ranks.setdefault(level, []).append(f"n{ref}")
        yield f"  n{ref} [label={_dot_text(names[level])}];"
        yield f"  n{ref} -> n{low} [style=dashed];"
        yield f"  n{ref} -> n{high} [style=solid];"
    yield from (f"  {{ rank=same; {'; '.join(rank)}; }}" for rank in ranks.values() if len(rank) > 1)
    yield "}"


def _pla(diagram: Diagram, title: str) -> Iterator[str]:
    """One cube for each path to true. The columns are in the model's order, whatever the BDD's."""
    plain, root = _plain_nodes(diagram), int(diagram.bdd.table.roots[0])
    paths = {TRUE_REF: 1, FALSE_REF: 0}
    for ref, (_, low, high) in plain.items():
        paths[ref] = paths[low] + paths[high]
    column = {bit: i for i, bit in enumerate(_bits(diagram, diagram.space.variables))}
    names = [_bit_name(diagram, *bit) for bit in column]
    names = names or ["unused"]  # readers want at least one input
    if paths[root] > min(MAX_LINES, 10**8 // len(names)):
        raise LimitError("the event has too many cubes for a PLA file. Use --to dimacs or --to dot.")
    by_level = dict(enumerate(_bits(diagram, diagram.bdd.order)))
    yield f"# event {_comment(title)}, {diagram.bdd.encoding} encoding"
    yield from (f"# x{i} is {_comment(name)}" for i, name in enumerate(names, 1))
    yield from (f".i {len(names)}", ".o 1", f".ilb {' '.join(f'x{i}' for i in range(1, len(names) + 1))}", ".ob f")
    yield from (".type f", f".p {paths[root]}")
    stack = [(root, "-" * len(names))]
    while stack:
        checkpoint()
        ref, cube = stack.pop()
        if ref == TRUE_REF:
            yield f"{cube} 1"
        elif ref != FALSE_REF:
            level, *children = plain[ref]
            i = column[by_level[level]]
            stack += [(child, f"{cube[:i]}{bit}{cube[i + 1 :]}") for bit, child in enumerate(children)]
    yield ".e"
