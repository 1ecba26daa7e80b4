"""The keys that describe a law in a model file or in `Component(...)`, and what is wrong with them."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from binenc.errors import InputError, located, shorten, suggest, warn
from binenc.model.laws.chain import MAX_CHAIN_STATES, Chain
from binenc.model.laws.formulas import Exponential, Tested, Weibull
from binenc.model.laws.law import Law, Move
from binenc.model.laws.lifetime import Lifetime
from binenc.model.numbers import Number, describe, number_text, simplest, to_list, to_number

LAW_KEYS = (
    "rate",
    "mttf",
    "repair_rate",
    "mttr",
    "weibull",
    "test_interval",
    "states",
    "transitions",
    "start",
    "lifetime",
)
_TOGETHER = (
    {"rate", "mttf", "repair_rate", "mttr"},
    {"rate", "mttf", "test_interval"},
    {"states", "transitions", "start"},
)
_FORMS = (
    "Give rate or mttf, alone or with one of repair_rate, mttr and test_interval; or weibull alone; "
    "or states and transitions, with an optional start."
)
_MAX_RATE = 10**100
_TRANSITION = 'Write each as ["from", "to", rate].'


def law_from_keys(keys: Mapping[str, object], name: str = "") -> Law:
    """The law that the keys describe. A key whose value is None is absent. `name` is the component's, for warnings."""
    given = {key: raw for key, raw in keys.items() if raw is not None}
    _check_together(list(given))
    if "lifetime" in given:
        return given["lifetime"] if isinstance(given["lifetime"], Law) else Lifetime(given["lifetime"])
    if "weibull" in given:
        with located("weibull"):
            return _weibull(given["weibull"])
    if given.keys() & {"states", "transitions", "start"}:
        return _chain(given, name)
    rate = _rate_or_mean(given, "rate", "mttf")
    if rate is None:
        raise InputError("it has no failure rate", "Give rate or mttf too.")
    if "test_interval" in given:
        with located("test_interval"):
            return Tested(rate, _positive(given["test_interval"]))
    return Exponential(rate, _rate_or_mean(given, "repair_rate", "mttr") or 0)


def _check_together(keys: Sequence[str]) -> None:
    for i, key in enumerate(keys):
        if key not in LAW_KEYS:
            raise InputError(f"unknown key '{shorten(key)}'", _FORMS)
        for earlier in keys[:i]:
            if not any({earlier, key} <= group for group in _TOGETHER):
                raise InputError(f"{earlier} and {key} do not go together", _FORMS)


def _rate(raw: object) -> Number:
    rate = to_number(raw)
    if rate < 0:
        raise InputError(f"the rate {shorten(number_text(rate))} is negative", "Give a number of 0 or more.")
    return rate


def _positive(raw: object) -> Number:
    number = to_number(raw)
    if number <= 0:
        fault = "negative" if number else "not above 0"
        raise InputError(f"{shorten(number_text(number))} is {fault}", "Give a number above 0.")
    return number


def _rate_or_mean(given: Mapping[str, object], rate: str, mean: str) -> Number | None:
    if rate in given and mean in given:
        raise InputError(f"it has both {rate} and {mean}", f"Give one of them: {mean} is 1/{rate}.")
    if mean in given:
        with located(mean):
            return simplest(Fraction(1, _positive(given[mean])))
    with located(rate):
        return _rate(given[rate]) if rate in given else None


def _weibull(raw: object) -> Weibull:
    how = "Write it as { scale = 2000, shape = 1.5 }."
    if not isinstance(raw, Mapping):
        raise InputError(f"expected a table, not {describe(raw)}", how)
    for key in raw:
        if key not in ("scale", "shape"):
            raise InputError(f"unknown key '{shorten(key)}'", suggest(str(key), ("scale", "shape")))
    numbers = []
    for key in ("scale", "shape"):
        if key not in raw:
            raise InputError(f"{key} is missing", how)
        with located(key):
            numbers.append(_positive(raw[key]))
    return Weibull(*numbers)


def _chain(given: Mapping[str, object], name: str) -> Chain:
    for key in ("states", "transitions"):
        if key not in given:
            raise InputError(f"a Markov chain needs {key}", "Give both states and transitions.")
    with located("states"):
        values = _states(given["states"])
    names = list(values)
    index = {state: i for i, state in enumerate(names)}
    with located("transitions"):
        rates = _transitions(given["transitions"], index)
    owner = f"'{shorten(name)}'" if name else "a Markov chain"
    if "start" in given:
        with located("start"):
            start = _state(given["start"], index)
    else:
        highest = max(values.values())
        best = [state for state in names if values[state] == highest]
        start = index[best[0]]
        if len(best) > 1:
            warn(
                f"the states {_listed(best)} of {owner} share the highest value. "
                f"It starts in the first, '{shorten(best[0])}': give start to choose"
            )
    chain = Chain(list(values.values()), rates, start)
    if unreached := [state for state in names if index[state] not in chain.reached]:
        what = "state" if len(unreached) == 1 else "states"
        warn(f"the {what} {_listed(unreached)} of {owner} cannot be reached from its start, '{shorten(names[start])}'")
    return chain


def _listed(names: Sequence[str]) -> str:
    return shorten(", ".join(f"'{name}'" for name in names), 200)


def _states(raw: object) -> dict[str, Number]:
    how = "Give each state's name and value, as in { down = 0, derated = 60, full = 100 }."
    if not isinstance(raw, Mapping):
        raise InputError(f"expected a table, not {describe(raw)}", how)
    if not raw:
        raise InputError("there are none", how)
    if len(raw) > MAX_CHAIN_STATES:
        raise InputError(
            f"{len(raw):,} states are past the limit of {MAX_CHAIN_STATES} for one chain",
            "Make its independent parts separate components, or merge states that behave alike.",
        )
    values = {}
    for state, value in raw.items():
        if not isinstance(state, str):
            raise InputError(f"the name {describe(state)} is not text", how)
        with located(f"'{shorten(state)}'"):
            values[state] = to_number(value)
    return values


def _state(raw: object, index: Mapping[str, int]) -> int:
    if not isinstance(raw, str):
        raise InputError(f"expected a state's name, not {describe(raw)}", "Put the name in quotes.")
    if raw not in index:
        raise InputError(f"unknown state '{shorten(raw)}'", suggest(raw, index))
    return index[raw]


def _transitions(raw: object, index: Mapping[str, int]) -> dict[Move, Number]:
    rates: dict[Move, Number] = {}
    for number, entry in enumerate(to_list(raw, ordered=False), 1):
        with located(f"entry {number}"):
            if not isinstance(entry, list | tuple) or len(entry) != 3:
                raise InputError("it is not a list of two states and a rate", _TRANSITION)
            move = _state(entry[0], index), _state(entry[1], index)
            source, target = shorten(entry[0]), shorten(entry[1])
            if move[0] == move[1]:
                raise InputError(f"it leads from '{source}' to itself", "Remove it: staying in a state needs no rate.")
            if move in rates:
                raise InputError(
                    f"the transition from '{source}' to '{target}' is given twice",
                    "Give it once. If it has two causes, add their rates.",
                )
            rates[move] = rate = _rate(entry[2])
            if rate and not Fraction(1, _MAX_RATE) <= rate <= _MAX_RATE:
                raise InputError("its rate is outside the limits of 1e-100 and 1e100", "Use another unit of time.")
    return rates
