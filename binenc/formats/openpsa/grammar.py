"""The part of the format that binenc reads. Whatever is not listed here is a fault of the part that holds it."""

import sys
from dataclasses import dataclass

from binenc.errors import InputError, shorten, suggest

MANY = sys.maxsize
MISSION_TIME = ("system-mission-time", "mission-time")  # the second is XFTA's spelling
CHOICES = {
    "role": ("public", "private"),
    "type": ("gate", "basic-event", "house-event"),
    "unit": ("hours", "hours-1", "years", "years-1", "fit", "demands", "bool", "int", "float"),
    "model": ("beta-factor", "MGL", "alpha-factor", "phi-factor"),
    "direction": ("forward", "backward", "both"),
}


@dataclass(frozen=True, slots=True)
class Rule:
    """What an element may hold. Labels and attributes do not count among its children."""

    content: str = "nothing"  # a key of GRAMMAR
    fewest: int = 0
    most: int = MANY
    required: frozenset[str] = frozenset()
    allowed: frozenset[str] = frozenset()
    has_choice: bool = False  # whether a required attribute's value must be one of CHOICES


def _rules(tags: str, content: str = "nothing", count: tuple[int, int] = (0, MANY), keys: str = "") -> dict[str, Rule]:
    required = frozenset(key for key in keys.split() if not key.endswith("?"))
    allowed = frozenset(keys.replace("?", "").split())
    return dict.fromkeys(tags.split(), Rule(content, *count, required, allowed, not required.isdisjoint(CHOICES)))


UNCHECKED = Rule("anything")
NOTES = ("label", "attributes")
CONTAINERS = ("model", "tree", "data")

# The specification sets house events with <bool> in its examples.
_CONSTANT = _rules("constant bool", keys="value") | _rules("true false")
_DATA = (
    _rules("define-basic-event", "expression", (0, 1), "name role?")
    | _rules("define-house-event", "constant", (0, 1), "name role?")
    | _rules("define-parameter", "expression", (1, 1), "name role? unit?")
)
_TREE = (
    _rules("define-gate", "formula", (1, 1), "name role?")
    | _rules("define-component", "tree", keys="name role?")
    | _rules("define-CCF-group", "group", keys="name model role?")
    | _DATA
)
_EXPRESSION = (
    _rules("float int bool", keys="value")
    | _rules("parameter", keys="name unit?")
    | _rules(" ".join(MISSION_TIME), keys="unit?")
    | _rules("pi")
    | _rules("not neg abs ceil floor sqrt exp log log10", "expression", (1, 1))
    | _rules("sin cos tan asin acos atan sinh cosh tanh", "expression", (1, 1))
    | _rules("mod pow eq df lt gt leq geq exponential", "expression", (2, 2))
    | _rules("uniform-deviate normal-deviate gamma-deviate beta-deviate", "expression", (2, 2))
    | _rules("lognormal-deviate", "expression", (2, 3))
    | _rules("ite", "expression", (3, 3))
    | _rules("Weibull GLM", "expression", (4, 4))
    | _rules("periodic-test", "expression", (4, 5))
    | _rules("add sub mul div min max mean and or", "expression", (1, MANY))
    | _rules("switch", "switch", (1, MANY))
    | _rules("histogram", "histogram", (2, MANY))
    | _rules("test-initiating-event", keys="name")
    | _rules("test-functional-event", keys="name state")
)
INSTRUCTIONS = (
    _rules("collect-formula", "formula", (1, 1))
    | _rules("collect-expression", "expression", (1, 1))
    | _rules("set-house-event", "constant", (1, 1), "name direction?")
    | _rules("set-gate", "formula", (1, 1), "name direction?")
    | _rules("set-basic-event set-parameter", "expression", (1, 1), "name direction?")
    | _rules("if", "if", (2, 3))
    | _rules("block", "instructions")
    | _rules("rule event-tree", keys="name")
)
_FACTOR = _rules("factor", "expression", (1, 1), "level?")
GRAMMAR: dict[str, dict[str, Rule]] = {
    "file": _rules("opsa-mef", "model", keys="name?") | _rules("open-psa", "model", keys="name? pure?"),
    "model": _rules("define-fault-tree", "tree", keys="name")
    | _rules("model-data", "data")
    | _rules("define-event-tree", "event tree", keys="name")
    | _rules("define-initiating-event", "initiator", (0, 1), "name event-tree?")
    | _rules("define-initiating-event-group", "initiators", keys="name event-tree?")
    | _rules("define-rule", "instructions", keys="name")
    | dict.fromkeys(("define-consequence", "define-consequence-group"), UNCHECKED)
    | dict.fromkeys(("define-extern-library", "define-extern-function"), UNCHECKED)
    | _TREE,
    "tree": _TREE,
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
    "group": _rules("members", "members", (2, MANY))
    | _rules("distribution", "expression", (1, 1))
    | _rules("factors", "factors", (1, MANY))
    | _FACTOR,
    "members": _rules("basic-event", keys="name"),
    "factors": _FACTOR,
    "initiator": _rules("basic-event gate consequence consequence-group", keys="name")
    | _rules("parameter", keys="name unit?"),
    "initiators": _rules("initiating-event initiating-event-group", keys="name"),
    "event tree": _rules("define-functional-event", keys="name")
    | _rules("define-sequence", "instructions", keys="name")
    | _rules("define-branch", "branch", (1, MANY), "name")
    | _rules("initial-state", "branch", (1, MANY)),
    "branch": INSTRUCTIONS
    | _rules("fork", "fork", (1, MANY), "functional-event")
    | _rules("sequence branch", keys="name"),
    "fork": _rules("path", "branch", (1, MANY), "state"),
    "instructions": INSTRUCTIONS,
    "if": _EXPRESSION | INSTRUCTIONS,
    "anything": {},
    "nothing": {},
}

UNSUPPORTED = {
    "define-substitution": ("substitutions", "Write their effect into the gates."),
    "define-alignment": ("alignments", "Analyze each phase as a model of its own."),
    "define-mission": ("alignments", "Analyze each phase as a model of its own."),
    "extern-function": ("extern functions", "Give the value as a number."),
}


def confines_faults(tag: str) -> bool:
    """Whether a fault inside this element stops only the questions that need the element."""
    return tag.startswith(("define-", "collect-", "set-")) or tag in ("path", "distribution", "factor")


def refusal(tag: str, parent: str, content: str) -> InputError:
    """Why an element cannot stand where it does."""
    if tag in UNSUPPORTED:
        feature, remedy = UNSUPPORTED[tag]
        return InputError(f"<{tag}>: {feature} are not supported", remedy)
    if content == "file":
        return InputError(f"the root element is <{shorten(tag)}>, not <opsa-mef>", "Give an Open-PSA model.")
    if any(tag in rules for rules in GRAMMAR.values()):
        return InputError(f"<{tag}> cannot stand inside <{parent}>", suggest("", GRAMMAR[content]))
    return InputError(f"unknown element <{shorten(tag)}> inside <{parent}>", suggest(tag, GRAMMAR[content]))


def wrong_attribute(tag: str, attributes: dict[str, str], rule: Rule) -> InputError | None:
    for key, text in attributes.items():
        if key not in rule.allowed:
            if not key.startswith(("xmlns", "xml:", "xsi:")):
                return InputError(f"unknown attribute '{shorten(key)}' of <{tag}>", suggest(key, sorted(rule.allowed)))
        elif key in CHOICES and text.strip() not in CHOICES[key]:
            return InputError(f"unknown {key} '{shorten(text)}'", suggest(text, CHOICES[key]))
    if missing := rule.required - attributes.keys():
        return InputError(f"<{tag}> has no '{min(missing)}'", f'Add {min(missing)}="...".')
    return None


def wrong_count(tag: str, count: int, rule: Rule) -> InputError:
    if (tag, count) == ("periodic-test", 11):
        return InputError("<periodic-test> with 11 operands is not supported", "Use the form with 4 or 5.")
    if rule.most == MANY:
        wanted = f"at least {rule.fewest}"
    elif rule.fewest == rule.most:
        wanted = f"exactly {rule.most}"
    else:
        wanted = f"{rule.fewest} or {rule.most}"
    return InputError(f"<{tag}> has {count} {'operand' if count == 1 else 'operands'}", f"Give it {wanted}.")
