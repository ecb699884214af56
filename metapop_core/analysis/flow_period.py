"""A flow's period, from a record that is as fine as its solution, whatever frames are kept."""

from collections.abc import Callable

import numpy as np

from ..base import Array, Message
from ..scenario import Batch, Feature, offers, scan_base, state_width
from ..systems.family import started
from ..systems.flows.system import FlowSystem
from ..systems.frames import frame_times
from ..systems.lsoda_cost import evaluations
from ..systems.recording import advance_to, blocks, dropped_steps
from .cycles import cycle_period
from .estimate import Estimate

_NO_CYCLE = Message("The kept time does not hold two whole cycles that are alike.")
_TOO_FINE = Message("The run has too many cycles to record: shorten it.")

_FEWEST_POINTS, _MOST_POINTS, _MOST_VALUES = 256, 900_000, 10_000_000
_SHARPEST_BEND = 0.1  # between three points, as a share of the whole range

Record = tuple[Array, Array, str]  # times, one number for the state at each, and any failure
Fingerprint = Callable[[Array], Array]


def flow_period(batch: Batch, fingerprint: Fingerprint) -> Estimate:
    if offers(batch.scenario, Feature.BATCHED):
        records = _at_own_steps(batch, fingerprint)
    else:
        records = [_resolved(cell, fingerprint) for cell in batch.cells()]
    periods = [np.nan if why else cycle_period(times, series) for times, series, why in records]
    reasons = [why or _NO_CYCLE for *_, why in records]
    return Estimate(np.array(periods), reason=np.array(reasons, dtype=object))


def _at_own_steps(batch: Batch, fingerprint: Fingerprint) -> list[Record]:
    system, seen = started(batch), []
    assert isinstance(system, FlowSystem)

    def note() -> None:
        seen.append((system.solver.time.copy(), fingerprint(system.state[None])[0]))

    advance_to(system, dropped_steps(batch))
    note()
    system.advance_to(system.time + batch["duration"], note)
    records = []
    for (times, series), failure in zip(np.array(seen).T, system.failures(), strict=True):
        moved = np.diff(times, prepend=-np.inf) > 1e-9 * (times[-1] - times[0])
        records.append((times[moved], series[moved], failure))
    return records


def _resolved(batch: Batch, fingerprint: Fingerprint) -> Record:
    """From a solver that interpolates between its steps, at more points until they are smooth."""
    most = min(_MOST_POINTS, _MOST_VALUES // state_width(batch))
    count = max(_FEWEST_POINTS, int(evaluations(batch, batch["duration"]).max() / 2))
    while True:
        count = min(count, most)
        fine = Batch(scan_base(batch.scenario, {"steps": count}), batch.varied, batch.replica)
        system = started(fine)
        series = np.concatenate([fingerprint(each)[:, 0] for each in blocks(system, 0, count)])
        # A quick start is no part of any cycle.
        bend = np.abs(np.diff(series[count // 2 :], 2)).max()
        rough = bend > _SHARPEST_BEND * np.ptp(series) + 1e-6 * np.abs(series).max()
        if not rough or count == most:
            return frame_times(fine), series, _TOO_FINE if rough else system.failures()[0]
        count *= 4
