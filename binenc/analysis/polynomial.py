"""The reliability polynomial: an event's probability when every section works with probability p."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from binenc.analysis.question import ask, heading, warn_if_constant
from binenc.budget import asking, begin
from binenc.display import Block, Result, Text
from binenc.engine.bdd.compiler import Options, compile_diagram
from binenc.errors import LimitError
from binenc.formats.events import Event
from binenc.model.model import Model, check_model
from binenc.model.numbers import Number, NumberLike, ratio_text
from binenc.model.space import Space, Weights, space_for
from binenc.model.systems import FaultTree

MAX_DEGREE = 2_000


@dataclass(frozen=True)
class Polynomial(Result):
    """Integer coefficients, ascending in p."""

    event: str
    coefficients: tuple[int, ...]
    _condition: str = field(repr=False)

    def _body(self) -> Iterator[Block]:
        yield Text(f"P({self.event}) when {self._condition} with probability p:")
        yield Text(polynomial_text(self.coefficients), "code")

    def _repr_latex_(self) -> str:
        return f"${polynomial_text(self.coefficients, ' ', '^{{{}}}')}$"


def polynomial_text(coefficients: Sequence[Number], times: str = "*", power: str = "^{}") -> str:
    terms = []
    for degree, coefficient in enumerate(coefficients):
        if coefficient == 0:
            continue
        factors = []
        if abs(coefficient) != 1 or degree == 0:
            factors.append(ratio_text(coefficient).removeprefix("-"))
        if degree > 0:
            factors.append("p" if degree == 1 else "p" + power.format(degree))
        terms.append(f"{'-' if coefficient < 0 else '+'} {times.join(factors)}")
    return " ".join(terms).removeprefix("+ ") or "0"


class Kronecker:
    """A polynomial held as its value at p = 2^bits, so that the integer evaluator serves for it too."""

    def __init__(self, space: Space) -> None:
        self.degree = sum(variable.states - 1 for variable in space.variables)
        if self.degree > MAX_DEGREE:
            raise LimitError(f"the polynomial's degree can pass the limit of {MAX_DEGREE}. Use 'sweep' for its values.")
        self.bits = (3**self.degree).bit_length() + 1  # no coefficient passes 3^degree, and one bit is the sign
        p = 1 << self.bits
        self.weights: Weights = space.chain_weights(p, 1 - p)

    def coefficients(self, value: int) -> tuple[int, ...]:
        """The value's digits in base p, each between -p/2 and p/2."""
        found: list[int] = []
        p = 1 << self.bits
        while value or not found:
            digit = value & (p - 1)
            found.append(digit - p if digit >= p // 2 else digit)
            value = (value - found[-1]) >> self.bits
        return tuple(found)


@asking(one_event=True)
def polynomial(
    model: Model,
    event: Event | None = None,
    *,
    demand: NumberLike | None = None,
    encoding: str = "chain",
    backend: str = "auto",
) -> Polynomial:
    """The event's probability as a polynomial in the common section reliability p."""
    check_model(model)
    options = Options(encoding, backend)
    question = ask(model, event, demand, options)
    space = space_for(model, [question.event])
    packing = Kronecker(space)
    diagram = compile_diagram(space, [question.event], options=options)
    begin("computing the polynomial")
    (value,) = diagram.weigh(packing.weights, diagram.roots, packing.bits * packing.degree)
    coefficients = packing.coefficients(value)
    warn_if_constant(question.text, can_hold=coefficients != (0,), can_fail=coefficients != (1,))
    condition = "every basic event occurs" if isinstance(model.system, FaultTree) else "every section works"
    return Polynomial(question.text, coefficients, condition, **heading(model))
