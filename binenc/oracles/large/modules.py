"""The probability of a circuit, one independent module at a time."""

from collections import defaultdict
from collections.abc import Mapping
from functools import reduce

from binenc.checker.basics import Budget
from binenc.oracles.large.circuit import TRUE, Circuit, Gates, complement, is_complemented, node_of
from binenc.oracles.large.race import race
from binenc.oracles.large.rounding import CERTAIN, IMPOSSIBLE, WIDE, Bounds, Chances, enclose, possible, rounded


def solve(circuit: Circuit, root: int, hint: Mapping[int, int], budget: Budget) -> tuple[Bounds, Bounds]:
    """Bounds on the probabilities that a literal holds and fails. `hint` ranks some of the inputs."""
    gates = circuit.gates_under(node_of(root))
    used = {node_of(literal) for operands in gates.values() for literal in operands} | {node_of(root)}
    solved = {
        node: Chances(possible(rounded(probability, WIDE)), possible(rounded(1 - probability, WIDE)))
        for node, probability in circuit.inputs.items()
        if node in used
    }
    solved[node_of(TRUE)] = Chances(WIDE(1), WIDE(0))
    ranks = dict(hint)
    for module in _modules(gates, node_of(root)):
        own = _own_gates(gates, module, solved)
        _merge_companions(own, solved, ranks)
        leaves = {node_of(literal) for operands in own.values() for literal in operands} - own.keys()
        if hinted := [ranks[leaf] for leaf in leaves if leaf in ranks]:
            ranks[module] = min(hinted)
        if len(own[module]) == 1 and len(own) == 1:
            solved[module] = _signed(solved, own[module][0])
        else:
            solved[module] = race(own, module, solved, ranks, budget)
    # An input is rounded once. Each input or module then enters one diagram, or one conjunction that does, and each
    # of those adds two roundings to any term.
    roundings = 5 * len(solved)
    products = 4 * (budget.spent + 2 * len(solved))
    true, false = _signed(solved, root)
    if not true or not false:
        return (CERTAIN, IMPOSSIBLE) if true else (IMPOSSIBLE, CERTAIN)
    return enclose(true, roundings, products), enclose(false, roundings, products)


def _signed(solved: Mapping[int, Chances], literal: int) -> Chances:
    true, false = solved[node_of(literal)]
    return Chances(false, true) if is_complemented(literal) else Chances(true, false)


def _both(first: Chances, second: Chances) -> Chances:
    """The conjunction of two independent things."""
    if not first.true or not second.true:
        return Chances(WIDE(0), WIDE(1))
    if not first.false:
        return second
    return Chances(possible(first.true * second.true), first.false + first.true * second.false)


def _modules(gates: Gates, root: int) -> list[int]:
    """The gates whose descendants are used nowhere else, operands first (Dutuit and Rauzy's dates of visits)."""
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    left: dict[int, int] = {}
    waiting, date = [(root, False)], 0
    while waiting:
        node, leaving = waiting.pop()
        date += 1
        last[node] = date
        if leaving:
            left[node] = date
        elif node not in first:
            first[node] = date
            waiting.append((node, True))
            waiting.extend((node_of(literal), False) for literal in gates.get(node, ()))
    modules = []
    for gate, operands in gates.items():
        earliest = min(first[node_of(literal)] for literal in operands)
        latest = max(last[node_of(literal)] for literal in operands)
        if first[gate] < earliest and latest < left[gate]:
            modules.append(gate)
        # From here on a gate's dates cover its descendants too.
        first[gate], last[gate] = min(first[gate], earliest), max(last[gate], latest)
    return modules


def _own_gates(gates: Gates, module: int, solved: Mapping[int, Chances]) -> Gates:
    """A module's gates, down to the inputs and the modules inside it; operands first."""
    found, waiting = {module}, [module]
    while waiting:
        for node in map(node_of, gates[waiting.pop()]):
            if node not in found and node not in solved:
                found.add(node)
                waiting.append(node)
    return {gate: gates[gate] for gate in sorted(found)}


def _merge_companions(gates: Gates, solved: dict[int, Chances], ranks: dict[int, int]) -> None:
    """Where leaves appear only together, each always with one sign, let the first stand for their conjunction."""
    places = defaultdict(list)
    for gate, operands in gates.items():
        for literal in operands:
            if node_of(literal) not in gates:
                places[literal].append(gate)
    companions = defaultdict(list)
    for literal, users in places.items():
        if complement(literal) not in places:
            companions[tuple(users)].append(literal)
    merged = set()
    for leader, *others in companions.values():
        true, false = reduce(_both, (_signed(solved, literal) for literal in [leader, *others]))
        solved[node_of(leader)] = Chances(false, true) if is_complemented(leader) else Chances(true, false)
        if hinted := [ranks[node] for node in map(node_of, [leader, *others]) if node in ranks]:
            ranks[node_of(leader)] = min(hinted)
        merged.update(others)
    for gate, operands in gates.items():
        gates[gate] = tuple(literal for literal in operands if literal not in merged)
