"""Each component's encoding, with the conversions in both directions."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from binenc.analysis.question import heading
from binenc.budget import checkpoint
from binenc.display import Block, Grid, Result, Text
from binenc.engine.bdd.compiler import Options
from binenc.engine.bdd.encoding import ENCODINGS, Code, Encoding, direct
from binenc.model.component import Component
from binenc.model.model import Model, check_model
from binenc.model.numbers import Number, number_text
from binenc.model.probability import Real, real_text, to_real


@dataclass(frozen=True)
class Bit:
    """One binary variable, after the bits in `given`. If those cannot occur, any probability would be right."""

    bit: int
    given: str
    probability: Real
    complement: Real
    reachable: bool


@dataclass(frozen=True)
class EncodedComponent:
    name: str
    values: tuple[Number, ...]
    probabilities: tuple[Real, ...]
    sections: tuple[Real, ...]
    codes: tuple[str, ...]  # "-" is a free bit
    bits: tuple[Bit, ...]
    recovered: tuple[Real, ...]  # the state probabilities again, from the bits


@dataclass(frozen=True)
class Encoded(Result):
    encoding: str
    components: tuple[EncodedComponent, ...]

    def _body(self) -> Iterator[Block]:
        chain = self.encoding == "chain"
        if chain:
            yield Text("From states to sections: p_j = P(X >= j) / P(X >= j-1)", "heading")
            headers = ["component", "section", "p (works)", "q (fails)", ""]
        else:
            yield Text("From states to bits, most significant first: each bit depends on those before it", "heading")
            headers = ["component", "bit", "P(1)", "P(0)", ""]
        yield Grid(headers, self._bit_rows(chain), "<<<<<")
        formula = "P(X = j) = p_1 ... p_j q_(j+1)" if chain else "the product along each code"
        yield Text(f"From {'sections' if chain else 'bits'} back to states: {formula}", "heading")
        yield Grid(["component", "state", "value", "code", "probability"], self._state_rows(), "<>><<")

    def _bit_rows(self, chain: bool) -> Iterator[list[str]]:
        for component in self.components:
            for i, bit in enumerate(component.bits):
                label = f"{bit.bit} after {bit.given}" if bit.given and not chain else str(bit.bit)
                note = "" if bit.reachable else "never reached, so any value is right"
                yield ["" if i else component.name, label, real_text(bit.probability), real_text(bit.complement), note]

    def _state_rows(self) -> Iterator[list[str]]:
        for c in self.components:
            for state, (value, code, p) in enumerate(zip(c.values, c.codes, c.recovered, strict=True)):
                yield ["" if state else c.name, str(state), number_text(value), code, real_text(p)]


def encode(model: Model, *, encoding: str = "chain", exact: bool = False) -> Encoded:
    """Each state's code, the bits' probabilities, and the state probabilities that those give back."""
    check_model(model)
    coder = ENCODINGS[Options(encoding).encoding]
    return Encoded(encoding, tuple(_encode(part, coder, exact) for part in model.components), **heading(model))


def _encode(component: Component, encoding: Encoding, exact: bool) -> EncodedComponent:
    checkpoint()
    states = len(component.values)
    conditionals = encoding.conditionals(component.probabilities)
    if encoding.name == "chain":  # keeps what the model typed for sections that cannot be reached
        conditionals = dict(zip(conditionals, component.sections, strict=True))

    def reals(numbers: tuple[Fraction, ...]) -> tuple[Real, ...]:
        return tuple(to_real(number, exact) for number in numbers)

    def text(code: Code) -> str:
        return "".join(map(str, code))

    reached: dict[Code, bool] = {}
    for code in conditionals:
        reached[code] = not code or (reached[code[:-1]] and conditionals[code[:-1]] != 1 - code[-1])
    return EncodedComponent(
        component.name,
        component.values,
        reals(component.probabilities),
        reals(component.sections),
        tuple(text(encoding.code(states, state)).ljust(encoding.width(states), "-") for state in range(states)),
        tuple(
            Bit(len(c) + 1, text(c), to_real(p, exact), to_real(1 - p, exact), reached[c])
            for c, p in conditionals.items()
        ),
        reals(direct(encoding, states, conditionals)),
    )
