"""A page's link for other people."""

import html
import ipaddress
from contextlib import suppress
from dataclasses import replace
from urllib.parse import urlsplit

from metapop_core import Scenario
from metapop_core.base import Message, sentences
from metapop_core.reading.landscape import FILE_PREFIX
from metapop_core.scenario import active_keys
from metapop_core.scenario.query import address

from ..migrations import marked
from ..state.page_state import PageState
from ..state.settings import ASIDE
from ..text.languages import LANGUAGE_KEY


def shared(state: PageState, origin: str, class_url: str | None) -> dict[str, str]:
    """`origin` is where the user's browser found the server, and `class_url` where others do."""
    import segno  # slow to import in a browser

    remarks = []
    path = state.path
    if state.library.in_browser:
        # Some hosts drop the query when they redirect to a folder.
        path = path.rstrip("/") + "/"
        remarks += _of_a_static_site(state, origin)
    elif is_loopback(origin):
        if class_url is None:
            remark = Message(
                "This link works only on this computer. For a class, start Metapop with --share."
            )
            remarks.append(remark)
        origin = (class_url or origin).rstrip("/")
    own = state.with_settings(dict.fromkeys(("view.present", "view.embed", "view.answer", ASIDE)))
    if not _reads_idle_keys(state):
        own = replace(own, scenario=Scenario(**active_keys(state.scenario)))
    # Each reader of a link gets their own language, but a course page has one of its own.
    changes: tuple[dict[str, object], ...] = ({LANGUAGE_KEY: None}, {"view.embed": 1})
    link, framed = (
        address(origin + path, marked(own.with_settings(each).link_query)) for each in changes
    )
    try:
        code = segno.make_qr(link, error="l").svg_data_uri(omitsize=True, light="white")
    except segno.DataOverflowError:
        code = ""
        remark = Message("The link is too long for a QR code: unpin some curves, or save a file.")
        remarks.append(remark)
    if origin.startswith("http:") and not is_loopback(origin):
        remark = Message(
            "A course page on https blocks the embed code, as this address is http: use the link."
        )
        remarks.append(remark)
    embed = f'<iframe src="{html.escape(framed)}" title="Metapop" width="100%" height="720">'
    return {"link": link, "code": code, "embed": f"{embed}</iframe>", "remark": sentences(*remarks)}


def _reads_idle_keys(state: PageState) -> bool:
    """A sweep over sites reads m at one site, and One site reads x0 under any start."""
    return state.path in ("/scan", "/site") or any(x.endswith("_over") for x in state.settings)


def _of_a_static_site(state: PageState, origin: str) -> list[Message]:
    remarks = []
    if is_loopback(origin):
        remarks.append(
            Message("This link works only on this computer, until the site is on a web host.")
        )
    scenarios = (state.scenario, *state.get("view.pins", ()))
    if any(f"network={FILE_PREFIX}" in str(each) for each in scenarios):
        remarks.append(
            Message(
                "This link needs its network's file, which is only in this browser. Send that "
                "file too, or use Save this scenario, which holds both."
            )
        )
    if any(f"data={FILE_PREFIX}" in str(each) for each in scenarios):
        remarks.append(
            Message(
                "This link needs its table, which is only in this browser. Send that file too, or "
                "use Save this scenario, which holds both."
            )
        )
    return remarks


def is_loopback(origin: str) -> bool:
    with suppress(ValueError):
        host = urlsplit(origin).hostname or ""
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    return False
