"""The part of the format that binenc reads. Whatever is not listed here is refused."""

import sys
from typing import NamedTuple

from binenc.errors import InputError, shorten, suggest

MANY = sys.maxsize


class Rule(NamedTuple):
    """What an element may hold. Labels and attributes do not count among its children."""

    content: str = "nothing"  # a key of GRAMMAR
    fewest: int = 0
    most: int = MANY
    required: frozenset[str] = frozenset()
    allowed: frozenset[str] = frozenset()


def _rules(tags: str, content: str = "nothing", count: tuple[int, int] = (0, MANY), keys: str = "") -> dict[str, Rule]:
    required = frozenset(key for key in keys.split() if not key.endswith("?"))
    return dict.fromkeys(tags.split(), Rule(content, *count, required, frozenset(keys.replace("?", "").split())))


NOTES = _rules("label") | _rules("attributes", "attributes")
_CONSTANT = _rules("constant", keys="value")
_DATA = (
    _rules("define-basic-event", "expression", (0, 1), "name role?")
    | _rules("define-house-event", "constant", (0, 1), "name role?")
    | _rules("define-parameter", "expression", (1, 1), "name role? unit?")
)
_EXPRESSION = (
    _rules("float int bool", keys="value")
    | _rules("parameter", keys="name unit?")
    | _rules("system-mission-time", keys="unit?")
    | _rules("pi")
    | _rules("not neg abs ceil floor sqrt exp log log10", "expression", (1, 1))
    | _rules("sin cos tan asin acos atan sinh cosh tanh", "expression", (1, 1))
    | _rules("mod pow eq df lt gt leq geq exponential", "expression", (2, 2))
    | _rules("uniform-deviate normal-deviate gamma-deviate beta-deviate", "expression", (2, 2))
    | _rules("lognormal-deviate", "expression", (2, 3))
    | _rules("ite", "expression", (3, 3))
    | _rules("Weibull GLM", "expression", (4, 4))
    | _rules("add sub mul div min max mean and or", "expression", (1, MANY))
    | _rules("switch", "switch", (1, MANY))
    | _rules("histogram", "histogram", (2, MANY))
)
GRAMMAR: dict[str, dict[str, Rule]] = {
    "file": _rules("opsa-mef", "model", keys="name?"),
    "model": _rules("define-fault-tree", "tree", keys="name") | _rules("model-data", "data"),
    "tree": _rules("define-gate", "formula", (1, 1), "name role?")
    | _rules("define-component", "tree", keys="name role?")
    | _DATA,
    "data": _DATA,
    "formula": _rules("gate basic-event house-event", keys="name")
    | _rules("event", keys="name type?")
    | _rules("and or xor iff nand nor", "formula", (1, MANY))
    | _rules("not", "formula", (1, 1))
    | _rules("imply", "formula", (2, 2))
    | _rules("atleast", "formula", (1, MANY), "min")
    | _rules("cardinality", "formula", (1, MANY), "min max")
    | _CONSTANT,
    "constant": _CONSTANT,
    "expression": _EXPRESSION,
    "switch": _EXPRESSION | _rules("case", "expression", (2, 2)),
    "histogram": _EXPRESSION | _rules("bin", "expression", (2, 2)),
    "attributes": _rules("attribute", keys="name value type?"),
    "nothing": {},
}
CHOICES = {
    "role": ("public", "private"),
    "type": ("gate", "basic-event", "house-event"),
    "unit": ("hours", "hours-1", "years", "years-1", "fit", "demands", "bool", "int", "float"),
}

_UNSUPPORTED = (
    ("define-CCF-group", "common-cause groups", "Write each common cause as a basic event of its own."),
    (
        "define-event-tree define-initiating-event define-initiating-event-group define-rule define-consequence "
        "define-consequence-group test-initiating-event test-functional-event",
        "event trees",
        "Remove them, and write the sequence of interest as a gate.",
    ),
    ("define-substitution", "substitutions", "Write their effect into the gates."),
    ("define-alignment define-mission", "alignments", "Analyze each phase as a model of its own."),
    ("define-extern-library define-extern-function extern-function", "extern functions", "Give the value as a number."),
    ("periodic-test", "periodic tests", "Give the event's unavailability as a number."),
    ("include xi:include", "includes", "Remove it, and give all the files together as the model."),
)


def refusal(tag: str, parent: str, content: str) -> InputError:
    """Why an element cannot stand where it does."""
    for tags, feature, remedy in _UNSUPPORTED:
        if tag in tags.split():
            return InputError(f"<{tag}>: {feature} are not supported", remedy)
    if content == "file":
        return InputError(f"the root element is <{shorten(tag)}>, not <opsa-mef>", "Give an Open-PSA model.")
    if any(tag in rules for rules in (NOTES, *GRAMMAR.values())):
        return InputError(f"<{tag}> cannot stand inside <{parent}>", suggest("", GRAMMAR[content]))
    return InputError(f"unknown element <{shorten(tag)}> inside <{parent}>", suggest(tag, GRAMMAR[content]))


def check_attributes(tag: str, attributes: dict[str, str], rule: Rule) -> None:
    for key, text in attributes.items():
        if key not in rule.allowed:
            if not key.startswith(("xmlns", "xml:", "xsi:")):
                raise InputError(f"unknown attribute '{shorten(key)}' of <{tag}>", suggest(key, sorted(rule.allowed)))
        elif key in CHOICES and tag != "attribute" and text.strip() not in CHOICES[key]:
            raise InputError(f"unknown {key} '{shorten(text)}'", suggest(text, CHOICES[key]))
    if missing := rule.required - attributes.keys():
        raise InputError(f"<{tag}> has no '{min(missing)}'", f'Add {min(missing)}="...".')
