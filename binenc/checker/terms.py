"""Terms: what a model's text says, with nothing simplified but arithmetic on constants."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from binenc.checker.basics import Number


class Term:
    """An operation on other terms. `data` holds what was typed beside them, such as the k of `atleast`."""

    def __init__(self, op: str, args: Sequence["Term"] = (), data: Any = None) -> None:
        self.op, self.args, self.data = op, tuple(args), data


class Variable(Term):
    """A component or one of its sections. State i has the value `values[i]`, and the values ascend."""

    def __init__(self, name: str, values: Sequence[Number]) -> None:
        super().__init__("variable")
        self.name, self.values = name, tuple(values)


class KOutOfN(NamedTuple):
    """The term's arguments are the components, and `values` lists the values of each."""

    k: tuple[int, ...]
    rule: str
    type: str
    values: tuple[tuple[Number, ...], ...]


class Table(NamedTuple):
    entries: tuple[Number, ...]
    values: tuple[tuple[Number, ...], ...]


class Edge(NamedTuple):
    tail: str
    head: str
    both_ways: bool


class Graph(NamedTuple):
    """The term's arguments are the capacity of each of `edges`, and then that of each of `nodes`."""

    edges: tuple[Edge, ...]
    nodes: tuple[str, ...]
    sources: tuple[str, ...] = ()
    sinks: tuple[str, ...] = ()
    terminals: tuple[str, ...] = ()


def number(value: Number) -> Term:
    return Term("number", data=value)


def compare(term: Term, op: str, value: Number) -> Term:
    return Term(op, [term, number(value)])


def negation(term: Term) -> Term:
    return Term("not", [term])


def walk(root: Term, parts: Callable[[Term], Sequence[Term]] = lambda term: term.args) -> list[Term]:
    """Every term under `root` once, each after its parts. It does not recurse, since models nest deeply."""
    order, seen, stack = [], {root}, [(root, iter(parts(root)))]
    while stack:
        part = next(stack[-1][1], None)
        if part is None:
            order.append(stack.pop()[0])
        elif part not in seen:
            seen.add(part)
            stack.append((part, iter(parts(part))))
    return order


def variables_in(root: Term) -> list[Variable]:
    return [term for term in walk(root) if isinstance(term, Variable)]


def substitute(root: Term, replacements: Mapping[Term, Term]) -> Term:
    new = dict(replacements)
    for term in walk(root, lambda term: () if term in replacements else term.args):
        if term not in new:
            args = tuple(new[arg] for arg in term.args)
            new[term] = term if args == term.args else Term(term.op, args, term.data)
    return new[root]
