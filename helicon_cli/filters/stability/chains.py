"""The noise gain of several operators in a row, where a filter may cancel what an inverse magnifies."""

import numpy as np

from ..terms import mean_power
from .growth import norm
from .verdict import Link, Precision, Stability, rounding_warning


@np.errstate(all="ignore")
def check_rounding(links: list[Link], samples: int, precision: Precision) -> str | None:
    """The warning that is due, if the rounding of the input comes out magnified."""
    inverses = [(link, Stability(link.terms, samples)) for link in links if link.operation.is_recursion]
    culprits = [(link, stability) for link, stability in inverses if stability.spoils(precision)]
    if not culprits:
        return None
    gain = culprits[0][1].growth.noise_gain
    products = [link for link in links if not link.operation.is_recursion and len(link.terms.lags) > 1]
    if products:
        # Together they are a recursive filter, whose denominator begins with 1.
        links = products + [
            link._replace(terms=link.terms.normalized()) for link, _ in inverses if 0 in link.terms.lags
        ]
        response, scale = np.eye(1, samples, samples // 2, complex), 1.0
        for link in links:
            for sweep in link.operation.sweeps(link.terms, samples):
                sweep(response)
            scale *= mean_power(link.terms) ** (-0.5 if link.operation.is_recursion else 0.5)
        gain = norm(response) / max(scale, 1)
    return (
        f"{culprits[0][0].name}: {rounding_warning(gain, precision, in_chain=True)}"
        if precision.spoilt_by(gain)
        else None
    )
