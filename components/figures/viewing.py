"""A finished figure, changed for how it is being viewed."""

from typing import Any

from .style import STABLE_FILL, UNSTABLE_FILL, Figure, Part

_ENLARGEMENT = 1.3


def without_theory(figure: Figure) -> Figure:
    """Without the shading of what theory calls stable, and the curves that are named after it."""

    def shown(parts: list[Part]) -> list[Part]:
        return [part for part in parts if not _is_theory(part)]

    layout = figure["layout"] | {"shapes": shown(figure["layout"].get("shapes", []))}
    return {"data": shown(figure["data"]), "layout": layout}


def _is_theory(part: Part) -> bool:
    colours = [part.get("fillcolor"), part.get("marker", {}).get("color")]
    colours += [stop[1] for stop in part.get("colorscale", ())]
    shaded = any(colour in (STABLE_FILL, UNSTABLE_FILL) for colour in colours)
    return shaded or part.get("name", "").startswith(("Theory", "Threshold"))


def enlarged(figure: Figure) -> Figure:
    """With larger type, and the margins to hold it."""
    return {"data": list(map(_larger, figure["data"])), "layout": _larger(figure["layout"])}


def _larger(part: Any, name: str = "") -> Any:
    if not isinstance(part, dict) or name == "legend":  # a larger legend would take two lines
        return part
    if name == "margin":
        return {side: round(size * _ENLARGEMENT) for side, size in part.items()}
    if name.endswith("font") and "size" in part:
        return part | {"size": part["size"] * _ENLARGEMENT}
    return {key: _larger(value, key) for key, value in part.items()}
