"""What is asked of each model, and its results written as claims."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

MODELS = Path(__file__).parent / "models"
MEASURES = (
    "birnbaum", "structural", "criticality", "fussell_vesely", "risk_achievement_worth", "risk_reduction_worth",
    "mean_effect",
)  # fmt: skip

Claim = dict[str, Any]
Question = Callable[[ModuleType, Any, Mapping[str, str]], Iterator[Claim]]


@dataclass(frozen=True)
class Study:
    """`source` is a file of `MODELS`, or a function that builds the model. `options` choose the engine."""

    source: str | Callable[[ModuleType], Any]
    questions: tuple[Question, ...]
    options: Mapping[str, str] = field(default_factory=dict)

    def __str__(self) -> str:
        return " ".join([getattr(self.source, "__name__", str(self.source)), *self.options.values()])

    def model(self) -> Any:
        binenc = import_module("binenc")
        return binenc.load(MODELS / self.source) if isinstance(self.source, str) else self.source(binenc)

    def results(self, model: Any) -> list[Claim]:
        return [
            claim for question in self.questions for claim in question(import_module("binenc"), model, self.options)
        ]


def levels(binenc: ModuleType, model: Any, options: Mapping[str, str]) -> Iterator[Claim]:
    result = binenc.analyze(model, **options)
    for level in result.levels:
        yield {"event": f"S == {level.value}", "probability": level.probability}
    yield {"demand": str(result.levels[-1].value), "probability": result.levels[-1].at_least}
    yield {"quantity": "mean", "value": result.mean}


def event(text: str, given: str | None = None) -> Question:
    def question(binenc: ModuleType, model: Any, options: Mapping[str, str]) -> Iterator[Claim]:
        result = binenc.probability(model, text, given=given, **options)
        about = {"event": text} if given is None else {"event": text, "given": given}
        yield {**about, "probability": result.probability}
        yield {**about, "quantity": "complement", "value": result.complement}

    return question


def shortfall(demand: int) -> Question:
    def question(binenc: ModuleType, model: Any, options: Mapping[str, str]) -> Iterator[Claim]:
        result = binenc.probability(model, demand=demand, **options)
        yield {"demand": demand, "probability": result.probability}
        yield {"demand": demand, "quantity": "expected_shortfall", "value": result.expected_shortfall}

    return question


def importance(binenc: ModuleType, model: Any, options: Mapping[str, str]) -> Iterator[Claim]:
    for component in binenc.importance(model).components[:2]:
        for measure in MEASURES:
            for step, value in enumerate(getattr(component, measure) or (), 1):
                if value is not None:
                    yield {"quantity": measure, "component": component.name, "step": step, "value": value}


def structure(text: str) -> Question:
    def question(binenc: ModuleType, model: Any, options: Mapping[str, str]) -> Iterator[Claim]:
        yield {"event": text, "polynomial": list(binenc.polynomial(model, text).coefficients)}
        vectors = binenc.vectors(model, text)
        yield {"event": text, "paths": sorted(map(list, vectors.paths))}
        yield {"event": text, "cuts": sorted(map(list, vectors.cuts))}
        yield {"event": text, "probability": binenc.formula(model, text, method="abraham").probability}

    return question


def adequacy(binenc: ModuleType, model: Any, options: Mapping[str, str]) -> Iterator[Claim]:
    result = binenc.adequacy(model, **options)
    for quantity in ("lole", "eens", "lolp", "availability"):
        yield {"quantity": quantity, "value": getattr(result, quantity)}


def timeline(text: str, time: int) -> Question:
    def question(binenc: ModuleType, model: Any, options: Mapping[str, str]) -> Iterator[Claim]:
        result = binenc.timeline(model, text, times=[time], **options)
        yield {"event": text, "time": time, "probability": result.probability[0]}
        if result.frequency is not None and result.frequency[0] is not None:
            yield {"event": text, "time": time, "quantity": "frequency", "value": result.frequency[0]}
        yield {"event": text, "time": time, "quantity": "average_complement", "value": result.average_complement}
        for quantity in ("mttf", "long_run_frequency", "mean_up_time", "mean_down_time"):
            if (value := getattr(result, quantity)) is not None:
                yield {"event": text, "quantity": quantity, "value": value}

    return question


def _operators(binenc: ModuleType) -> Any:
    a = binenc.Component("A", [0.1, 0.2, 0.7], values=[0, 2, 5])
    b = binenc.Component("B", sections=[0.9, 0.8])
    pumps = binenc.Component("P", 0.85, values=[0, 3]).copies(3)
    counted = binenc.atleast(2, pumps == 3) + binenc.sy([0, 2], a > 0, b.isin(0, 2), ~(pumps[0] < 1))
    chosen = binenc.where((a <= 2) ^ (b != 1), 7 - b, binenc.maximum(a, 2 * b) / 2)
    runs = binenc.circular(2, pumps) & binenc.consecutive(2, a, b, pumps[2]) | (a >= 5)
    return binenc.Model([a, b, *pumps], binenc.minimum(counted + chosen, 7) - runs, groups={"P": pumps})


def _python_kofn(binenc: ModuleType) -> Any:
    parts = binenc.Component("X", at_least=[0.9, 0.7, 0.4]).copies(4)
    return binenc.Model(parts, binenc.KOutOfN([2, 1, 3], "any", "F"))


def _python_network(binenc: ModuleType) -> Any:
    a, b, c = (binenc.Component(name, [0.1, 0.3, 0.6]) for name in "abc")
    network = binenc.Network("s", "t", arcs=[("s", "m", a), ("s", "t", 1)], links=[("t", "m", b)], nodes={"m": c})
    return binenc.Model([a, b, c], network)


BDD, LOG, DIRECT = {"engine": "bdd"}, {"engine": "bdd", "encoding": "log"}, {"engine": "direct"}

STUDIES = (
    Study("kofn-all.toml", (levels, event("S == 2", given="X1 >= 1")), BDD),
    Study("kofn-all.toml", (levels,), DIRECT),
    Study("kofn-any.toml", (levels,), LOG),
    Study("kofn-any.toml", (levels,), DIRECT),
    Study("logic.toml", (levels, event("A[2] ~B[1] | C{0,3}")), BDD),
    Study("runs.toml", (levels,), BDD),
    Study("arithmetic.toml", (levels, event("1 < S and S <= 4")), BDD),
    Study("plant.toml", (levels, shortfall(70), adequacy), BDD),
    Study("plant.toml", (levels, shortfall(70)), DIRECT),
    Study("paths.toml", (importance, structure("S >= 1")), BDD),
    Study("cuts.toml", (levels,), BDD),
    Study("table.toml", (levels,), LOG),
    Study("flow.toml", (levels,), BDD),
    Study("flow.toml", (levels, event("S >= 2")), DIRECT),
    Study("connectivity.toml", (levels,), BDD),
    Study("connectivity.toml", (levels,), DIRECT),
    Study("tree.toml", (levels, importance), BDD),
    Study("ageing.toml", (levels, timeline("S >= 2", 700))),
    Study("repaired.toml", (levels, timeline("S >= 60", 30))),
    Study("tested.toml", (levels, timeline("S >= 1", 250))),
    Study(_operators, (levels,), BDD),
    Study(_python_kofn, (levels,)),
    Study(_python_network, (levels,), BDD),
)
