"""From a graph and its terminals to components and a connectivity system."""

from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias

from binenc.budget import checkpoint
from binenc.errors import InputError, located, shorten, suggest, warn
from binenc.formats.graphs.graph import Graph, node_name
from binenc.formats.tables.cells import NUMBER, rough
from binenc.formats.tables.choices import Choices, listed
from binenc.formats.tables.failure_columns import find_failures, with_role
from binenc.formats.tables.failures import Failures
from binenc.model.component import Component
from binenc.model.connectivity import ALL, Connectivity
from binenc.model.numbers import NumberLike, describe, to_list

Terminals: TypeAlias = str | Iterable[str | int]


def connect(graph: Graph, terminals: Terminals, reliability: NumberLike | None) -> tuple[list[Component], Connectivity]:
    """Each link is a component, and so is each node that can fail. `reliability` serves the links that have none."""
    kept = _distinct_links(graph)
    linked = dict.fromkeys(end for i in kept for end in graph.ends[i])
    with located("--terminals"):
        chosen = _terminals(graph, terminals, linked)
    taken = {"S"}
    nodes = _failing_nodes(graph, linked, taken)
    links = _link_components(graph, kept, reliability, taken)
    branches = [(*graph.ends[i], link) for i, link in zip(kept, links, strict=True)]
    return [*links, *nodes.values()], Connectivity(chosen, branches, nodes or None)


def _distinct_links(graph: Graph) -> list[int]:
    """The rows that are links. A loop joins nothing, and a list of every link in both directions has each twice."""
    kept = [i for i, (a, b) in enumerate(graph.ends) if a != b]
    if not kept:
        raise InputError("every link joins a node to itself", "Check which columns hold the two ends.")
    if len(kept) < len(graph.ends):
        loop = next(a for a, b in graph.ends if a == b)
        warn(f"links that join a node to itself, such as at '{shorten(loop)}', were left out")
    counts = Counter(graph.ends[i] for i in kept)
    opposed = [(a, b) for a, b in counts if (b, a) in counts]
    if all(counts[a, b] == counts[b, a] for a, b in counts) and (graph.directed or len(counts) > 2):
        warn("every link is listed in both directions, and each such pair was read as one link")
        first = {frozenset(pair): pair for pair in reversed(counts)}
        return [i for i in kept if graph.ends[i] == first[frozenset(graph.ends[i])]]
    if graph.directed and opposed:
        raise InputError(
            f"is directed, with links both ways between '{shorten(opposed[0][0])}' and '{shorten(opposed[0][1])}' "
            "but not everywhere",
            "Save it as undirected, or state one-way links as the arcs of a network in a model file.",
        )
    if graph.directed:
        warn("the graph is saved as directed, but each link was read as working either way")
    elif opposed:
        a, b = map(shorten, opposed[0])
        warn(f"'{a}' to '{b}' and '{b}' to '{a}' were read as two links in parallel. If they are one, list it once")
    return kept


def _terminals(graph: Graph, terminals: Terminals, linked: dict[str, None]) -> str | list[str]:
    known = dict.fromkeys([*graph.nodes, *(end for pair in graph.ends for end in pair)])
    typed = (
        _split(terminals, {*known, *graph.other_names})
        if isinstance(terminals, str)
        else to_list(terminals, ordered=False)
    )
    is_all = isinstance(terminals, str) and terminals.strip().lower() == ALL
    names = list(known if is_all else dict.fromkeys(_node(graph, known, text) for text in typed))
    for name in names:
        if name not in linked:
            raise InputError(
                f"the node '{shorten(name)}' has no link, so the terminals are never connected",
                "Link it, or list terminals without it.",
            )
    if len(names) < 2:
        raise InputError("fewer than two nodes are named", "Name two or more, as in a,d, or say all.")
    return ALL if is_all else names


def _split(text: str, known: set[str]) -> list[object]:
    """At commas, semicolons and spaces, but for those in a node's own name, such as "Washington, DC"."""
    parts = text.split(",")
    names: list[object] = []
    while parts:
        longest = next((n for n in (4, 3, 2) if ",".join(parts[:n]).strip() in known), 1)
        name = ",".join(parts[:longest]).strip()
        words = name.replace(";", " ").split()
        names += words if name not in known and known.issuperset(words) else [name]
        del parts[:longest]
    return names


def _node(graph: Graph, known: dict[str, None], typed: object) -> str:
    if isinstance(typed, bool) or not isinstance(typed, str | int):
        raise InputError(f"expected a node, not {describe(typed)}", "Give its name.")
    text = node_name(str(typed))
    others = graph.other_names.get(text, [])
    if text in known:
        if others and others != [text]:
            warn(f"'{shorten(text)}' is the node with that label, not '{shorten(others[0])}', which has that id")
        return text
    if len(others) > 1:
        raise InputError(
            f"several nodes are labelled '{shorten(text)}'", f"Choose from {shorten(', '.join(others), 200)}."
        )
    if not others:
        raise InputError(f"there is no node '{shorten(text)}'", suggest(text, known))
    return others[0]


def _fresh(name: str, taken: set[str]) -> str:
    candidate, number = name, 1
    while candidate in taken:
        number += 1
        candidate = f"{name}_{number}"
    taken.add(candidate)
    return candidate


def _failing_nodes(graph: Graph, linked: dict[str, None], taken: set[str]) -> dict[str, Component]:
    failures = graph.node_table and find_failures(Choices(graph.node_table, {}), links=True)
    if not failures:
        return {}
    return {
        node: failures.component(_fresh(f"N{node}" if node[0].isdigit() else node, taken), row)
        for node, row in graph.nodes.items()
        if node in linked and failures.is_given(row)
    }


def _link_components(graph: Graph, kept: list[int], reliability: NumberLike | None, taken: set[str]) -> list[Component]:
    choices, rows = graph.links, graph.links.table.body
    if "reliability" in choices.given:
        choices.given.setdefault("availability", choices.given["reliability"])
    failures = find_failures(choices, links=True)
    _check_mirrors(graph, kept, failures)
    lacking = [i for i in kept if not (failures and failures.is_given(rows[i]))]
    if reliability is None and lacking:
        raise _no_reliability(choices, failures, lacking[0])
    if reliability is not None:
        with located("--reliability"):
            if isinstance(reliability, Iterable) and not isinstance(reliability, str):
                raise InputError(f"expected a number, not {describe(reliability)}", "Give one from 0 to 1.")
            Component("link", reliability)
        if not lacking:
            warn("every link has a reliability of its own, so --reliability has no effect")
        elif not failures and not choices.given.keys() & {"availability"} and (unread := _probability_like(choices)):
            warn(f"{listed(choices.table, unread)} was not read. To use it, give {_either_way(choices, unread[0])}")
    components = []
    for i, name in zip(kept, _link_names(graph, kept), strict=True):
        checkpoint()
        if failures and failures.is_given(rows[i]):
            components.append(failures.component(_fresh(name, taken), rows[i]))
        else:
            components.append(Component(_fresh(name, taken), reliability))
    return components


def _check_mirrors(graph: Graph, kept: list[int], failures: Failures | None) -> None:
    """Links that were merged with their opposites must be like them."""
    if failures is None or len(kept) == sum(a != b for a, b in graph.ends):
        return
    rows = graph.links.table.body
    data = [tuple(row.at(j) for j in failures.columns.values()) for row in rows]
    counts = Counter(zip(graph.ends, data, strict=True))
    for i in kept:
        a, b = graph.ends[i]
        if counts[(a, b), data[i]] != counts[(b, a), data[i]]:
            raise InputError(
                f"the link between '{shorten(a)}' and '{shorten(b)}' differs in its two directions",
                "List each link once, or state one-way links as the arcs of a network in a model file.",
                place=rows[i].place(),
            )


def _probability_like(choices: Choices) -> list[int]:
    table = choices.table
    numbers = {
        j: [rough(c) for c in table.cells(j) if NUMBER.fullmatch(c)] for j in choices.free(sorted(table.numeric))
    }
    return [j for j, column in numbers.items() if any(0 < x < 1 for x in column) and all(0 <= x <= 1 for x in column)]


def _either_way(choices: Choices, column: int) -> str:
    working, failing = (choices.flag({key: column}) for key in ("reliability", "outage"))
    return f"{working} for a probability of working, or {failing} for one of being out"


def _no_reliability(choices: Choices, failures: Failures | None, first: int) -> InputError:
    remedy = "Give one for all such links, as in --reliability 0.99"
    if failures:
        return InputError("the link has no reliability", f"{remedy}.", place=choices.table.body[first].place())
    if unread := _probability_like(choices):
        remedy += f", or choose among {listed(choices.table, unread)} with {_either_way(choices, unread[0])}"
    return InputError("the links have no reliability", f"{remedy}.")


def _link_names(graph: Graph, kept: list[int]) -> list[str]:
    """Their own if each has one, or else made of their ends'."""
    choices, table = graph.links, graph.links.table
    columns = [choices.given["name"]] if "name" in choices.given else with_role(choices, "name")
    for column in (j for j in columns if j is not None):
        names = [table.body[i].at(column) for i in kept]
        is_usable = all(names) and len(set(names)) == len(names)
        if is_usable and ("name" in choices.given or not any(map(NUMBER.fullmatch, names))):
            return list(map(node_name, names))
        if "name" in choices.given:
            raise table.error(column, "does not give each link a name of its own", "Leave name out of --columns.")
    joined = ("_".join("_".join(graph.ends[i]).split()) for i in kept)
    return [f"L{name}" if name[0].isdigit() else name for name in joined]
