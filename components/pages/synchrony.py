"""The Synchrony page: whether sites and clusters synchronize."""

from metapop_core.base import Message
from metapop_core.scenario import Feature

from ..panels import basins, bifurcation, heatmap, modes, sites
from ..panels.synchrony import curves, distance, locking, master_stability, risk, unequal
from ..panels.synchrony import verdict as synchrony_verdict
from ..state.examples import EXAMPLES
from .page import Page

SYNCHRONY = Page(
    "/",
    Message("Synchrony"),
    EXAMPLES["opening"].query,
    (
        synchrony_verdict.VERDICT,
        heatmap.HEATMAP,
        basins.OF_TWO_SITES,
        curves.ERROR_PLOT,
        bifurcation.BIFURCATION,
        curves.LYAPUNOV_PLOT,
        unequal.OWN_VALUES,
        locking.FREQUENCIES,
        locking.PEAKS,
        risk.RISK,
        risk.TOTAL,
        risk.SURVIVAL,
        risk.CORRELATION,
        distance.BY_DISTANCE,
        master_stability.MASTER_STABILITY,
        sites.NETWORK,
        sites.SERIES,
        sites.PAIR,
        sites.ERROR_IN_TIME,
        modes.ON_ORBIT,
        modes.HISTOGRAM,
        sites.PORTRAIT,
        sites.PYRAMID,
    ),
    not_for=Feature.PRESENCE,
)
