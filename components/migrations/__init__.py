"""What was stored with an earlier release, rewritten so that it runs as it did.

Scenario files, lessons and the page's links share one VERSION. Versions 1 and 2, of releases 0.1
and 0.2, give their keys the same meaning. Nothing outside this folder knows that meaning.
"""

from .files import links_alone, stored_text
from .links import MARK, marked, upgraded_link
from .scenarios import renamed_keys, upgraded, upgraded_changes, written_keys
from .versions import VERSION

__all__ = [
    "MARK",
    "VERSION",
    "links_alone",
    "marked",
    "renamed_keys",
    "stored_text",
    "upgraded",
    "upgraded_changes",
    "upgraded_link",
    "written_keys",
]
