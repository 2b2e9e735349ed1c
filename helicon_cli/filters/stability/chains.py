"""The noise gain of several operators in a row, where a filter may cancel what an inverse magnifies."""

from typing import NamedTuple

import numpy as np

from ..operators.operator import Operation
from ..terms import Terms, mean_power
from .growth import norm
from .verdict import Precision, Stability, noise_warning


class ChainOperator(NamedTuple):
    """An exact operator in a chain, on traces of this length."""

    name: str
    terms: Terms
    operation: Operation
    samples: int


def check_noise(links: list[ChainOperator], precision: Precision) -> str | None:
    """The warning that is due, if the noise in the input comes out magnified."""
    for link in links:
        is_judged = link.operation.is_recursion and not link.operation.is_exact_on_purpose
        if is_judged and (stability := Stability(link.terms, link.samples)).magnifies_noise(precision):
            has_products = any(not one.operation.is_recursion and len(one.terms.lags) > 1 for one in links)
            gain = _joint_gain(links) if has_products else stability.growth.noise_gain
            warning = noise_warning(gain, precision, in_chain=True)
            return warning and f"{link.name}: {warning}"
    return None


@np.errstate(all="ignore")
def _joint_gain(links: list[ChainOperator]) -> float:
    """The noise gain of the operators together, as one recursive filter whose denominator begins with 1."""
    longest = max(link.samples for link in links)
    response, scale = np.eye(1, longest, min(link.samples for link in links) // 2, complex), 1.0
    for link in sorted(links, key=lambda link: link.operation.is_recursion):
        terms = link.terms.normalized() if link.operation.is_recursion else link.terms
        for sweep in link.operation.sweeps(terms, link.samples):
            sweep(response[:, : link.samples])
        scale *= mean_power(terms) ** (-0.5 if link.operation.is_recursion else 0.5)
    return norm(response) / max(scale, 1)
