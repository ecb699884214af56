"""Telling the links that the page of release 0.1 or 0.2 made from those that somebody typed.

Today's page marks its links with the version. The earlier ones wrote `model`, then the given keys
in the order in which they were first set, and then the settings. A typed query can look the same,
and has today's meaning. So an unmarked link counts as old only if it bears a trace of clicks.
"""

from contextlib import suppress

from metapop_core import ScenarioError
from metapop_core.reading.landscape import FILE_PREFIX
from metapop_core.scenario import Feature, offers, query, read_literally
from metapop_core.scenario.keys import GENERAL, stem
from metapop_core.scenario.requests import MOVES

from .scenarios import Texts, WithUploads, upgraded
from .show import with_show_as_key
from .versions import VERSION

MARK = "view.version"

# Settings that the page writes, and nobody types.
_CLICKED = {
    f"view.{name}"
    for name in ("aside", "pins", "run", "kicks", "zoom", "starts", "rewound", "answer", "draw")
}
_GUIDES = {"view.lesson", "view.figure"}
# No click removes or moves a general key but these, so a link begins as its example did.
_PASSING = {"sites", "start", "spread", "transient", "steps", "duration", "length", "order"}
_EXAMPLES = tuple(
    tuple(keys.split())
    for keys in (
        "network alpha m clusters",  # the first screen
        "network alpha m noise",
        "network m clusters cluster_network",
        "network m migration hill_c",
        "network m noise shared_noise",
        "network edges count lyapunov_steps",
        "network side edges count",
        "m clusters cluster_network arrival",
        "migration network",  # that of Patterns, and the others with Hill's rule
    )
)
_OF_SCAN = ("view.quantity", "view.overlay", "view.x", "view.x_from", "view.x_to", "view.x_count")
_OF_LANDSCAPE = ("network", "patches")
_WITHOUT_NETWORKS = ("/site", "/patterns", "/oscillators")


def marked(text: str) -> str:
    """The query of a link that the page makes."""
    return f"{text}&{MARK}={VERSION}"


def upgraded_link(path: str, text: str, with_uploads: WithUploads = dict) -> str:
    """The query in today's meaning. One with a bad part is left for its reader to refuse."""
    with suppress(ScenarioError):
        pairs = query.pairs(f"?{text}")
        texts = dict(pairs)
        if len(texts) == len(pairs) and _is_old(path, texts, with_uploads):
            texts.pop(MARK, None)
            return query.join(upgraded(path, texts, with_uploads))
        if len(texts) == len(pairs) and (shown := with_show_as_key(path, texts)) != texts:
            return query.join(shown)
    return text


def _is_old(path: str, texts: Texts, with_uploads: WithUploads) -> bool:
    if MARK in texts:
        return texts[MARK] in map(str, range(1, VERSION))
    is_new = "data" in texts  # no release before version 3 had tables
    return (
        not is_new
        and next(iter(texts), "") == "model"
        and _bears_a_trace(path, texts, with_uploads)
    )


def _bears_a_trace(path: str, texts: Texts, with_uploads: WithUploads) -> bool:
    settings = tuple(name for name in texts if name.startswith(query.VIEW_PREFIX))
    keys = tuple(key for key in texts if key not in (*settings, "model", "equations"))
    if (
        _CLICKED & set(settings)
        or (_GUIDES & set(settings) and path != "/lessons")
        or texts.get("network", "").startswith(FILE_PREFIX)
        or _begins(settings, _OF_SCAN)
        or _begins(keys, _OF_LANDSCAPE)
    ):
        return True
    lasting = tuple(key for key in keys if key in GENERAL and key not in _PASSING)
    is_example = any(_begins(lasting, each) for each in _EXAMPLES)
    if not is_example and not (path in _WITHOUT_NETWORKS and _begins(keys, ("network", "m"))):
        return False
    model = {key: texts[key] for key in ("model", "equations", "space") if key in texts}
    scenario = read_literally(with_uploads(model))
    if offers(scenario, Feature.GENERATIONS):
        return is_example
    # The examples are maps. Choosing a flow or oscillators dropped all but the lasting keys.
    if offers(scenario, Feature.NETWORK) or offers(scenario, Feature.PULLS):
        return is_example and _begins(tuple(key for key in keys if key != "sites"), lasting[:4])
    later = keys[keys.index("sites") :] if "sites" in keys else ()
    has_chosen_moves = any(stem(key) in MOVES for key in later)
    return path not in ("/", "/landscape") and _begins(keys, lasting[:2]) and not has_chosen_moves


def _begins(names: tuple[str, ...], first: tuple[str, ...]) -> bool:
    return names[: len(first)] == first
