"""What stays round every page."""

from collections.abc import Iterable

from dash import dcc, html
from dash.development.base_component import Component

from .controls import attributes
from .pages import PAGES


def frame(channels: Iterable[str]) -> Component:
    stores = [dcc.Store(id=f"{name}-{side}") for name in channels for side in ("request", "reply")]
    return html.Div(
        [_top_bar(), html.Div(id="notice", role="alert"), html.Div(id="page"), html.Div(stores)]
    )


def _top_bar() -> Component:
    links = [
        html.A(page.title, href=path, **attributes(data_page=path)) for path, page in PAGES.items()
    ]
    return html.Header(
        [
            html.H1([html.Img(src="/assets/logo.svg", alt=""), "Metapop"]),
            html.Nav(links, **attributes(aria_label="Pages")),
            html.Div(id="display-controls", className="tools"),
        ],
        className="top",
    )
