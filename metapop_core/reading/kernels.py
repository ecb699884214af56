"""The weight of a link from its distance, whether a file gives that or its sites' coordinates."""

from collections.abc import Callable

import numpy as np

from ..base import Array, Message, ScenarioError
from .options import ReadOptions

# Each has its formula, and takes the distance over the scale.
KERNELS: dict[str, tuple[str, Callable[[Array], Array]]] = {
    "exponential": ("exp(−d/s)", lambda reach: np.exp(-reach)),
    "gaussian": ("exp(−d²/2s²)", lambda reach: np.exp(-(reach**2) / 2)),
    "cauchy": ("1/(1 + d²/s²)", lambda reach: 1 / (1 + reach**2)),
    "disc": ("1 up to d = s", lambda reach: (reach <= 1 + 1e-9) * 1.0),
}
_FAINTEST = 1e-6


def weights_at(distances: Array, remotest: Array, kernel: str, scale: float) -> Array:
    """0 for a faint link. `remotest` is the larger of its two ends' distances to their nearest.

    A link that matters to either end is kept both ways, so that remote sites have some.
    """
    weigh = KERNELS[kernel][1]
    with np.errstate(over="ignore", under="ignore"):
        weights = weigh(distances / scale)
        weights[weights <= np.maximum(_FAINTEST * weigh(remotest / scale), 1e-290)] = 0
    return weights


def usual_scale(nearest: Array) -> float:
    """Rounded up to three digits, so that typing it in gives the same network."""
    apart = nearest[(nearest > 1e-100) & np.isfinite(nearest)]
    if not len(apart):
        message = Message("Every site shares its place with another: set the scale.")
        raise ScenarioError(message, "scale")
    median = float(np.median(apart))
    step = 10 ** (np.floor(np.log10(median)) - 2)
    return float(f"{np.ceil(median / step - 1e-8) * step:.3g}")


def rounded(values: Array) -> Array:
    """To 24 bits. exp and cos differ in their last bit between machines, and the hash must not."""
    fractions, powers = np.frexp(values)
    return np.ldexp(fractions.astype(np.float32).astype(float), powers)


def out_of_reach(scale: float, nearest: Array, on_globe: bool = False) -> ScenarioError:
    message = Message(
        "No two sites are linked at scale={scale:g}, since the nearest are {distance} apart: "
        "raise it.",
        scale=scale,
        distance=f"{nearest.min():.3g}{' km' * on_globe}",
    )
    return ScenarioError(message, "scale")


def kernel_note(options: ReadOptions, scale: float, on_globe: bool = False) -> Message:
    reach = Message("{scale:g} km", scale=scale) if on_globe else Message("{scale:g}", scale=scale)
    given = {"weight": KERNELS[options.kernel][0], "scale": reach}
    if options.scale is None:
        return Message(
            "Sites a distance d apart are linked with the weight {weight}, "
            "where s = {scale} is the median distance to the nearest site.",
            **given,
        )
    return Message(
        "Sites a distance d apart are linked with the weight {weight}, where s = {scale}.", **given
    )
