"""The command line. It imports nothing heavy, so that --help is instant."""

import argparse
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple, NoReturn

from binenc.errors import InputError, suggest, warn
from binenc.version import __version__

METHODS = ("shannon", "abraham", "ie", "shellable-ie", "composite-ie")


def _option(*flags: str, **settings: Any) -> tuple[tuple[str, ...], dict[str, Any]]:
    return flags, settings


def _switch(flag: str, text: str) -> tuple[tuple[str, ...], dict[str, Any]]:
    return _option(flag, nargs=0, default=False, help=text)


_Options = list[tuple[tuple[str, ...], dict[str, Any]]]

_NORMALIZE = _switch("--normalize", "rescale probabilities that do not sum to 1")
_COLUMNS = _option("--columns", metavar="ROLE=HEADING,...", help='which column is which, as in "name=ID,capacity=MW"')
_TIME = _option("--time", metavar="T", help="when to look at components that age or are repaired, or 'steady'")
_READING = [
    _option("--components", metavar="FILE", help="a table of components to use instead (CSV, text, xlsx; - for stdin)"),
    _COLUMNS,
    _NORMALIZE,
    _TIME,
    _option("--top", metavar="NAME", help="a fault tree's top event: a gate or a sequence"),
    _option("--mission-time", metavar="HOURS", help="a fault tree's --time (default 8760)"),
    _option("--terminals", metavar="A,B,...", help="for a graph: the nodes that must be connected, or 'all'"),
    _option("--reliability", metavar="P", help="for a graph: that of each link that has none of its own"),
]
_MODEL = [
    _option("model", nargs="+", metavar="MODEL", help="a TOML or JSON model, a table, a graph, or Open-PSA files"),
    *_READING,
]
_LOAD = [
    _option("--load", metavar="FILE", help="a table of the demand over time, in place of the model's"),
    _option("--load-column", metavar="NAME", help="which of its columns is the demand"),
]
_EVENT = [
    _option("--event", metavar="E", help='a condition such as "S == 2"'),
    _option("--demand", metavar="D", help='short for --event "S >= D"'),
]
_BDD = [
    _option("--encoding", choices=("chain", "log"), default="chain", help="the binary encoding (default chain)"),
    _option(
        "--backend",
        choices=("auto", "cudd", "oxidd", "python"),
        default="auto",
        help="the BDD library (default: the first of these that is installed)",
    ),
]
_ENGINE = _option(
    "--engine",
    choices=("auto", "bdd", "direct", "counting"),
    default="auto",
    help="auto goes direct where that is clearly quicker than a BDD",
)
_CSV = _switch("--csv", "print every row as CSV")
_ANALYSIS = [*_EVENT, _option("--given", metavar="E2", help="condition on this event"), _CSV, _ENGINE, *_BDD]
_EXPECT = _option(
    "--expect",
    metavar="P0,P1,...",
    help="claimed P(S = v) for every level, from the lowest; or one probability, of --event or --demand",
)
_FIGURES = [
    _EXPECT,
    _option("--tolerance", metavar="X", help="let --expect be off by this much"),
    _option("--relative-tolerance", metavar="X", help="let --expect be off by this share of the true value"),
]
_CLAIMS_FILE = _option("--claims", metavar="FILE", help="a TOML or JSON file of claims to judge")
_CLAIMS = [_CLAIMS_FILE, *_FIGURES, _option("--given", metavar="E2", help="--expect is conditional on this event")]
_QUOTIENT = [
    _option("--given", metavar="TERM", help="take the Boolean quotient by this term"),
    _switch("--sections", "use the chain variables instead of the components' states"),
]
_TIMES = [
    _option("--times", metavar="T1,T2,...", help="the times to look at"),
    _option("--until", metavar="T", help="or evenly spaced times from 0 to this one"),
    _option("--points", type=int, metavar="N", help="how many of those"),
]
_AXES = _option("--axes", metavar="A,B", help="map these variables, and enter the others in the cells")
_COMPONENT = _option("--component", metavar="NAME", help="vary this component's top state instead of every section")
_EVERYWHERE = [
    _switch("--json", "print one JSON object"),
    _switch("--exact", "give probabilities as rationals"),
    _option("--max-nodes", type=int, metavar="N", help="stop past N diagram nodes (default: by the machine's memory)"),
    _option("--timeout", type=float, metavar="SECONDS", help="stop after this long"),
]


def _output(what: str, required: bool = True) -> tuple[tuple[str, ...], dict[str, Any]]:
    return _option("-o", "--output", metavar="FILE", required=required, help=what)


class _Command(NamedTuple):
    summary: str
    options: _Options
    examples: list[str]
    idle: tuple[str, ...] = ()  # flags that every command accepts, but that have nothing to do in this one


COMMANDS = {
    "analyze": _Command(
        "the distribution of S, or the probability of an event",
        [*_MODEL, *_ANALYSIS],
        ["commodity.toml", "rts79.toml --demand 2850", 'commodity.toml --event "S == 3" --given "X1 >= 1" --exact'],
    ),
    "kofn": _Command(
        "analyse a k-out-of-n system without a model file",
        [
            _option(
                "-k", "--k", required=True, metavar="K1,K2,...", help="one k for each state above 0, or one for all"
            ),
            _option("-n", "--n", metavar="N", help="the number of identical components"),
            _option("-p", "--p", metavar="P0,P1,...", help="their state probabilities, or P(state 1) of two"),
            _option("--components", metavar="FILE", help="a table of components (CSV, text, xlsx; - for stdin)"),
            _option("--rule", choices=("all", "any"), default="all", help="how the criteria combine (default all)"),
            _option("--type", choices=("G", "F"), default="G", help="count good or failed components (default G)"),
            *_FIGURES,
            _COLUMNS,
            _NORMALIZE,
            _TIME,
            *_ANALYSIS,
        ],
        [
            "--k 4,2,3 --n 5 --p 0.05,0.1,0.15,0.7",
            "--k 4,2,3 --components pipes.csv --expect 0.1508,0.0023,0.0892,0.7577",
        ],
    ),
    "adequacy": _Command(
        "how often, and by how much, S falls short of a demand that varies",
        [*_MODEL, *_LOAD, _ENGINE, *_BDD],
        ["plant.toml", "units.csv --load load.csv"],
    ),
    "timeline": _Command(
        "an event's probability over time, its failure frequency and its MTTF",
        [
            *_MODEL,
            *_EVENT,
            *_TIMES,
            _CSV,
            _ENGINE,
            *_BDD,
        ],
        ["plant.toml --demand 100 --until 200", "cooling.xml --times 100,1000,8760"],
    ),
    "verify": _Command(
        "check the answer by independent methods, and judge claims",
        [*_MODEL, *_LOAD, *_CLAIMS, *_EVENT, _ENGINE, *_BDD],
        [
            "commodity.toml",
            "commodity.toml --expect 0.1508,0.0023,0.0892,0.7577",
            'rts79.toml --event "S < 2850" --expect 0.0845781',
            "stations.toml --claims stations-claims.toml",
        ],
        idle=("exact",),
    ),
    "compare": _Command(
        "prove that two models are one system, or show where they differ",
        [
            _option("first", metavar="A", help="a model"),
            _option("second", metavar="B", help="another"),
            *_READING,
            *_BDD,
        ],
        ["commodity.toml stations.toml"],
    ),
    "encode": _Command(
        "each component's binary encoding, converted both ways",
        [*_MODEL, _BDD[0]],
        ["commodity.toml --encoding log"],
        idle=("max_nodes",),
    ),
    "formula": _Command(
        "an event's formula by a symbolic method",
        [
            *_MODEL,
            *_EVENT,
            _option("--method", choices=METHODS, default="shannon", help="the method (default shannon)"),
            _switch("--compare", "run every method, side by side"),
            *_QUOTIENT,
            _switch("--latex", "print the formula as LaTeX"),
            _option("--max-terms", type=int, default=100_000, metavar="N", help="stop past N terms (default 100000)"),
            *_BDD,
        ],
        [
            "bridge.toml --method abraham",
            "delivery.toml --compare",
            'commodity.toml --event "S == 1" --given "X1{1}" --latex',
        ],
    ),
    "polynomial": _Command(
        "an event's probability when every section works with probability p",
        [*_MODEL, *_EVENT, *_BDD],
        ['commodity.toml --event "S == 2"'],
        idle=("exact",),
    ),
    "vectors": _Command(
        "minimal path and maximal cut vectors, or a fault tree's cut sets",
        [
            *_MODEL,
            *_EVENT,
            _switch("--count", "count them without listing"),
            _option("--limit", type=int, metavar="N", help="list at most N of each"),
            *_BDD,
        ],
        ["commodity.toml --demand 2", "cooling.xml --limit 5"],
        idle=("exact",),
    ),
    "importance": _Command(
        "which components matter most to an event",
        [*_MODEL, *_EVENT, _switch("--all-measures", "also those that cost far more than the others"), *_BDD],
        ["commodity.toml --demand 2"],
    ),
    "sweep": _Command(
        "probabilities as a reliability p runs from 0 to 1",
        [
            *_MODEL,
            *_EVENT,
            _COMPONENT,
            _option("--points", type=int, default=21, metavar="N", help="how many values of p (default 21)"),
            _CSV,
            _ENGINE,
            *_BDD,
        ],
        ["commodity.toml --csv", "commodity.toml --component X1 --demand 3"],
    ),
    "map": _Command(
        "a Karnaugh map as text",
        [*_MODEL, *_EVENT, *_QUOTIENT, _AXES, *_BDD],
        [
            "commodity.toml",
            'commodity.toml --event "S == 3" --given "X1[1] X2[1] X3[1] X4[1]"',
            'commodity.toml --event "S == 0" --axes X1,X3',
        ],
        idle=("exact",),
    ),
    "plot": _Command(
        "a picture, as SVG or PNG",
        [
            *_MODEL,
            _output("an .svg or .png file"),
            _option(
                "--kind",
                choices=("distribution", "sweep", "map", "bdd", "network", "adequacy", "timeline"),
                default="distribution",
                help="what to draw (default distribution)",
            ),
            *_EVENT,
            _COMPONENT,
            *_QUOTIENT,
            _AXES,
            *_LOAD,
            *_TIMES,
            *_BDD,
        ],
        ["rts79.toml -o capacity.svg", "commodity.toml --kind sweep -o sweep.png"],
        idle=("exact",),
    ),
    "report": _Command(
        "one self-contained HTML report",
        [*_MODEL, _output("an .html file"), *_LOAD, *_CLAIMS, *_EVENT, _ENGINE, *_BDD],
        ["stations.toml --claims stations-claims.toml -o report.html"],
    ),
    "export": _Command(
        "an event for another tool, a script that recomputes it, or the model as TOML",
        [
            *_MODEL,
            *_EVENT,
            _option(
                "--to", required=True, choices=("dimacs", "wmc", "dot", "pla", "script", "model"), help="the format"
            ),
            _CLAIMS_FILE,
            *_LOAD,
            _output("the file to write (default: standard output)", required=False),
            *_BDD,
        ],
        ["commodity.toml --demand 2 --to wmc -o level2.cnf", "commodity.toml --demand 2 --to script -o check.py"],
        idle=("exact",),
    ),
    "example": _Command(
        "list the bundled examples, or write one out",
        [
            _option("name", nargs="?", metavar="NAME", help="the example to print"),
            _output("write it to this file instead", required=False),
        ],
        ["", "commodity -o mine.toml"],
        idle=("exact", "max_nodes"),
    ),
    "schema": _Command(
        "the JSON Schema of model or claims files, for editors",
        [
            _option("name", nargs="?", choices=("model", "claims"), default="model", help="which (default model)"),
            _output("write it to this file", required=False),
        ],
        ["model -o model.schema.json"],
        idle=("exact", "max_nodes"),
    ),
}

_EPILOG = """examples:
  binenc example commodity -o commodity.toml
  binenc analyze commodity.toml
  binenc verify commodity.toml --expect 0.1508,0.0023,0.0892,0.7577

'binenc COMMAND --help' has more.
exit status: 0 done or confirmed, 1 refuted or different, 2 bad input, 3 limit reached or undecided"""


class _Noting(argparse.Action):
    """Stores a flag, and notes in `typed` that it was given, so that none is ignored in silence."""

    def __call__(
        self, parser: argparse.ArgumentParser, arguments: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        if self.dest in arguments.typed:
            last = "" if self.nargs == 0 else f", and only the last counts: {flag} {value}"
            warn(f"{flag} is given twice{last}")
        arguments.typed = arguments.typed | {self.dest}
        setattr(arguments, self.dest, True if self.nargs == 0 else value)


def unused(arguments: argparse.Namespace, names: Sequence[str], when: str) -> None:
    """Warn of each of these flags that was given."""
    for name in names:
        if name in arguments.typed:
            warn(f"--{name.replace('_', '-')} has no effect {when}")


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a later flag shares its start.
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings)

    def error(self, message: str) -> NoReturn:
        raise InputError(message, f"See '{self.prog} --help'.")


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    words = sys.argv[1:] if argv is None else argv
    parser = _Parser(
        prog="binenc",
        description="Exact reliability of multi-state systems, and a checker for published results.",
        epilog=_EPILOG,
    )
    parser.add_argument("--version", action="version", version=f"binenc {__version__}")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name in words[:1] if words and words[0] in COMMANDS else COMMANDS:  # the others would only slow the start
        command = COMMANDS[name]
        examples = "".join(f"\n  binenc {name} {example}".rstrip() for example in command.examples)
        subparser = subparsers.add_parser(
            name,
            help=command.summary,
            description=f"{command.summary[0].upper()}{command.summary[1:]}.",
            epilog=f"examples ('binenc example' has the files):{examples}",
        )
        subparser.set_defaults(typed=frozenset())
        if name in words:
            for flags, settings in [*command.options, *_EVERYWHERE]:
                subparser.add_argument(*flags, action=_Noting, **settings)
    arguments, strays = parser.parse_known_args(words)
    if strays:
        raise InputError(f"{arguments.command} does not take '{strays[0]}'", _remedy(arguments.command, strays[0]))
    unused(arguments, COMMANDS[arguments.command].idle, f"on '{arguments.command}'")
    return arguments


def _remedy(command: str, stray: str) -> str:
    if not stray.startswith("-"):
        return "Put commas between a list's entries, and quotation marks around an expression."
    flag = stray.partition("=")[0]
    if takers := [name for name, other in COMMANDS.items() if any(flag in flags for flags, _ in other.options)]:
        return f"It is a flag of: {', '.join(takers)}."
    return suggest(flag, [flags[-1] for flags, _ in [*COMMANDS[command].options, *_EVERYWHERE] if flags[0][0] == "-"])
