"""Every quantity, by name."""

from collections.abc import Sequence

from ..base import Message, ScenarioError, quoted, sentences, suggestion
from .attractors import period
from .equilibria import stability
from .fitting import likelihood
from .lyapunov import spectrum
from .persistence import extinction_risk as survival
from .persistence import extinction_time, occupancy, occupancy_limit
from .persistence import growth_when_rare as persistence
from .quantity import Quantity
from .series import correlation, totals, variability
from .spatial import dispersion, invasion, invasion_theory
from .synchrony import coherence, master_stability, phase_locking, sync_share
from .synchrony import error as differences
from .synchrony import transverse as synchrony

_MODULES = (
    synchrony,
    differences,
    sync_share,
    correlation,
    survival,
    extinction_time,
    stability,
    spectrum,
    period,
    totals,
    variability,
    dispersion,
    coherence,
    master_stability,
    phase_locking,
    invasion,
    invasion_theory,
    persistence,
    occupancy,
    occupancy_limit,
    likelihood,
)

QUANTITIES: dict[str, Quantity] = {
    quantity.name: quantity for module in _MODULES for quantity in module.QUANTITIES
}


def quantities_named(names: Sequence[str]) -> list[Quantity]:
    known = Message("The quantities are {names}.", names=", ".join(QUANTITIES))
    if not names:
        raise ScenarioError(sentences(Message("Name at least one quantity."), known))
    for name in names:
        if not isinstance(name, str) or name not in QUANTITIES:
            text = Message("{name} is not a quantity.", name=quoted(name))
            raise ScenarioError(sentences(text, suggestion(name, QUANTITIES), known))
    return [QUANTITIES[name] for name in dict.fromkeys(names)]
