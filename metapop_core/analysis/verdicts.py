"""What the numbers say, as one of a few kinds. The dashboard finds the words."""

from collections.abc import Mapping
from typing import Literal, get_args

import numpy as np

from ..base import Array, Message
from ..scenario import Scenario, declared_keys, matters, rule_of
from ..scenario.keys import stem

# At 1.007, three runs in ten fall into exact synchrony by rounding alone.
_MARGIN = 0.01
_SUPPRESSED_BELOW = 0.1
_DEVELOPED_FROM = 0.3
_PRINTED_WITHIN = 0.0005  # half of the last decimal that is shown
_OUT_OF_SIGHT = 1e-5
_ROUNDING = 1e-9
_ALIKE_WITHIN = 0.01  # as a share of the largest density

Side = Literal["below", "marginal", "above", "undefined"]
SynchronyKind = Literal["all", "clusters", "marginal", "none", "undefined"]
PatternKind = Literal["stable", "marginal", "alone", "migration", "chaotic", "undefined"]
Ending = Literal["extinct", "diverged"]
SynchronyOutcome = Literal["all", "clusters", "none", Ending]
PatternOutcome = Literal["equilibrium", "other_equilibrium", "uniform", "uneven", Ending]
Disturbance = Literal["noise", "shared_noise", "threshold", "individuals"]

STABILITY_CLASSES = (
    Message("Stable"),
    Message("Unstable only through migration"),
    Message("Unstable alone"),
)
RETURN_CLASSES = (Message("Monotone return"), Message("Oscillating return"), Message("Unstable"))


def side_of_one(number: float, stderr: float = 0.0, in_time: bool = False) -> Side:
    """A number `in_time` has no margin but its error: its unit of time may be of any length."""
    if np.isnan(number):
        return "undefined"
    if in_time:
        marginal = _is_one_within(number, 2 * stderr)
    else:
        marginal = abs(number - 1) <= _MARGIN + 2 * np.nan_to_num(stderr)
    return "marginal" if marginal else "below" if number < 1 else "above"


def sign_against_one(
    number: float, stderr: float = 0.0, in_time: bool = False
) -> Literal["<", "≈", ">"]:
    if in_time:
        equal = _is_one_within(number, 2 * stderr)
    else:
        equal = abs(number - 1) <= np.fmax(stderr, _PRINTED_WITHIN)
    return "≈" if equal else "<" if number < 1 else ">"


def _is_one_within(number: float, error: float) -> bool:
    """Judged by the exponent, which another unit of time only multiplies, like its error."""
    if number in (0, np.inf):
        return False
    return bool(abs(np.log(number)) <= np.fmax(error / number, _ROUNDING))


def deciding_number(along: Mapping[str, Array]) -> str:
    """K, where no state has all sites equal. That includes a lone such cell, as at μ = 0."""
    defined = {name: np.isfinite(along[name]).sum() for name in ("transverse", "K")}
    return "K" if defined["transverse"] <= 1 < defined["K"] else "transverse"


def synchrony_outcome(
    error: float, cluster_error: float, clusters: int, in_step_below: float, extinct: bool
) -> SynchronyOutcome:
    """What one generation shows. Empty sites are equal, but are not in step."""
    if np.isnan(error):
        return "diverged"
    if extinct:
        return "extinct"
    if error < in_step_below:
        return "all"
    return "clusters" if clusters > 1 and cluster_error < in_step_below else "none"


def pattern_outcome(states: Array, equilibrium: Array, extinct: bool) -> PatternOutcome:
    """How `states[generation, cluster, site, component]` end. `equilibrium` is NaN if unknown."""
    last = states[-2:].reshape(len(states[-2:]), -1, states.shape[-1])
    if not np.isfinite(last).all():
        return "diverged"
    # Signed equations may rest at 0, where nothing is lost.
    if extinct and not (equilibrium == 0).all():
        return "extinct"
    within = _ALIKE_WITHIN * np.fmax(np.abs(last).max(axis=(0, 1)), np.abs(equilibrium))
    if extinct or (np.abs(last - equilibrium) <= within).all():
        return "equilibrium"
    if (np.ptp(last, axis=1) > within).any():
        return "uneven"
    if (np.ptp(last, axis=0) > _ALIKE_WITHIN * within).any():
        return "uniform"
    return "equilibrium" if np.isnan(equilibrium).any() else "other_equilibrium"


def halving_time(number: float) -> float:
    """Of a difference that shrinks by this factor in each unit of time."""
    return float(np.log(0.5) / np.log(number))


def needs_longer(number: float, elapsed: float) -> bool:
    """Whether a difference that shrinks so cannot yet have gone from visible to nothing."""
    return 0 < number < 1 and number**elapsed > _OUT_OF_SIGHT


def synchrony_kind(
    numbers: Mapping[str, float], stderr: Mapping[str, float], in_time: bool = False
) -> SynchronyKind:
    """From `transverse`, and from `K` where all sites cannot keep in step."""
    sites, clusters = (
        side_of_one(numbers[name], stderr[name], in_time) for name in ("transverse", "K")
    )
    if sites in ("below", "marginal"):
        return "all" if sites == "below" else "marginal"
    if clusters in ("below", "marginal"):
        return "clusters" if clusters == "below" else "marginal"
    return "none" if "above" in (sites, clusters) else "undefined"


def left_out(scenario: Scenario) -> tuple[Disturbance, ...]:
    """What the run has, and the numbers behind a kind do not. A verdict must say so.

    Local noise and whole individuals keep sites from being exactly equal. Shared noise and a
    threshold leave equal sites equal, but change their orbit, and perhaps whether it attracts.
    A map's own draws count as noise.
    """
    keys = (key for key in declared_keys(scenario) if matters(scenario, key))
    found = {stem(key) for key in keys if stem(key) in get_args(Disturbance) and scenario[key]}
    found |= {"shared_noise" if each.shared else "noise" for each in rule_of(scenario).draws}
    return tuple(key for key in get_args(Disturbance) if key in found)


def is_random(scenario: Scenario) -> bool:
    """Whether chance acts all along the run."""
    return bool({*left_out(scenario)} - {"threshold"})


def can_empty_a_site(scenario: Scenario) -> bool:
    """Whether a density that falls low becomes 0, and does not just shrink."""
    draws_counts = any(each.arguments for each in rule_of(scenario).draws)
    return draws_counts or bool({*left_out(scenario)} & {"threshold", "individuals"})


def pattern_kind(numbers: Mapping[str, float], stderr: Mapping[str, float]) -> PatternKind:
    """From `largest` along the run, and otherwise from `rho` and `rho_local`."""
    if side_of_one(numbers["largest"], stderr["largest"]) == "above":
        return "chaotic"
    return equilibrium_kind(numbers)


def equilibrium_kind(numbers: Mapping[str, float]) -> PatternKind:
    """From `rho` and `rho_local`."""
    if numbers["rho_local"] > 1 + 1e-9:
        return "alone"
    if np.isnan(numbers["rho"]):
        return "undefined"
    if abs(numbers["rho"] - 1) <= 1e-9:
        return "marginal"
    return "migration" if numbers["rho"] > 1 else "stable"


def turing_kind(fastest: float, uniform: float) -> PatternKind:
    """From the growth rates of a flow's fastest mode and of its uniform one."""
    if np.isnan(fastest):
        return "undefined"
    if abs(fastest) < _ROUNDING:
        return "marginal"
    if fastest < 0:
        return "stable"
    return "alone" if uniform > 0 else "migration"


def stability_classes(rho: Array, rho_local: Array) -> Array:
    """The index into STABILITY_CLASSES of each cell. A radius of exactly 1 is not yet unstable."""
    classes = np.where(rho_local > 1 + 1e-9, 2.0, rho > 1 + 1e-9)
    return np.where(np.isnan(rho), np.nan, classes)


def return_classes(slope: Array) -> Array:
    """The index into RETURN_CLASSES of each cell."""
    return np.where(np.isnan(slope), np.nan, np.where(np.abs(slope) > 1, 2.0, slope < 0))


def share_above_one(spectrum: Array, dimension: int | None = None) -> Array:
    """Along the last axis, which NaN may pad. `dimension` is the whole spectrum's length."""
    counted = np.isfinite(spectrum).sum(axis=-1)
    share = (spectrum > 1).sum(axis=-1) / (dimension or np.maximum(counted, 1))
    return np.where(counted > 0, share, np.nan)


def chaos_grade(share: float) -> Literal["suppressed", "intermediate", "fully developed"]:
    """Giordani's (2003) names, by the share of Lyapunov numbers above 1."""
    if share < _SUPPRESSED_BELOW:
        return "suppressed"
    return "fully developed" if share >= _DEVELOPED_FROM else "intermediate"


def as_exponent(number: Array | float) -> Array:
    """The logarithm of a Lyapunov number, which is minus infinity for 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(number)


def exponent_error(number: float, stderr: float) -> float:
    """The standard error of a Lyapunov number's logarithm."""
    return stderr / number if number else stderr


def error_band(number: Array, stderr: Array, lowest: float = 0) -> tuple[Array, Array]:
    """Two standard errors on either side, of a quantity that is never below `lowest`."""
    return np.maximum(number - 2 * stderr, lowest), number + 2 * stderr
