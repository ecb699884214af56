"""Query strings. Unlike in a web form, `+` is a plus and a space is `%20`."""

import re
from collections.abc import Mapping
from urllib.parse import quote, unquote

from ..base import Message, ScenarioError, quoted

VIEW_PREFIX = "view."

_ADDRESS = re.compile(
    r"(?:[a-z][a-z0-9+.-]*://|/|(?=[^=&?]*\?))[^?#]*\??([^#]*)(?:#\?(.*))?", re.IGNORECASE
)
# What other sites add to a link, to count its clicks.
_TRACKING = re.compile(
    r"utm_\w+|\w+clid|msclkid|[gw]braid|mc_[ce]id|igsh(id)?|_ga|_gl|_hs(enc|mi)|mkt_tok|authuser"
)
# Hosts refuse long queries: gunicorn from 4,094 characters, and GitHub Pages from about 7,000.
_LONGEST_SENT = 2000
_IN_FORMULAS = " '()*+,/:;=^"
_LONGEST = 29_000  # the longest equations fit, at up to 12 characters for each of theirs


def query_of(text: str) -> str:
    """The query of a whole URL, or `text` itself if it is a query already."""
    url = _ADDRESS.match(text.strip())
    return "&".join(filter(None, url.groups())) if url else text.strip()


def address(path: str, query: str) -> str:
    """A long query goes in the fragment, after `#`, which a browser never sends to the host."""
    return f"{path}{'#' if len(query) > _LONGEST_SENT else ''}?{query}"


def pairs(text: str) -> list[tuple[str, str]]:
    """The keys and values of a query or URL, in order."""
    if len(text) > _LONGEST:
        raise ScenarioError(
            Message(
                "The scenario has {count:,} characters: the most is {most:,}.",
                count=len(text),
                most=_LONGEST,
            )
        )
    parts = (part.partition("=") for part in query_of(text).split("&") if part.strip())
    found = ((_as_written(key), unquote(value)) for key, _, value in parts)
    return [(key, value) for key, value in found if not _TRACKING.fullmatch(key)]


def _as_written(key: str) -> str:
    """Undo what a course page may do to a link: `&` becomes `&amp;`, and PHP turns `.` into `_`."""
    return re.sub("^view_", VIEW_PREFIX, unquote(key).strip().removeprefix("amp;"))


def split(text: str) -> dict[str, str]:
    """The scenario keys of a query or URL. The page's own keys are skipped."""
    found: dict[str, str] = {}
    for key, value in pairs(text):
        if key in found:
            raise ScenarioError(
                Message(
                    "{key} is given twice, as {found} and {value}: keep one.",
                    key=quoted(key),
                    found=quoted(found[key]),
                    value=quoted(value),
                ),
                key,
            )
        if not key.startswith(VIEW_PREFIX):
            found[key] = value
    return found


def join(values: Mapping[str, str]) -> str:
    """Lists, such as 1;0.5, stay legible."""
    return "&".join(f"{quote(key)}={quote(value, safe=':,;')}" for key, value in values.items())


def readable(values: Mapping[str, str]) -> str:
    """As `join`, for people and not for an address bar: a formula keeps its signs and spaces."""
    text = "&".join(f"{key}={quote(value, safe=_IN_FORMULAS)}" for key, value in values.items())
    return f"{text[:-1]}%20" if text.endswith(" ") else text  # `pairs` strips the text
