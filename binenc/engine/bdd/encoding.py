"""The two binary encodings of a multi-state component, and their probability conversions."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import prod
from typing import Protocol, TypeAlias, TypeVar

from binenc.model.conversions import sections_from_states

T = TypeVar("T")
Code: TypeAlias = tuple[int, ...]
Ite: TypeAlias = Callable[[T, T, T], T]


class Encoding(Protocol):
    name: str

    def width(self, states: int) -> int:
        """How many binary variables a component takes."""

    def code(self, states: int, state: int) -> Code:
        """The leading bits that decide the state. Any later bits are free."""

    def select(self, ite: Ite[T], bits: Sequence[T], cases: Sequence[T]) -> T:
        """The function that equals `cases[s]` in each state s."""

    def conditionals(self, probabilities: Sequence[Fraction]) -> dict[Code, Fraction]:
        """The inverse conversion: P(next bit is 1 | the bits so far). It is 0 where those bits cannot occur."""


class Chain:
    """Bit j says that section j works. The state is the number of working sections before the first failed one."""

    name = "chain"

    def width(self, states: int) -> int:
        return states - 1

    def code(self, states: int, state: int) -> Code:
        return (1,) * state + (0,) * (state < states - 1)

    def select(self, ite: Ite[T], bits: Sequence[T], cases: Sequence[T]) -> T:
        result = cases[-1]
        for j in reversed(range(len(bits))):
            result = ite(bits[j], result, cases[j])
        return result

    def conditionals(self, probabilities: Sequence[Fraction]) -> dict[Code, Fraction]:
        return {(1,) * j: p for j, p in enumerate(sections_from_states(probabilities))}


class Log:
    """The state in binary, most significant bit first. Unused codes act as the top state and carry no weight."""

    name = "log"

    def width(self, states: int) -> int:
        return (states - 1).bit_length()

    def code(self, states: int, state: int) -> Code:
        return tuple(state >> shift & 1 for shift in reversed(range(self.width(states))))

    def select(self, ite: Ite[T], bits: Sequence[T], cases: Sequence[T]) -> T:
        row = [*cases, *[cases[-1]] * ((1 << len(bits)) - len(cases))]
        for bit in reversed(bits):
            row = [ite(bit, high, low) for low, high in zip(row[::2], row[1::2], strict=True)]
        return row[0]

    def conditionals(self, probabilities: Sequence[Fraction]) -> dict[Code, Fraction]:
        mass: dict[Code, Fraction] = {}
        for state, p in enumerate(probabilities):
            code = self.code(len(probabilities), state)
            for length in range(len(code) + 1):
                mass[code[:length]] = mass.get(code[:length], Fraction(0)) + p
        prefixes = sorted((prefix for prefix in mass if len(prefix) < self.width(len(probabilities))), key=len)
        return {
            prefix: mass.get((*prefix, 1), 0) / mass[prefix] if mass[prefix] else Fraction(0) for prefix in prefixes
        }


ENCODINGS: dict[str, Encoding] = {"chain": Chain(), "log": Log()}


def direct(encoding: Encoding, states: int, conditionals: dict[Code, Fraction]) -> tuple[Fraction, ...]:
    """The direct conversion: a state's probability is the product along its code."""
    codes = (encoding.code(states, state) for state in range(states))
    return tuple(
        prod((conditionals[c[:i]] if bit else 1 - conditionals[c[:i]] for i, bit in enumerate(c)), start=Fraction(1))
        for c in codes
    )
