"""The role that a heading proposes in a table of observations."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from ..roles import is_header as is_network_header
from ..roles import role_of
from ..table.columns import OTHER
from ..table.labels import words_of
from ..table.numbers import is_number
from .options import PLACE_ROLES
from .times import is_date, is_year, numbered_time

# The parts of a date that may have a column each.
YEAR, MONTH, DAY = "years?|yr|anos?|años?|jahr|année", "months?|m[eê]s|monat", "days?|d[ií]as?|tag"
_FILLER = re.compile(
    "id|name|nome|nombre|code|no|number|label|of|in|the|survey|sampl(e|ing)|census"
)
_WHOLE = {
    "time": f"{YEAR}|{MONTH}|{DAY}|t|times?|time ?(step|stamp|point)|date ?(time)?|data|fecha|datum"
    "|tempo|tiempo|zeit|weeks?|semanas?|hours?|horas?|minutes?|gen|generations?|geração|generación"
    "|step|period|season|occasion",
    "site": "sites?|patch|plot|pond|lake|island|reef|station|location|locality|population"
    "|pop|colony|transect|quadrat|route|region|city|town|country|meadow|uid|s[ií]tio"
    "|local(idade?)?|lugar|parcela|mancha|parche|standort",
    "variable": "species|spp?|taxon|taxa|variable|stage|esp[eé]cies?",
    "value": "counts?|values?|abundance|density|individuals|seen|detected|presen(t|ce)|occupied"
    "|contagem|conteo|valor|abund[aâ]ncia|densidade?|anzahl",
    "visit": "visits?|visita",
    OTHER: "notes?|comments?|remarks?|observer|effort|temp(erature)?|rain(fall)?|elevation|altitude"
    "|depth|z coord|unnamed 0|treatment|replicate|rep|block",
}


def core_of(heading: str) -> str:
    """Its words without a unit or a filler: "year" of "Survey year (AD)"."""
    words = words_of(re.split(r"[(\[]", heading)[0])
    return " ".join(word for word in words if not _FILLER.fullmatch(word))


@lru_cache(maxsize=1000)
def role_proposed(heading: str) -> str | None:
    """None for a heading that says nothing sure. A column that numbers the visits is "visit"."""
    core = core_of(heading)
    for role, pattern in _WHOLE.items():
        if re.fullmatch(pattern, core):
            return role
    if re.fullmatch(r"(time|t) (s|min|h|d|days|hours|weeks|months|years|yr)", core):
        return "time"
    place = role_of(heading)
    return "site" if place == "name" else place if place in PLACE_ROLES else None


def timed_headings(headings: Sequence[str]) -> list[int]:
    """The largest set that are dates, or numbers after the same word, as X2005 and X2006 are."""
    kinds: dict[str, list[int]] = {}
    for column, heading in enumerate(headings):
        if is_date(heading):
            kinds.setdefault("/", []).append(column)
        elif numbered := numbered_time(heading):
            kinds.setdefault(numbered[0], []).append(column)
    return max(kinds.values(), key=len, default=[])


def are_calendar_times(headings: Sequence[str]) -> bool:
    """Whether there are several, and all are dates, or years a little apart."""
    years = [found[1] if (found := numbered_time(each)) else 0 for each in headings[:60]]
    are_years = all(map(is_year, years)) and all(abs(b - a) <= 10 for a, b in pairwise(years))
    return len(headings) > 1 and (are_years or all(map(is_date, headings[:60])))


def is_header(cells: Sequence[str]) -> bool:
    """A row of data may name a site "Lake" or "Pond", so one such word is not enough."""
    roles = [role_proposed(cell) for cell in cells[:60] if cell]
    is_known = "time" in roles or len({*roles} - {None, OTHER}) > 1
    if len(roles) < 2 or cells[0].endswith(":"):
        return False
    timed = [cells[each] for each in timed_headings(cells[:60])]
    numbers = [found[1] for each in timed if (found := numbered_time(each))]
    is_rising = len(numbers) > 1 and all(a < b for a, b in pairwise(numbers))
    if is_known or (roles[0] == "site" and is_rising):
        return True
    return not is_number(cells[0]) and are_calendar_times(timed)


def holds_counts(headings: Sequence[str]) -> bool:
    """Whether they are those of a table of observations, and not of a network."""
    timed = [headings[each] for each in timed_headings(headings[:60])]
    is_timed = "time" in map(role_proposed, headings[:60]) or are_calendar_times(timed)
    return is_timed and not is_network_header(headings)
