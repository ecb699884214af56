"""The One site page: what a local rule does without migration."""

from metapop_core.base import Message

from ..panels import basins
from ..panels.one_site import attractors as site_attractors
from ..panels.one_site import equilibria as site_equilibria
from ..panels.one_site import runs as site_runs
from ..panels.one_site import sweeps as site_sweeps
from ..state.examples import EXAMPLES
from .page import Page

ONE_SITE = Page(
    "/site",
    Message("One site"),
    EXAMPLES["period_four"].query,
    (
        site_equilibria.VERDICT,
        site_runs.SERIES,
        site_sweeps.DIAGRAM,
        site_runs.COBWEB,
        site_runs.PHASE_LINE,
        site_runs.PHASE_PLANE,
        site_attractors.LAG_PORTRAIT,
        site_attractors.PORTRAIT,
        basins.OF_ONE_SITE,
        site_sweeps.GROWTH,
        site_attractors.RETURN_MAP,
        site_equilibria.EQUILIBRIA,
        site_equilibria.TRACE_DETERMINANT,
        site_runs.PER_HEAD,
        site_runs.TWINS,
        site_runs.RUNNING_MEANS,
    ),
    displays=("of", "view.lyapunov"),
    start_boxes=site_runs.start_boxes,
    chance_controls=site_runs.chance_controls,
)
