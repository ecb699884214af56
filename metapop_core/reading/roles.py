"""The roles of the columns in a network's file, and the role that a heading proposes."""

import re
from collections.abc import Sequence
from functools import lru_cache

from ..base import Choice
from .table.columns import OTHER
from .table.labels import words_of
from .table.numbers import is_number

ROLE = Choice(
    "role",
    "Role",
    {
        OTHER: "Other",
        "name": "Name",
        "x": "x",
        "y": "y",
        "longitude": "Longitude",
        "latitude": "Latitude",
        "area": "Area",
        "from": "From",
        "to": "To",
        "weight": "Weight",
        "distance": "Distance",
        "resistance": "Resistance",
    },
)
VALUE_ROLES = ("weight", "distance", "resistance")
PLANE, GLOBE = ("x", "y"), ("longitude", "latitude")
ROLES_OF = {"edges": ("from", "to", *VALUE_ROLES), "coordinates": ("name", *PLANE, *GLOBE, "area")}

_IDS = "id|fid|objectid|name|nome|nombre|label|code|no|site|node|patch|reef|point"
_PLACES = "coords?|coordinate|crd|cor|loc|location|pos|position|utm|centroid|center|centre"
_FILLER = re.compile(f"{_IDS}|{_PLACES}|m|km|dd|deg|degrees|decimal|wgs84")
# These match all of a heading but its fillers and its unit: "Source ID", "x.crd", "Flow (1/yr)".
_WHOLE = {
    "from": "from|source|src|origin|start|sender|donor|upstream|in|input|orig(em|en)?|de|desde|von",
    "to": "to|target|tgt|destination|dest|dst|sink|end|receiver|recipient|downstream|near|para"
    "|destino|nach",
    "weight": "weights?|w|flow|flux|prob|probability|strength|rate|count|freq|frequency"
    "|connectivity|migrants|migration|dispersal|share|proportion|peso|gewicht",
    "x": f"({_PLACES})?x({_PLACES})?|easting|east",
    "y": f"({_PLACES})?y({_PLACES})?|northing|north",
    "latitude": "lat|latitude?",
    "longitude": "lon|long|lng|longitude?",
    OTHER: r"index|unnamed 0|(\w+ )?rank|z|year|date|time( step)?|season|month|day|period|depth"
    "|elevation|altitude|quality|habitat( type)?|type|species|feature|group|scenario|layer"
    "|replicate|status",
}
_AREA = "[aá]reas?|fläche|superficie"
_AREA_UNIT = "ha|hect[aá]re?a?s?|acres|(sq )?k?m ?2|sq k?m"
# These match some of its words, unless another says that the column was derived, as in log_area.
_WORDS = {
    "resistance": r"\b(resist\w*|reff)\b",
    "distance": r"(dist(ance|ancia|ância|anz)?s?|distk?m|\blc[dp]|(?<!sq )\bkm|\bmiles)\b(?! 2)",
    "area": rf"\b({_AREA})({_AREA_UNIT})?\b|^((\w+ )?(size|surface|extent) (in )?)?({_AREA_UNIT})$",
}
_DERIVED = re.compile(
    r"log\d*|ln|sqrt|scaled|ratio|pct|percent|density|inv|inverse|decay|kernel|exp|weight(s|ed)?"
    "|prob|probability|flow|flux|per|por|migrants|rate|shared|boundary|border|code|id|class"
)


@lru_cache(maxsize=1000)
def role_of(heading: str) -> str | None:
    """None for a heading that says nothing sure. OTHER is for one that surely has no role."""
    words, bare = words_of(heading), words_of(re.split(r"[(\[]", heading)[0])
    core = " ".join(word for word in bare if not _FILLER.fullmatch(word))
    for role, pattern in _WHOLE.items():
        if re.fullmatch(pattern, core):
            return role
    if "/" not in heading and not any(map(_DERIVED.fullmatch, words)):
        for role, pattern in _WORDS.items():
            if re.search(pattern, " ".join(words)):
                return role
        if re.fullmatch(_AREA_UNIT, " ".join(words[len(bare) :])):
            return "area"
    if bare and re.fullmatch(_IDS, bare[-1]) and (not core or is_name(heading)):
        return "name"
    return None


def is_name(heading: str) -> bool:
    """Whether it speaks of names, which make better labels than codes do."""
    return not {"name", "nome", "nombre"}.isdisjoint(words_of(heading))


def is_pair(first: str, second: str) -> bool:
    """Headings such as id1 and id2, Site A and Site B, or i and j."""
    endings = (first[-1:] + second[-1:]).lower()
    return first[:-1] == second[:-1] and endings in ("12", "ab", "ij") and not is_number(first)


def named_form(cells: Sequence[str]) -> str | None:
    """The form that a row announces, if it is a header."""
    roles = {role_of(cell) for cell in cells[:60] if not cell[:1].isdigit()}
    if {"from", "to"} <= roles and not is_number(cells[-1]):
        return "edges"
    # Sites may be called North and East too.
    is_compass = is_number(cells[-1]) and len(cells) == 3
    is_compass |= not {"south", "west"}.isdisjoint(map(str.lower, cells[:60]))
    return "coordinates" if not is_compass and (roles >= {*PLANE} or roles >= {*GLOBE}) else None


def names_values(cells: Sequence[str]) -> bool:
    """Whether one of these headings is that of a link's number."""
    return any(role_of(cell) in VALUE_ROLES or cell.lower() == "value" for cell in cells[:60])


def is_header(cells: Sequence[str]) -> bool:
    return bool(named_form(cells)) or (any(map(is_pair, cells, cells[1:])) and names_values(cells))
