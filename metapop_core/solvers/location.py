"""Event location: the share of a step at which a margin first falls below 0."""

from collections.abc import Callable

import numpy as np

from ..base import Array

_LOOKS = (0.25, 0.5, 0.75, 1.0)  # an event that comes and goes between two of these is missed
_PRECISION = 1e-12
_SECANTS = 8  # after so many, it turns by degrees into bisection


def first_event(margins: Callable[[Array], Array], cells: Array) -> tuple[Array, Array]:
    """Which of the cells have an event, and a share just past it.

    `margins` takes a share for each cell, and gives [event, cell]. The method is regula falsi in
    its Illinois form, on whichever event seems to come first.
    """
    low, high, found = np.zeros(len(cells)), np.ones(len(cells)), np.zeros_like(cells)
    looks = [margins(share * high) for share in _LOOKS]
    if not np.any((np.array(looks) < 0) & cells):
        return found, high
    early, late = margins(low), looks[-1]
    for share, look in zip(_LOOKS, looks, strict=True):
        past = cells & ~found & (look < 0).any(axis=0)
        high, late, found = np.where(past, share, high), np.where(past, look, late), found | past
        low, early = np.where(found, low, share), np.where(found, early, look)
    last_side, turn = np.zeros(len(cells)), 0
    while (searching := found & (high - low > _PRECISION)).any():
        secant = np.fmin.reduce(np.where(late < 0, early / (early - late), 1))
        edge = np.minimum((high - low) / 2, _PRECISION / 2 * 4.0 ** max(turn - _SECANTS, 0))
        share = np.fmin(np.fmax(low + secant * (high - low), low + edge), high - edge)
        look, turn = margins(share), turn + 1
        past = searching & (look < 0).any(axis=0)
        short, side = searching & ~past, np.where(past, 1, -1)
        weight = np.where(side == last_side, 0.5, 1)
        low, early = np.where(short, share, low), np.where(short, look, weight * early)
        high, late = np.where(past, share, high), np.where(past, look, weight * late)
        last_side = side
    return found, high
