"""The wide layout: one row for each component."""

from collections import defaultdict

from binenc.errors import InputError, located, shorten, warn
from binenc.formats.tables.cells import NUMBER, Row, is_blank, rough
from binenc.formats.tables.choices import Choices
from binenc.formats.tables.columns import Table, counts_rows
from binenc.formats.tables.headings import FAILURE, STATE_KINDS, WORKING_RANK, Kind, mentioned_rank
from binenc.formats.tables.turned import are_outages, in_service, warn_if_turned
from binenc.model.component import Component
from binenc.model.numbers import Number

_HEAD = "Head the states' columns p0, p1, ..., with p0 the worst, or use the columns component,value,probability."
_TURN = "Transpose the table, so that each row is a component."


def read_wide(choices: Choices, normalize: bool) -> tuple[Component, ...]:
    table = choices.table
    states, values = _headed_states(table) if table.header else (_bare_states(table), None)
    _check_orientation(table, states)
    names = choices.given.get("name", table.name_column(states))
    if table.header:
        table.leave_out([names, *states], strict=normalize or len(states) == 1)
    if names is not None and table.top.at(names) in ("", "#") and counts_rows(table.cells(names)):
        names = choices.given.get("name")
    on_outage = values is not None and are_outages(table, states)
    if not on_outage:
        warn_if_turned(table, states)

    components: dict[str, tuple[Component, Row]] = {}
    for i, row in enumerate(table.body, 1):
        name = f"X{i}" if names is None else table.name(row, names)
        numbers = _probabilities(table, row, states)
        own = values and values[: len(numbers)]
        with located(row.place()):
            given = numbers if len(states) > 1 else numbers[0]
            own = in_service(own) if own and on_outage else own
            component = Component(name, given, values=own, normalize=normalize)
            if component.name in components:
                raise InputError(
                    f"the name '{shorten(name)}' is also in {components[component.name][1].place()}",
                    "Give each row its own name, or if rows are states use the header component,value,probability.",
                )
        components[component.name] = component, row
    return tuple(component for component, _ in components.values())


def _probabilities(table: Table, row: Row, states: list[int]) -> list[Number]:
    count = len(states)
    while count > 1 and is_blank(row.at(states[count - 1])):
        count -= 1
    for j in states[:count]:
        if is_blank(row.at(j)):
            raise InputError(
                "a probability is missing",
                "Write 0 for a state that never occurs; only the highest may be left empty. Start a comment with #.",
                place=row.place(j),
            )
    numbers = [table.probability(row, j) for j in states[:count]]
    if count == 1 < len(states) and (numbers != [1] or not table.header):
        raise InputError("only one state has a probability", "Give the other states' too.", place=row.place())
    return numbers


def _headed_states(table: Table) -> tuple[list[int], list[Number] | None]:
    """The states' columns from the lowest to the highest, and their values if the header gives them."""
    for j in table.numeric.intersection(table.columns(Kind.CUMULATIVE)):
        raise table.error(j, "holds cumulative or section probabilities", f"Give each state's own. {_HEAD}")
    if (first := min(table.headings)) in table.columns(Kind.STATE):
        raise table.error(first, "makes the rows look like states", f"{_TURN} Head its first column 'component'.")
    groups = defaultdict(list)
    for j in table.columns(*STATE_KINDS):
        groups[table.headings[j].kind, table.headings[j].pattern].append(j)
    series = [group for group in groups.values() if len(group) > 1]
    if not series:
        return [_single_column(table)], None
    if len(series) > 1:
        raise table.error(series[1][0], "starts a second series of states", _HEAD)

    keys: dict[Number, int] = {}
    for j in series[0]:
        key = table.number(table.top._replace(cells=("",) * j + (table.headings[j].key,)), j)
        if keys.setdefault(key, j) != j:
            raise table.error(j, "stands for the same state as an earlier one", _HEAD)
    order = sorted(keys)
    states = [keys[key] for key in order]
    kind = table.headings[states[0]].kind
    from_one = order == list(range(1, len(order) + 1))
    if kind is Kind.NUMBERED and not from_one and order != list(range(len(order))):
        raise table.error(
            states[-1], "ends a series with gaps", "Number the states 0, 1, 2, ..., or write values as bare numbers."
        )
    ranks = [rank for j in states if (rank := mentioned_rank(table.top.at(j))) is not None]
    if ranks and (ranks[0] > ranks[-1] or (mentioned_rank(table.top.at(states[0])) or 0) >= WORKING_RANK > len(ranks)):
        raise table.error(states[0], "numbers a good state as the lowest", _HEAD)
    if kind is Kind.VALUED and from_one:
        warn("the header gives the states the values 1, 2, ...; head them p0, p1, ... for values from 0")
    return states, order if kind is Kind.VALUED else None


def _single_column(table: Table) -> int:
    """The column of P(state 1) in a table of two-state components."""
    found = [j for j in table.columns(Kind.PROBABILITY, Kind.WORDED, Kind.NUMBERED) if j in table.numeric]
    if not found:
        _check_orientation(table, [j for j in sorted(table.numeric) if j != min(table.headings)])
        raise table.error(max(table.numeric or table.headings), "does not say which state it is for", _HEAD)
    if len(found) > 1:
        raise table.error(found[1], "does not continue a series of states", _HEAD)
    heading = table.headings[j := found[0]]
    if heading.kind is Kind.WORDED:
        working = int(heading.key) >= WORKING_RANK
    else:
        working = (heading.pattern, heading.key) in (("", ""), ("p", "1"), ("state", "1"))
        working = working and not FAILURE.search(table.preamble)
    if not working:
        raise table.error(j, "may hold probabilities of failure", "Head it 'reliability' or 'unavailability'.")
    if heading.percent and all("%" not in row.at(j) and rough(row.at(j)) <= 1 for row in table.body):
        raise table.error(j, "may hold percentages or fractions of 1", "Put the % sign in the cells, or nowhere.")
    return j


def _bare_states(table: Table) -> list[int]:
    """The columns of numbers, but for row numbers and totals."""
    body, states = table.body, sorted(table.numeric)
    if states[0] == min(table.headings) and states[0] in table.textual and states[0] != states[-1]:
        names = [cell for row in body if not NUMBER.fullmatch(cell := row.at(states[0]))]
        states = states[2 * len(names) > len(body) :]  # mostly names, or a column of numbers with a slip in it
    firsts = [row.at(states[0]) for row in body]
    numbered = states[0] == min(table.headings) and all(map(str.isdigit, firsts)) and len(set(firsts)) == len(firsts)
    if numbered and any(
        rough(row.at(states[0])) >= 1 and row.has_fraction and _sum(row, states[1:]) < 1.5 for row in body
    ):
        states = states[1:]
    if len(states) > 2 and all(rough(row.at(states[-1])) == 1 and abs(_sum(row, states) - 2) < 0.02 for row in body):
        states = states[:-1]
    if len(states) < 2:
        raise InputError(
            "a single column of numbers has no heading",
            "Head it 'reliability' if it holds probabilities of working, or give one column for each state.",
            place=body[0].place(),
        )
    for row in body:
        if row.has_fraction and 1.5 < _sum(row, states) < 99 and any(rough(row.at(j)) >= 1 for j in states):
            raise InputError("not all of its numbers can be probabilities", _HEAD, place=row.place())
    return states


def _sum(row: Row, columns: list[int]) -> float:
    return sum(rough(row.at(j)) for j in columns if NUMBER.fullmatch(row.at(j)))


def _check_orientation(table: Table, states: list[int]) -> None:
    """Rescaling would hide a transposed table, so look for one first."""
    body = table.body
    as_states = {row.filled[0].lower().replace(" ", "") for row in body[:2]} in ({"p0", "p1"}, {"state0", "state1"})
    if len(states) < 2 or len(body) < 2 or (not as_states and all(abs(_sum(r, states) - 1) < 1e-3 for r in body[:50])):
        return
    if all(abs(sum(_sum(row, [j]) for row in body) - 1) < 1e-3 for j in states):
        raise InputError("each column sums to 1, so the rows seem to be states", _TURN, place=body[0].place())
