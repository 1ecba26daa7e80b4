"""`python -m benchmarks.relibmss_peer WAY MODEL [DEMAND]`: one model in relibmss, as JSON like binenc's.

It builds on nodes (`MDD`), so that partial results are shared. relibmss puts the variable defined last on
top, so sums and conjunctions are folded in the order of definition: each step adds nodes above the rest.
"""

import json
import sys
from functools import cache, reduce
from itertools import accumulate
from operator import add
from pathlib import Path
from typing import Any

import relibmss


class Peer:
    def __init__(self, path: Path) -> None:
        model = json.loads(path.read_text())
        self.mdd, self.system = relibmss.MDD(), model["system"]
        self.true, self.false = self.mdd.const(1) == 1, self.mdd.const(1) == 0
        self.probabilities: dict[str, list[float]] = {}
        self.values: dict[str, list[int]] = {}
        for name, entry in model["components"].items():
            entry = entry if isinstance(entry, dict) else {"probabilities": entry}
            for member in [f"{name}{i + 1}" for i in range(entry["count"])] if "count" in entry else [name]:
                self.probabilities[member] = entry["probabilities"]
                self.values[member] = entry.get("values", [])

    def variable(self, name: str) -> Any:
        return self.mdd.defvar(name, len(self.probabilities[name]))

    def chance(self, condition: Any) -> float:
        return condition.prob(self.probabilities, [True])

    def total(self, names: list[str]) -> tuple[Any, set[int]]:
        """A sum of units with evenly spaced values, and its possible values. Small units on top halve the diagram."""
        names = sorted(names, key=lambda name: -self.values[name][1])
        possible = reduce(lambda sums, name: {s + v for s in sums for v in self.values[name]}, names, {0})
        return reduce(add, [self.variable(name) * self.values[name][1] for name in names]), possible

    def kofn_sum(self) -> dict[str, Any]:
        """A sum of indicators for each criterion. The conjunctions slow down sharply beyond some 60 components."""
        variables = [self.variable(name) for name in self.probabilities]
        holds, levels = self.true, [{"value": 0, "at_least": 1.0}]
        for j, k in enumerate(self.system["k"], 1):
            holds = self.mdd.And([holds, reduce(add, [(x >= j).ifelse(1, 0) for x in variables]) >= k])
            levels.append({"value": j, "at_least": self.chance(holds)})
        return {"levels": levels}

    def kofn_recurrence(self) -> dict[str, Any]:
        """Memoised on how many components each criterion still needs, with implied criteria dropped."""
        k = self.system["k"]
        reaches = [[x >= j for j in range(1, len(k) + 1)] for x in map(self.variable, self.probabilities)]
        memo: list[dict[tuple[int, ...], Any]] = [{} for _ in range(len(reaches) + 1)]

        @cache
        def after(needs: tuple[int, ...], state: int) -> tuple[int, ...]:
            left = [need - (j < state) for j, need in enumerate(needs)]
            return tuple(need if need > max([0, *left[j + 1 :]]) else 0 for j, need in enumerate(left))

        def met(n: int, needs: tuple[int, ...]) -> Any:
            if (node := memo[n].get(needs)) is None:
                if not 0 < max(needs) <= n:
                    return self.false if any(needs) else self.true
                node = met(n - 1, needs)
                for j, need in enumerate(needs):
                    if need:
                        node = reaches[n - 1][j].ifelse(met(n - 1, after(needs, j + 1)), node)
                memo[n][needs] = node
            return node

        sys.setrecursionlimit(len(reaches) + 1000)
        tops = [met(len(reaches), after((*k[:j], *[0] * (len(k) - j)), 0)) for j in range(1, len(k) + 1)]
        return {"levels": [{"value": j, "at_least": p} for j, p in enumerate([1.0, *map(self.chance, tops)])]}

    def plant(self) -> dict[str, Any]:
        """One conjunction of the stages for each level, which is several times faster than `Min`."""
        stages = self.system["expression"].removeprefix("min(").removesuffix(")").split(", ")
        sums, possible = zip(*(self.total(stage.split(" + ")) for stage in stages), strict=True)
        top = min(map(max, possible))
        values = sorted(v for v in set().union(*possible) if v <= top)
        return {"levels": [{"value": v, "at_least": self.chance(self.mdd.And([s >= v for s in sums]))} for v in values]}

    def demand_sum(self, demand: str) -> dict[str, Any]:
        return {"probability": self.chance(self.total(list(self.values))[0] >= int(demand))}

    def demand_recurrence(self, demand: str) -> dict[str, Any]:
        """Memoised on the capacity that two-state units may still lose."""
        units = sorted((values[1], name) for name, values in self.values.items())
        up = [self.variable(name) == 1 for _, name in units]
        totals = [0, *accumulate(size for size, _ in units)]

        @cache
        def met(n: int, spare: int) -> Any:
            if not 0 <= spare < totals[n]:
                return self.false if spare < 0 else self.true
            return up[n - 1].ifelse(met(n - 1, spare), met(n - 1, spare - units[n - 1][0]))

        return {"probability": self.chance(met(len(units), totals[-1] - int(demand)))}

    def distribution(self) -> dict[str, Any]:
        """A recurrence for each total of two-state units. `prob` on one sum, value by value, is 20 times slower."""
        exactly = {0: self.true}
        for name, (_, size) in self.values.items():
            up, totals = self.variable(name) == 1, exactly.keys() | {v + size for v in exactly}
            exactly = {v: up.ifelse(exactly.get(v - size, self.false), exactly.get(v, self.false)) for v in totals}
        return {"levels": [{"value": v, "probability": self.chance(exactly[v])} for v in sorted(exactly)]}


if __name__ == "__main__":
    print(json.dumps(getattr(Peer(Path(sys.argv[2])), sys.argv[1])(*sys.argv[3:])))
