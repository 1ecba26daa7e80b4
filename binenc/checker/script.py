"""What the exported script does when it is run."""

import sys
from collections.abc import Sequence

from binenc.checker.basics import CheckerError, TooLarge, fraction_text, number_text
from binenc.checker.claims import judge, read_claims, status_of
from binenc.checker.figures import show
from binenc.checker.quantities import Question
from binenc.checker.reading import read_model
from binenc.checker.solver import Solver


def say(line: str) -> None:
    """Names stay text on any terminal: what it cannot show, or would obey, is escaped."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
    encoding = sys.stdout.encoding or "ascii"
    print(shown.encode(encoding, "backslashreplace").decode(encoding))


def main(
    model_text: str,
    supplement: str = "",
    normalize: bool = False,
    event: str | None = None,
    order: Sequence[str] | None = None,
    claims_text: str | None = None,
) -> int:
    """The exit status: 1 if a claim fails, 2 if the text cannot be read, 3 if something is too large or undecided."""
    statuses = []
    try:
        reading = read_model(model_text, supplement, normalize)
        solver = Solver(reading, order or ())
        solver.efforts = [1, 10]  # no other method waits for its turn here
        say(f"Components read: {len(reading.components):,}.")
        if reading.time is not None:
            say("Time: the long run." if reading.time == "steady" else f"Time: {number_text(reading.time)}.")
        for i, claim in enumerate(reading.claims + read_claims(claims_text or ""), 1):
            findings = judge(solver, claim)
            statuses.append(status_of(findings))
            say(f"Claim {i}: {statuses[-1]}.")
            for finding in findings:
                where = ", ".join(f"{name} = {fraction_text(x)}" for name, x in (finding.witness or {}).items())
                say(f"  {finding.key} {finding.status}: {finding.detail}" + (f", at {where}." if where else "."))
        solver.used, solver.rounded = {}, False
        question = Question(solver, {"event": event} if event else {})
        name = " ".join(event.split()) if event else f"S >= {fraction_text(question.event.args[1].data)}"
        p = solver.probability(question.event)
    except CheckerError as error:
        say(f"No probability: {error}.")
        return 1 if "failed" in statuses else 3 if isinstance(error, TooLarge) else 2
    say(f"P({name}) is {show(p)}, by {' and '.join(solver.used)}.")
    if solver.rounded:
        say(
            "The components' probabilities at this time were rounded to 40 digits or more, and this is exact for those:"
        )
    else:
        say("Exactly:")
    say(fraction_text((p.low + p.high) / 2))
    return 1 if "failed" in statuses else 3 if "undecidable" in statuses else 0
