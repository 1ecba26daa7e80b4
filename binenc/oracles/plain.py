"""The plain model: the value of S and of any expression at given state vectors, straight from the definitions."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from binenc.budget import checkpoint
from binenc.model.expression import to_node
from binenc.model.kofn import KOutOfN, k_by_level
from binenc.model.model import Model, variables_of
from binenc.model.network import Network
from binenc.model.nodes import RELATIONS, Node
from binenc.model.numbers import Number, simplest, to_number
from binenc.model.systems import Cuts, Levels, Paths, Table
from binenc.model.variable import Variable
from binenc.model.walk import fold, postorder

Column: TypeAlias = NDArray[Any]
Columns: TypeAlias = Mapping[Variable, Column]  # each variable's state in each vector

_FOLDS: dict[str, Any] = {
    "and": np.logical_and, "or": np.logical_or, "xor": np.logical_xor, "sum": np.add, "levels": np.add,
    "product": np.multiply, "min": np.minimum, "max": np.maximum,
}  # fmt: skip


def evaluate(models: Sequence[Model], roots: Sequence[Node], columns: Columns) -> list[Column]:
    """The roots' values. Where one of the models' S appears, it comes from its kind's own definition."""
    states = with_components(columns)
    rows = len(next(iter(states.values())))
    mentioned = set(postorder(roots))
    known: dict[Node, Column] = {}
    for model in models:
        if (root := to_node(model.S)) in mentioned and (define := _DEFINITIONS.get(type(model.system))):
            known[root] = define(model, states).astype(_kind(root))
    return fold(roots, lambda node, args: _apply(node, args, states, rows), known)


def evaluate_one(models: Sequence[Model], roots: Sequence[Node], states: Mapping[Variable, int]) -> list[Number]:
    columns = evaluate(models, roots, {variable: np.array([state]) for variable, state in states.items()})
    return [simplest(column.tolist()[0] + 0) for column in columns]


def levels_in(event: Node, system: Node, values: Sequence[Number]) -> list[bool] | None:
    """Which values of S lie in the event, if it depends on the components through S alone."""
    if any(node.variable for node in postorder([event], {system})):
        return None
    known = {system: np.array(values, _kind(system) if system.is_condition else object)}
    return list(map(bool, fold([event], lambda node, args: _apply(node, args, {}, len(values)), known)[0]))


def with_components(columns: Columns) -> dict[Variable, Column]:
    """Add the state of each component that is given by its sections."""
    states = dict(columns)
    for parent in dict.fromkeys(variable.parent for variable in columns if variable.parent):
        if all(section in columns for section in parent.sections()):
            states[parent] = np.cumprod([columns[section] for section in parent.sections()], axis=0).sum(axis=0)
    return states


def named_values(model: Model, states: Mapping[Variable, int]) -> dict[str, Number]:
    """A state vector as people read it: every component's value, then those of any sections."""
    columns = with_components({variable: np.array([state]) for variable, state in states.items()})
    return {v.name: v.values[columns[v][0]] for v in dict.fromkeys([*variables_of(model), *states])}


def _kind(node: Node) -> Any:
    """Machine integers where they are exact, else Python's own numbers."""
    if node.is_condition:
        return bool
    return np.int64 if isinstance(node.step, int) and max(-node.low, node.high) < 2**40 else object


def _numbers(node: Node, args: list[Column]) -> list[Column]:
    kind = object if any(_kind(part) is object for part in (node, *node.args)) else np.int64
    return [(arg.astype(np.int64) if arg.dtype == bool else arg).astype(kind, copy=False) for arg in args]


def _apply(node: Node, args: list[Column], states: Columns, rows: int) -> Column:
    checkpoint()
    op, data = node.op, node.data
    result: Column
    if op == "const":
        result = np.full(rows, data, _kind(node))
    elif op == "value":
        result = np.array(data.values, _kind(node))[states[data]]
    elif op == "in":
        result = np.array([data[1] >> state & 1 for state in range(data[0].states)])[states[data[0]]]
    elif op == "not":
        result = ~args[0]
    elif op == "sy":
        result = np.isin(np.sum(args, axis=0), data.counts)
    elif op == "compare":
        result = RELATIONS[data](*_numbers(node, args))
    elif op == "if":
        result = np.where(args[0], *_numbers(node, args[1:]))
    else:
        result = reduce(_FOLDS[op], args if node.is_condition else _numbers(node, args))
    return result.astype(_kind(node), copy=False)


def k_out_of_n_value(system: KOutOfN, met: Sequence[Column]) -> Column:
    """S, from whether each criterion is met: N_m >= k_m for type G, and n - N_m >= k_m for type F."""
    quantifier: Any = np.all if system.rule == "all" else np.any
    upward = (system.type, system.rule) in (("G", "all"), ("F", "any"))
    said = [quantifier(met[:j] if upward else met[j - 1 :], axis=0) for j in range(1, len(met) + 1)]
    value: Column = np.sum(said if system.type == "G" else np.logical_not(said), axis=0)
    return value


def _k_out_of_n(model: Model, states: Columns) -> Column:
    system, variables = model.system, variables_of(model)
    assert isinstance(system, KOutOfN)
    matrix = np.array([states[variable] for variable in variables])
    counted = [matrix >= m if system.type == "G" else matrix < m for m in range(1, max(v.states for v in variables))]
    met = [rows.sum(axis=0) >= k for rows, k in zip(counted, k_by_level(system, variables), strict=True)]
    return k_out_of_n_value(system, met)


def _levels(model: Model, states: Columns) -> Column:
    assert isinstance(model.system, Levels)
    holds = evaluate([], [to_node(condition) for condition in model.system.conditions], states)
    value: Column = np.cumprod(holds, axis=0).sum(axis=0)
    return value


def _vectors(model: Model, states: Columns) -> Column:
    assert isinstance(model.system, Paths | Cuts)
    is_paths = isinstance(model.system, Paths)
    variables = variables_of(model)
    found = np.zeros(len(states[variables[0]]), bool)
    for vector in model.system.vectors:
        checkpoint()
        within = ~found
        for variable, bound in zip(variables, vector, strict=True):
            if not all(allowed := [v >= bound if is_paths else v <= bound for v in variable.values]):
                within &= np.array(allowed)[states[variable]]
        found |= within
    return found if is_paths else ~found


def _table(model: Model, states: Columns) -> Column:
    assert isinstance(model.system, Table)
    index: Any = np.int64(0)
    for variable in variables_of(model):
        index = index * variable.states + states[variable].astype(np.int64)
    value: Column = np.array(model.system.entries, object)[index]
    return value


def _network(model: Model, states: Columns) -> Column:
    """An ordinary augmenting-path routine, once for each vector."""
    import networkx as nx

    network = model.system
    assert isinstance(network, Network)
    by_name = {variable.name: variable for variable in variables_of(model)}
    rows = len(next(iter(states.values())))
    merged: dict[str, object] = {**dict.fromkeys(network.sources, 0), **dict.fromkeys(network.sinks, 1)}
    capacities: dict[tuple[object, object], Column] = {}
    for tail, head, capacity in (*network.arcs, *network.links, *((b, a, c) for a, b, c in network.links)):
        variable = by_name.get(capacity) if isinstance(capacity, str) else None
        column = (
            np.array(variable.values, object)[states[variable]]
            if variable
            else np.full(rows, to_number(capacity), object)
        )
        arc = merged.get(tail, tail), merged.get(head, head)
        capacities[arc] = capacities.get(arc, 0) + column
    capacities = {(a, b): column for (a, b), column in capacities.items() if a != b}
    graph = nx.DiGraph()
    graph.add_nodes_from((0, 1))
    graph.add_edges_from(capacities, capacity=max([1, *(column.max() for column in capacities.values())]))
    residual = nx.flow.build_residual_network(graph, "capacity")
    flows = np.empty(rows, object)
    for row in range(rows):
        checkpoint()
        for (a, b), column in capacities.items():
            residual[a][b]["capacity"] = column[row]
        flows[row] = nx.flow.edmonds_karp(graph, 0, 1, residual=residual).graph["flow_value"]
    return flows


_DEFINITIONS: dict[type, Callable[[Model, Columns], Column]] = {
    KOutOfN: _k_out_of_n,
    Levels: _levels,
    Paths: _vectors,
    Cuts: _vectors,
    Table: _table,
    Network: _network,
}


def cost(roots: Sequence[Node]) -> int:
    """About how many nanoseconds one vector takes."""
    return sum(
        (1 + len(node.args)) * (30_000 if node.op == "flow" else 1_000 if _kind(node) is object else 2)
        for node in postorder(roots)
    )
