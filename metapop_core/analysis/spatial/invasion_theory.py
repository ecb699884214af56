"""The speed of a front that is pulled by the few at its tip, from their growth when rare.

A tip of the shape e^(-s x) moves at ln(growth at s) / s, and a front takes the least such speed.
"""

from collections.abc import Callable

import numpy as np

from ...base import Array, Cost, Key, Message, eigenvalues, texts
from ...models import residents
from ...networks import site_network
from ...networks.network import Network
from ...scenario import Batch, Feature, matters, offers, search_seconds
from ...systems.noise.disturbances import is_noisy, sites_vary
from ..estimate import Estimate
from ..quantity import Quantity, Study
from .invasion import why_no_front

_DENSITIES = np.geomspace(1e-5, 1e4, 91)  # as multiples of the invader's usual one
_ROUNDING = 1e-7
_STEEPNESS = np.log(1e-9), np.log(1e12)
_NARROWINGS = 64

_ALLEE = Message(
    "With an Allee effect, growth per head is not at its highest when rare, so the theory does not "
    "apply."
)
_ACCELERATES = Message(
    "With so fat a tail the front keeps speeding up: it has no constant speed (Kot, Lewis and van "
    "den Driessche 1996)."
)


def _speed_theory(study: Study) -> Estimate:
    batch = study.batch
    if why := why_no_front(batch) or _why_not(batch):
        return Estimate.missing(batch.size, why)
    rule, state = batch.rule, batch.residents
    slopes = rule.jacobian(state, batch.parameters)
    growth = slopes[:, -1, -1]
    fed = (rule.apply(state, batch.parameters)[-1] != 0) | slopes[:, -1, :-1].any(axis=1)
    if offers(batch.scenario, Feature.DIFFUSION):
        speed, net = 2 * np.sqrt(growth * batch.by_component("D")[-1]), growth
    else:
        speed, net = _on_ring(batch, growth)
    reason = texts("", batch.size)
    for holds, text in (  # the last that holds is given
        (_has_fat_tail(batch) & (speed > 0), _ACCELERATES),
        (net <= 0, Message("The invader does not grow when rare, so it cannot invade.")),
        (_has_allee_effect(batch, growth), _ALLEE),
        (
            ~residents.is_at_rest(rule, batch.parameters, state),
            Message("Without the invader, the others have no single equilibrium to rest at."),
        ),
        (fed, Message("The last component arises from the others, or from outside: no invader.")),
        (~np.isfinite(growth), Message("Growth per head has no finite value when rare.")),
        (sites_vary(batch), Message("The theory is for sites that are alike.")),
    ):
        reason[np.broadcast_to(holds, batch.size)] = text
    applies = reason == ""
    warning = np.where(applies, _doubts(batch, slopes), "")
    return Estimate(np.where(applies, speed, np.nan), reason=reason, warning=warning)


def _why_not(batch: Batch) -> str:
    if batch.components > 1 and batch.scenario["start"] == "point":
        return Message(
            "With several components it is the speed of the last among the others: use {invader}.",
            invader=Key("start", "invader"),
        )
    if batch.rule.lags:
        return Message("The theory is for models without a delay.")
    if batch.hill:
        return Message("It needs constant migration: with Hill's rule the rare do not move.")
    if batch.rule.has_resets:
        return Message("It leaves out events that keep coming.")
    return Message("It needs rates that do not change with time.") if batch.rule.forced else ""


def _has_fat_tail(batch: Batch) -> bool:
    """Whether the kernel falls off more slowly than any exponential."""
    return matters(batch.scenario, "kernel") and batch.scenario["kernel"] == "cauchy"


def _has_allee_effect(batch: Batch, growth: Array) -> Array:
    """By cell. Densities beyond the first at which growth ends are never reached."""
    rule, usual = batch.rule, np.abs(batch.typical[-1])
    states = np.repeat(batch.residents[:, None], len(_DENSITIES), axis=1)
    states[-1] = _DENSITIES[:, None] * np.where(usual > 0, usual, 1)
    per_head = rule.apply(states, batch.parameters)[-1] / states[-1]
    beyond = np.logical_or.accumulate(per_head < rule.neutral) & (growth > rule.neutral)
    rises = per_head > growth + _ROUNDING * np.abs(growth)
    helps = (rises & ~beyond & (per_head > rule.neutral)).any(axis=0)
    return helps | (offers(batch.scenario, Feature.NETWORK) & (batch["threshold"] > 0))


def _doubts(batch: Batch, slopes: Array) -> Array:
    warning = texts("", batch.size)
    if batch.components > 1:
        largest = batch.rule.growth(eigenvalues(slopes[:, :-1, :-1])).max(axis=-1)
        warning[largest > batch.rule.neutral + _ROUNDING] = Message(
            "The others' equilibrium is unstable, so a real front would not meet them there."
        )
    if offers(batch.scenario, Feature.NETWORK):
        warning[np.broadcast_to(is_noisy(batch), batch.size)] = Message("It leaves out the noise.")
    return warning


def _on_ring(batch: Batch, growth: Array) -> tuple[Array, Array]:
    """The speed, and the exponent of an invader that is rare everywhere."""
    m, ring = batch.by_component("m")[-1], site_network(batch)
    assert isinstance(ring, Network) and ring.near is not None
    shares = ring.near.by_distance
    arriving = m * (1 - batch["travel_mortality"])

    def exponent(log_spread: Array | float) -> Array:
        if batch.rule.discrete:
            return np.log(growth) + np.logaddexp(np.log1p(-m), np.log(arriving) + log_spread)
        return growth - (m - arriving) + arriving * np.expm1(log_spread)

    def speed(steepness: Array) -> Array:
        # The log of the mean of cosh(d s) over the migrants, in a form that cannot overflow.
        slopes = np.arange(1, len(shares) + 1)[:, None] * steepness
        terms = np.log(shares)[:, None] + np.logaddexp(slopes, -slopes)
        return exponent(np.logaddexp.reduce(terms)) / steepness

    least = _least(speed, batch.size)
    return np.where(arriving > 0, least, 0), np.nan_to_num(exponent(0.0), nan=-1)


def _least(function: Callable[[Array], Array], cells: int) -> Array:
    """Of a function of s that falls and then rises, by ternary search in ln s."""
    low, high = np.full(cells, _STEEPNESS[0]), np.full(cells, _STEEPNESS[1])
    for _ in range(_NARROWINGS):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        falls = function(np.exp(left)) > function(np.exp(right))
        low, high = np.where(falls, left, low), np.where(falls, high, right)
    return function(np.exp(low))


def _cost(batch: Batch) -> Cost:
    searches = search_seconds(batch) + residents.search_seconds(batch.rule, batch.parameters)
    reach = batch.sites / 2 if matters(batch.scenario, "kernel") else batch.scenario["radius"]
    return Cost(searches + 5e-3 + 1e-5 * reach * batch.size, (2e4 + 40 * reach) * batch.size)


QUANTITIES = (
    Quantity(
        "speed_theory",
        "Speed of the invasion, in theory",
        _speed_theory,
        _cost,
        lambda batch: 8 * batch.components,
        has_stderr=False,
        needs=Feature.LOCAL_RULE,
    ),
)
