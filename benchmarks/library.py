"""`python -m benchmarks.library batch|importance MODEL REPEAT`: two calls on one diagram, timed in one process."""

import json
import sys
import timeit
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np

import binenc
from binenc.engine.arithmetic import WIDE, working
from binenc.engine.bdd.compiler import compile_diagram
from binenc.engine.diagram import Diagram
from binenc.engine.sensitivity import backward
from binenc.model.expression import to_node

DEMAND = 3
SETS, WALKED = 1000, 50  # the walk costs the same for every set, so it takes only the first few


def _diagram(compiled: binenc.Compiled) -> Diagram:
    """With no stand-in for an independent part, so that every variable is a component."""
    space = compiled._solver.space
    return compile_diagram(space, [to_node(space.model.S >= DEMAND)], modular=False)


def _compare(first: Callable[[], Any], second: Callable[[], Any], repeat: int) -> dict[str, Any]:
    """The untimed calls that check the answers also warm both up."""
    agree = bool(np.allclose(first(), second(), rtol=1e-9, atol=0))
    return {"agree": agree, "seconds": [median(timeit.repeat(f, number=1, repeat=repeat)) for f in (first, second)]}


def batch(compiled: binenc.Compiled, repeat: int) -> dict[str, Any]:
    """Seconds for each set: in one batch, and by a memoised walk of the BDD's bits in plain Python."""
    bdd, random = _diagram(compiled).bdd, np.random.default_rng(2018)
    sets = {variable.name: random.dirichlet([20] * variable.states, SETS) for variable in bdd.order}
    level, low, high = (column.tolist() for column in bdd.table[:3])
    root = int(bdd.table.roots[0])

    def walk(index: int) -> float:
        works: list[float] = []
        for rows in sets.values():
            p = rows[index].tolist()
            works += [sum(p[j + 1 :]) / sum(p[j:]) for j in range(len(p) - 1)]
        memo = {0: 1.0}

        def value(ref: int) -> float:
            node = ref >> 1
            if (result := memo.get(node)) is None:
                p = works[level[node]]
                result = memo[node] = p * value(high[node]) + (1 - p) * value(low[node])
            return 1 - result if ref & 1 else result

        return value(root)

    result = _compare(lambda: compiled.evaluate(sets)[:WALKED, 1], lambda: list(map(walk, range(WALKED))), repeat)
    return result | {"seconds": [result["seconds"][0] / SETS, result["seconds"][1] / WALKED]}


def importance(compiled: binenc.Compiled, repeat: int) -> dict[str, Any]:
    """One evaluation, and the backward pass with its own forward pass. Both give the same total."""
    diagram = _diagram(compiled)
    weights = diagram.space.weights()
    converted, top = WIDE.weights(weights), diagram.layers[-1].variable
    with working():
        return _compare(
            lambda: diagram.evaluate(WIDE.weights(weights), WIDE.one, diagram.roots),
            lambda: backward(diagram, diagram.roots, [1], weights, WIDE, conditional=True).given[0] @ converted[top],
            repeat,
        )


if __name__ == "__main__":
    compiled = binenc.compile_model(binenc.load(sys.argv[2]), demand=DEMAND, engine="bdd")
    result = {"batch": batch, "importance": importance}[sys.argv[1]](compiled, int(sys.argv[3]))
    print(json.dumps(result | {"nodes": compiled.method.nodes}))
