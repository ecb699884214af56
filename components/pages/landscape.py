"""The Landscape page: whether the population persists."""

from metapop_core.base import Message

from ..panels.landscape import factors, plots, surveys, verdict
from ..panels.landscape.map import MAP
from ..state.examples import EXAMPLES
from .page import Page

LANDSCAPE = Page(
    "/landscape",
    Message("Landscape"),
    EXAMPLES["meadows"].query,
    (
        verdict.VERDICT,
        MAP,
        surveys.FORECAST,
        plots.IN_TIME,
        plots.THRESHOLD,
        plots.INCIDENCE,
        plots.SURVIVAL,
    ),
    displays=("of",),
    model_controls=factors.factor_controls,
)
