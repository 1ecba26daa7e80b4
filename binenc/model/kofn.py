"""Multi-state k-out-of-n systems, in the literature's four definitions."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from binenc.errors import InputError, check_choice, located
from binenc.model import nodes
from binenc.model.expression import to_count
from binenc.model.nodes import Node
from binenc.model.numbers import to_list
from binenc.model.systems import System
from binenc.model.variable import Variable

DEFINITIONS = {
    ("G", "all"): "S >= j when N_m >= k_m for every m in 1..j",
    ("G", "any"): "S >= j when N_m >= k_m for some m in j..M",
    ("F", "any"): "S < j when n - N_m >= k_m for some m in 1..j",
    ("F", "all"): "S < j when n - N_m >= k_m for every m in j..M",
}


@dataclass(frozen=True, init=False)
class KOutOfN(System):
    """A k-out-of-n system over state indices. One number for `k` stands for the same k at every level."""

    k: int | tuple[int, ...]
    rule: str
    type: str

    def __init__(self, k: int | str | Iterable[int | str], rule: str = "all", type: str = "G") -> None:
        check_choice("rule", rule, ("all", "any"))
        check_choice("type", type, ("G", "F"))
        with located("k"):
            single = isinstance(k, str) or not isinstance(k, Iterable)
            object.__setattr__(self, "k", to_count(k) if single else tuple(map(to_count, to_list(k))))
        object.__setattr__(self, "rule", rule)
        object.__setattr__(self, "type", type)

    def _lower(self, variables: Sequence[Variable], define: Mapping[str, Node] | None = None) -> Node:
        conjunctive, needed = as_type_g(self, variables)
        criteria = {
            m: nodes.atleast(k, [nodes.state_at_least(variable, m) for variable in variables])
            for m, k in needed.items()
        }
        if conjunctive:
            reached = [nodes.and_(criteria[m] for m in essential(needed, range(j, 0, -1), True)) for j in needed]
        else:
            reached = [nodes.or_(criteria[m] for m in essential(needed, list(needed)[j - 1 :], False)) for j in needed]
        return nodes.make("levels", reached)

    def _definition(self) -> str:
        k = self.k if isinstance(self.k, int) else f"({', '.join(map(str, self.k))})"
        return (
            f"k-out-of-n:{self.type}, rule {self.rule}, k = {k}: {DEFINITIONS[self.type, self.rule]}, "
            "where N_m components are in state m or above."
        )

    def _keys(self) -> dict[str, object]:
        k = self.k if isinstance(self.k, int) else list(self.k)
        return {"kind": "k-out-of-n", "k": k, "rule": self.rule, "type": self.type}


def k_by_level(system: KOutOfN, variables: Sequence[Variable]) -> tuple[int, ...]:
    """k_1, ..., k_M as typed, checked against the components."""
    n, top = len(variables), max(variable.states for variable in variables) - 1
    ks = (system.k,) * top if isinstance(system.k, int) else system.k
    if len(ks) != top or not top:
        raise InputError(
            f"has {len(ks)} entries, but the components' highest state is {top}",
            "Give one k for each state above 0, or one number for all of them.",
            place="k",
        )
    if max(ks) > n + 1:
        raise InputError(f"{max(ks)} is too large for {n} components", f"Give 0 to {n + 1} (never).", place="k")
    return ks


def as_type_g(system: KOutOfN, variables: Sequence[Variable]) -> tuple[bool, dict[int, int]]:
    """The same system as type G: whether its rule is "all", and the N_m that each state m needs."""
    ks = k_by_level(system, variables)
    if system.type == "F":
        ks = tuple(len(variables) - k + 1 for k in ks)
    return (system.rule == "all") == (system.type == "G"), dict(enumerate(ks, 1))


def essential(needed: dict[int, int], states: Iterable[int], holding: bool) -> list[int]:
    """Drop the criteria that the others imply.

    N_m falls as m rises. So among criteria that all hold (`states` descending) only a larger k adds
    anything, and among criteria that all fail (`states` ascending) only a smaller one does.
    """
    kept: list[int] = []
    for m in states:
        if not kept or (needed[m] > needed[kept[-1]] if holding else needed[m] < needed[kept[-1]]):
            kept.append(m)
    return sorted(kept)
