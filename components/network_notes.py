"""What the sidebar says about a network that is not regular."""

from dash.development.base_component import Component

from .controls import Form


def network_notes(form: Form) -> list[Component]:
    return []
