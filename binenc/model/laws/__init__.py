"""Laws: how a component's state probabilities change with time."""

from binenc.model.laws.chain import Chain
from binenc.model.laws.formulas import Exponential, Tested, Weibull
from binenc.model.laws.keys import LAW_KEYS, law_from_keys
from binenc.model.laws.law import Law
from binenc.model.laws.lifetime import Lifetime
from binenc.model.laws.times import STEADY, Time, to_time

__all__ = [
    "LAW_KEYS",
    "STEADY",
    "Chain",
    "Exponential",
    "Law",
    "Lifetime",
    "Tested",
    "Time",
    "Weibull",
    "law_from_keys",
    "to_time",
]
