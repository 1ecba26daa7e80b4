"""A batch of a component's state probabilities, as those of its sections."""

import numpy as np

from binenc.engine.diagram import Array
from binenc.model.variable import Variable


def by_section(variable: Variable, states: Array) -> dict[Variable, Array]:
    """The inverse conversion. Each side comes from its own tail sum, never as 1 less the other."""
    tails = np.cumsum(states[::-1], axis=0)[::-1]
    reached = np.where(tails > 0, tails, tails[0])
    return {
        section: np.array([np.where(tails[j] > 0, states[j], tails[0]) / reached[j], tails[j + 1] / reached[j]])
        for j, section in enumerate(variable.sections())
    }
