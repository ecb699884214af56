"""The speed of an invading front, along a ring or a line."""

import numpy as np

from ...base import Array, Key, Message, mean, texts, total
from ...scenario import Batch, Feature, matters, offers
from ...scenario.keys import KERNEL_RING
from ...systems.family import family
from ..estimate import Estimate
from ..quantity import Quantity, Study

_FRONT_LEVEL = 0.1
_FEWEST_FRAMES = 4
CHANGE = 1.01  # the least that counts, in the invader's total


def why_no_front(batch: Batch) -> str:
    """Why its space has no front with one speed, or nothing."""
    scenario = batch.scenario
    if offers(scenario, Feature.DIFFUSION):
        straight = scenario["dimensions"] == 1
    else:
        straight = scenario["network"] in ("ring", KERNEL_RING) and batch.clusters == 1
    if straight and batch.sites > 2:
        return ""
    return Message("It needs a line, or one ring, of three or more sites.")


def front_of(block: Array) -> Array:
    """As [time, cell, 3]: how many sites the front is from the middle, and the invader's total and
    highest density.

    The first is infinite once the front is at an end, and NaN where there is no invader.
    """
    invader = block[:, -1, :, 0]
    count, top = invader.shape[1], invader.max(axis=1)
    distances = np.abs(np.arange(count) - count // 2).astype(float)
    distances[[0, -1]] = np.inf
    reached = np.where(invader > _FRONT_LEVEL * top[:, None], distances[:, None], 0).max(axis=1)
    amount = total(invader.swapaxes(0, 1))
    return np.stack([np.where(top > 0, reached, np.nan), amount, top], axis=-1)


def course_of_invader(fronts: Array) -> tuple[Array, Array]:
    """By cell of a series of `front_of`, whether the invader gains ground, and whether it dies.

    It is judged over the second half of its way to an end. It gains if its total grows, or if it
    travels as a wave: an epidemic's crest keeps its height, where diffusion's falls as it widens.
    """
    distance, amount, crest = np.moveaxis(fronts, -1, 0)
    at_end, cells = np.isinf(distance), np.arange(fronts.shape[1])
    last = np.where(at_end.any(axis=0), np.maximum(at_end.argmax(axis=0) - 1, 0), len(fronts) - 1)
    early, late = (last // 2, cells), (last, cells)
    widening = distance[late] / np.maximum(distance[early], 1)
    travels = (widening > 1) & (crest[late] * np.sqrt(widening) > CHANGE * crest[early])
    gains = travels | (amount[late] > CHANGE * amount[early])
    half, quarter = len(fronts) // 2 + 1, max(len(fronts) // 4, 1)
    falls = CHANGE * amount[-quarter:].max(axis=0) < amount[:half].min(axis=0)  # and not by a swing
    return gains, (amount[-1] <= 0) & ~(gains & at_end.any(axis=0)) | falls & ~gains


def site_spacing(batch: Batch) -> Array:
    return batch["length"] / batch.sites if matters(batch.scenario, "length") else np.ones(1)


def _speed(study: Study) -> Estimate:
    batch, scenario = study.batch, study.batch.scenario
    if why := why_no_front(batch) or _why_no_invasion(batch):
        return Estimate.missing(batch.size, why)
    frames = scenario["steps"]
    distance = study.series(front_of)[..., 0]
    gains, dies = course_of_invader(study.series(front_of))
    late = distance[frames // 2 :]
    offsets = (np.arange(len(late)) - (len(late) - 1) / 2)[:, None]
    slope = total(offsets * (late - mean(late))) / total(offsets**2) * site_spacing(batch)
    if not offers(scenario, Feature.GENERATIONS):
        slope = slope * (frames - 1) / batch["duration"]
    at_end = np.isinf(distance).any(axis=0)
    reason = study.why_lost(Message("The invader dies out."))
    reason[at_end & ~dies] = Message(
        "The front has met an end: add sites or length, or shorten the run."
    )
    at_once = np.isinf(distance[:_FEWEST_FRAMES]).any(axis=0)
    reason[at_once & ~dies & (batch["transient"] > 0)] = Message(
        "The front has met an end before the first kept state: set {none}.",
        none=Key("transient", 0),
    )
    doubts = family(batch).doubts(batch)
    reason = np.where(doubts != "", doubts, reason)
    value = np.where(at_end | dies | (doubts != ""), np.nan, slope)
    warning = texts("", batch.size)
    warning[~np.isnan(value) & ~gains] = Message(
        "The invader neither grows nor travels as a wave, so this is no invasion."
    )
    return Estimate(value, reason=reason, warning=warning)


def _why_no_invasion(batch: Batch) -> str:
    if batch.initial is not None or batch.scenario["start"] not in ("point", "invader"):
        return Message(
            "It needs {point} or {invader}.",
            point=Key("start", "point"),
            invader=Key("start", "invader"),
        )
    if batch.scenario["steps"] < _FEWEST_FRAMES:
        return Message("It needs {count} or more kept states.", count=_FEWEST_FRAMES)
    return ""


QUANTITIES = (
    Quantity(
        "speed",
        "Speed of the invasion",
        _speed,
        probes=(front_of,),
        has_stderr=False,
        needs=Feature.DENSITIES,
    ),
)
