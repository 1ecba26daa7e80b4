"""Writing small Open-PSA models, and solving what was read by enumeration."""

import math
from decimal import Context, Decimal
from fractions import Fraction
from itertools import product
from pathlib import Path

from binenc.model.expression import to_node
from binenc.model.walk import fold

EXAMPLE = Path(__file__).parents[3] / "examples" / "cooling.xml"
TIME = "<system-mission-time/>"
WIDE = Context(prec=500)


def xml(tag, *children, **attributes):
    """An element. A child that is not XML is a number if it looks like one, else an event."""
    inside = "".join(
        c if c[0] == "<" else f'<event name="{c}"/>' if c[0].isalpha() else number(c) for c in map(str, children)
    )
    return f"<{tag}" + "".join(f' {key}="{text}"' for key, text in attributes.items()) + f">{inside}</{tag}>"


def number(text):
    return f'<float value="{text}"/>'


def gate(name, formula, **attributes):
    return xml("define-gate", formula, name=name, **attributes)


def basic(name, *expression, **attributes):
    return xml("define-basic-event", *expression, name=name, **attributes)


def parameter(name, expression, **attributes):
    return xml("define-parameter", expression, name=name, **attributes)


def use(name, **attributes):
    return xml("parameter", name=name, **attributes)


def house(name, value):
    return xml("define-house-event", xml("constant", value=str(value).lower()), name=name)


def group(name, model, members, distribution, factors, **attributes):
    """A common-cause group. `factors` maps levels to numbers, or lists numbers that state no level."""
    if isinstance(factors, dict):
        listed = [xml("factor", factor, level=level) for level, factor in factors.items()]
    else:
        listed = [xml("factor", factor) for factor in factors]
    return xml(
        "define-CCF-group",
        xml("members", *(xml("basic-event", name=member) for member in members)),
        xml("distribution", distribution),
        xml("factors", *listed),
        name=name,
        model=model,
        **attributes,
    )


def event_tree(name, sequences, *start, parts=()):
    """`parts` are further definitions inside it, and `start` is its initial state."""
    defined = [xml("define-sequence", name=each) for each in sequences]
    return xml("define-event-tree", *defined, *parts, xml("initial-state", *start), name=name)


def fork(event, *paths):
    return xml("fork", *paths, **{"functional-event": event})


def path(state, *steps):
    return xml("path", *steps, state=state)


def collect(formula):
    return xml("collect-formula", formula)


def sequence(name):
    return xml("sequence", name=name)


def model_of(*definitions):
    """As `document`, but with no fault tree around the definitions."""
    return "<opsa-mef>\n" + "\n".join(definitions) + "\n</opsa-mef>"


def document(*definitions):
    """The first definition is on line 2, the next on line 3, and so on."""
    return '<opsa-mef><define-fault-tree name="T">\n' + "\n".join(definitions) + "\n</define-fault-tree></opsa-mef>"


ABC = basic("a", 0.1), basic("b", 0.2), basic("c", 0.3)
SMALL = document(gate("top", xml("or", "a", "b")), *ABC)


def holds(expression, occurs):
    def visit(node, args):
        if node.op == "in":
            return node.data[1] >> occurs[node.variable.name] & 1
        if node.op in ("const", "sy"):
            return node.data(*args) if args else node.data
        return {"and": all(args), "or": any(args), "not": not args[0], "xor": sum(args) % 2}[node.op]

    return bool(fold([to_node(expression)], visit)[0])


def probability(model):
    return sum(
        math.prod(c.probabilities[s] for c, s in zip(model.components, states, strict=True))
        for states in product((0, 1), repeat=len(model.components))
        if holds(model.S, dict(zip(names(model), states, strict=True)))
    )


def names(model):
    return [component.name for component in model.components]


def chances(model):
    return {component.name: component.probabilities[1] for component in model.components}


def agree(p, exact):
    return all(abs(x - y) <= y / 10**45 for x, y in ((p, exact), (1 - p, 1 - exact)))


def survival(x):
    return Fraction(WIDE.exp(-Decimal(x)))
