"""Uploads and text files in the forms that earlier releases stored or accepted."""

import json
from dataclasses import replace

from metapop_core import ScenarioError
from metapop_core.reading.landscape import Landscape
from metapop_core.reading.source import decoded


def links_alone(upload: Landscape) -> Landscape:
    """What release 0.2 served under an upload's second name, the hash of its links alone."""
    bare = replace(upload, columns=(), numbers=None, area="", degrees=None, distances=None)
    is_flat = upload.coordinates is not None and upload.degrees is None
    return bare if is_flat else replace(bare, kernel="", scale=0)


def stored_text(content: bytes) -> str:
    """Releases 0.1 and 0.2 also took lessons, answers and scenarios as UTF-16 or Latin-1."""
    try:
        return decoded(content, json.detect_encoding(content))
    except ScenarioError:
        return decoded(content.decode("windows-1252", "replace").encode())
