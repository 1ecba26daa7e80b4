"""What a heading means in a table of units or links. The roles are the keys of --columns."""

import re
from functools import lru_cache

from binenc.formats.tables.measures import is_per_time, is_ratio_of_times, is_unit, power_unit, time_unit, words_of

_THING = (
    "(?:generating unit|unit|generator|gen|plant|station|component|machine|resource|asset|equipment|link|edge|line)"
)
_SIZE = (
    "(?:capacity|cap|size|rating|power|output|pmax|p max|pnom|p nom|performance|throughput|value"
    "|leistung|nennleistung|kapazität|puissance|capacité|capacidad|potencia)"
)
_KIND_OF_SIZE = "(?:rated|installed|nameplate|net|gross|max|maximum|nominal|summer|winter|dependable|available|full)"
_PROBABILITY = "(?:probability|prob|pr|p)"
_FAILED = "(?:failure|fail|failed|failing|(?:forced |full )?outage|out|down|unavailable|not available|not working)"
_WORKING = "(?:success|working|works|up|service|available|operating|survival|no failure|full(?: capacity| output)?)"

_PATTERNS = {
    "name": rf"{_THING}|(?:{_THING} )?(?:name|uid|id|label|code|tag)|anlage|block|kraftwerk|nom|nombre",
    "capacity": rf"(?:{_THING} )?(?:{_KIND_OF_SIZE} )*{_SIZE}(?: max| each| per unit| service| available)?|rated|max",
    "count": r"count|qty|quantity|copies|units|n|anzahl|cantidad|unit count|"
    r"(?:number|no|nr|num|n|nb|count|#) (?:identical )?(?:units?|generators|gens|machines|sets|components)(?<!unit)",
    "outage": r"(?:unit |equivalent |equiv |full |demand )*(?:forced |unplanned )?"
    r"(?:outage (?:rate|probability|prob)|unavailability|forced outage)(?: demand| e?ford?)?|(?:w?e|da)?ford?|"
    rf"unreliability|non ?availability|q|{_FAILED} {_PROBABILITY}|{_PROBABILITY} {_FAILED}|p ?f(?:ail)|"
    r"ausfallwahrscheinlichkeit|nichtverfügbarkeit|indisponibilité|indisponibilidad",
    "availability": rf"(?:{_THING} |node |equivalent |full )?(?:availability|avail|reliability)(?: factor| rate)?|rel|"
    rf"{_WORKING} {_PROBABILITY}|{_PROBABILITY} {_WORKING}|verfügbarkeit|zuverlässigkeit|disponibilité|disponibilidad",
    "probability": rf"(?:link |edge |node )?{_PROBABILITY}",
    "mttf": r"mttf|mean time to fail(?:ure)?|mean up ?time",
    "mtbf": r"mtbf|mean time between failures?",
    "mttr": r"mttr|mean time to repair|"
    r"(?:mean |average )?(?:(?:repair|restoration) (?:time|duration)|outage duration)|mean down ?time|mdt",
    "rate": r"(?:failure|fail|hazard) rate(?: λ| lambda)?|rate|λ|lambda|failures|ausfallrate|fits?|fpmh",
    "repair_rate": r"repair rate(?: μ| µ| mu)?|μ|µ|mu|repairs|reparaturrate",
}
_ROLES = {role: re.compile(pattern) for role, pattern in _PATTERNS.items()}
_FILLERS = ("of", "in", "the")
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")
_RATE_UNIT = re.compile(r"(?: (?:per|occ|f|failures|repairs|fits?|fpmh|million|billion|thousand|e|x|\d+))+$")
# Words in brackets that make a column something else than its heading says.
_QUALIFIED = re.compile(
    r"\b(?:planned|scheduled|maint\w*|cost|total|cumulative|minimum|not|un\w+|fail\w*|complement|inverse|log|nines|ppm"
    r"|mille|1|10+)\b"
)
_MINIMUM = re.compile(r"(?<!/)(?<!per )\bmin\b", re.IGNORECASE)  # and not minutes
_DERATED = re.compile(r"\b(?:de ?rat\w+|partial|degraded|reduced|dfor|pfor)\b")
_CHANCE = re.compile(rf"\b(?:{_PROBABILITY}|rate|[dp]?for)\b")
_LOSS = re.compile(
    r"\b(?:outages?|out|lost|loss|losses|deficit|deficiency|shortfall|shortage|unavailable|not available|offline|down"
    r"|off|shed|short|tripped|unserved|not (?:in service|served|supplied|working)"
    r"|failed|missing|derating|reduction|curtailed|curtailment|ausfall\w*|perdue?s?|indisponibles?)\b"
)
_NO_LOSS = re.compile(
    r"\b(?:after|net|without|less|no|excl\w*|before|incl\w*|with|(?:sent|flow|take|run|cut) (?:out|off)|out flow"
    r"|off (?:peak|shore|take|grid)|short (?:term|time|run|circuit|tons?))\b"
)
_AMOUNT = re.compile(rf"\b(?:{_SIZE}|level|amount)\b")


def speaks_of_loss(heading: str) -> bool:
    """Whether a heading's amounts are what is out of service, as in "Capacity (MW out)"."""
    text = " ".join(words_of(heading))
    return bool(_LOSS.search(text)) and not _NO_LOSS.search(text)


def speaks_of_derating(heading: str) -> bool:
    return bool(_DERATED.search(" ".join(words_of(heading))))


@lru_cache(maxsize=1024)
def role_of(heading: str) -> str:
    """The heading's role, or "" if it is not one of the usual spellings."""
    heading = heading.replace("‰", " per mille").replace("(1/", "(/").replace("[1/", "[/")
    whole, outside = _core(heading), _core(_BRACKETS.sub(" ", heading))
    if speaks_of_derating(heading):
        return _derated_role(heading, whole)
    role = _matching(whole)
    if role not in ("outage", "availability") and speaks_of_loss(heading):
        is_amount = _AMOUNT.search(whole) or power_unit(heading)
        if is_amount and not re.search(rf"\b(?:{_PROBABILITY}|rate|time|cumulative|cost|planned|scheduled)\b", whole):
            return "lost"
    if (
        not role
        and not _QUALIFIED.search(whole.replace(outside, "", 1))
        and not speaks_of_loss(whole.replace(outside, "", 1))
    ):
        role = _matching(outside)
    if role == "outage" and "outage" in whole and is_per_time(heading) and not is_ratio_of_times(heading):
        return "rate"  # outages per year
    if role in ("outage", "availability", "probability", "count") and _has_dimension(heading):
        return ""
    if role == "capacity" and _MINIMUM.search(heading.replace("_", " ")):
        return ""
    if not whole and power_unit(heading) and not time_unit(heading):
        return "capacity"
    return role


def _has_dimension(heading: str) -> bool:
    """Availability in hours or in MW is no probability. A single letter may be a symbol, as in "Availability A"."""
    return bool(power_unit(heading)) or any(
        time_unit(word) for word in words_of(heading) if word not in ("a", "d", "annual", "yearly")
    )


def _core(heading: str) -> str:
    return " ".join(word for word in words_of(heading) if not is_unit(word) and word not in _FILLERS)


def _matching(core: str) -> str:
    for role, pattern in _ROLES.items():
        is_timed = role in ("rate", "repair_rate", "mttf", "mtbf", "mttr")
        if pattern.fullmatch(_RATE_UNIT.sub("", core) if is_timed else core):
            return role
    return "outage" if _RATE_UNIT.search(core) and re.match(r"(?:forced )?outage rate per", core) else ""


def _derated_role(heading: str, core: str) -> str:
    if re.search(r"\b(?:time|mtt[fr]|factor|duration|adjusted)\b", core) or time_unit(heading):
        return ""
    if _CHANCE.search(core):
        return "derated_probability"
    if speaks_of_loss(heading) or re.search(r"\b(?:by|derate)\b", core):
        return "lost"
    return "derated" if _AMOUNT.search(core) or power_unit(heading) else ""
