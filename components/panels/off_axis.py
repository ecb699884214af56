"""What a card says of data that its axes leave out."""

from metapop_core.base import Array, Message
from metapop_core.tasks.one_site.plot_box import Box, beyond


def cut_off(span: tuple[float, float] | None, *values: Array) -> str:
    """For a vertical axis with this `span`. Without one, the axis fits the data."""
    below, above = beyond(span, *values) if span else (False, False)
    if below and above:
        return Message("Some values lie above and below the plot.")
    if above:
        return Message("Some values lie above the plot.")
    return Message("Some values lie below the plot.") if below else ""


def run_leaves(box: Box, states: Array) -> str:
    """For `states[..., component]`."""
    leaves = any(any(beyond(span, states[..., index])) for index, span in enumerate(box))
    return Message("A run goes on beyond the plot.") if leaves else ""
