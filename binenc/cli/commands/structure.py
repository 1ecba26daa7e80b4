"""The commands that show a system's structure: codes, formulas, vectors and maps."""

from argparse import Namespace

import binenc
from binenc.cli.arguments import unused
from binenc.cli.commands.shared import DONE, UNDECIDED, axes, load, question, show
from binenc.cli.output import write_blocks
from binenc.display import Text


def run_encode(arguments: Namespace) -> int:
    return show(arguments, binenc.encode(load(arguments), encoding=arguments.encoding, exact=arguments.exact))


def run_formula(arguments: Namespace) -> int:
    model, given, sections = load(arguments), arguments.given, arguments.sections
    max_terms, exact = arguments.max_terms, arguments.exact
    if arguments.compare:
        unused(arguments, ["method", "latex"], "with --compare")
        comparison = binenc.compare_methods(
            model, given=given, sections=sections, max_terms=max_terms, exact=exact, **question(arguments)
        )
        show(arguments, comparison)
        return UNDECIDED if any(method.agrees is False for method in comparison.methods) else DONE
    result = binenc.formula(
        model,
        method=arguments.method,
        given=given,
        sections=sections,
        max_terms=max_terms,
        exact=exact,
        **question(arguments),
    )
    if arguments.latex and not arguments.json:
        unused(arguments, ["exact"], "on a formula in LaTeX")
        write_blocks([Text(result.latex, "code")])
        return DONE
    return show(arguments, result, without=() if arguments.latex else ("latex",))


def run_polynomial(arguments: Namespace) -> int:
    return show(arguments, binenc.polynomial(load(arguments), **question(arguments)))


def run_vectors(arguments: Namespace) -> int:
    if arguments.count:
        unused(arguments, ["limit"], "with --count")
    result = binenc.vectors(load(arguments), limit=0 if arguments.count else arguments.limit, **question(arguments))
    if arguments.count:
        return show(arguments, result, without=("paths", "cuts", "cut_sets", "limit"))
    return show(arguments, result, without=("cut_sets",) if result.cut_sets is None else ())


def run_map(arguments: Namespace) -> int:
    if not arguments.axes:
        unused(arguments, ["encoding", "backend", "max_nodes"], "without --axes, since no BDD is built")
    result = binenc.karnaugh_map(
        load(arguments), given=arguments.given, sections=arguments.sections, axes=axes(arguments), **question(arguments)
    )
    return show(arguments, result)
