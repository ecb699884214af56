"""networkx's edge list, in which each link ends with a dictionary: `a b {'weight': 2}`."""

import re

from ..base import Message, ScenarioError
from .table.cells import Table, record_of
from .table.delimited import MOST_ROWS, text_table

_ENDING = re.compile(r"[ \t,;|]\{(?=\}|['\"])")
_ATTRIBUTE = re.compile(r"""[{ ]['"]([^'"]{1,100})['"]: ('[^']*'|"[^"]*"|[^,}]*)""")
_NUMPY = re.compile(r"np\.\w+\((.*)\)")
_NODE = re.compile(r"\([^()]*\)|\S+")  # a grid's nodes are tuples
_MOST_ATTRIBUTES = 20


def networkx_or_text_table(text: str) -> Table:
    """networkx's has a column for each attribute."""
    if text.find("{") < 1 or text.count("\n") > MOST_ROWS:
        return text_table(text)
    filled = ((n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip())
    links: list[tuple[int, list[str], dict[str, str]]] = []
    names: dict[str, None] = {}
    for number, line in (each for each in filled if not each[1].startswith("#")):
        ending = _ENDING.search(line) if line.endswith("}") else None
        if not ending and not links:
            break
        start, mark = (line[: ending.start()], ending[0][0]) if ending else ("", " ")
        ends = _NODE.findall(start) if mark == " " else start.split(mark)
        if not ending or len(ends) != 2:
            message = Message(
                "Line {line} is not two sites and their link's attributes. If labels hold spaces, "
                "write the edge list with a tab as its delimiter.",
                line=number,
            )
            raise ScenarioError(message)
        found = dict(_ATTRIBUTE.findall(line, ending.start()))
        names |= dict.fromkeys(list(found)[: _MOST_ATTRIBUTES - len(names)])
        links.append((number, ends, found))
    if not links:
        return text_table(text)
    records = [record_of(["from", "to", *names], "\t")]
    for _, ends, found in links:
        given = {"weight": "1", **found}  # as networkx takes it
        cells = (_NUMPY.sub(r"\1", given.get(name, "")).strip("'\"") for name in names)
        records.append(record_of([*ends, *cells], "\t"))
    return Table(records, [links[0][0], *(number for number, _, _ in links)], "\t")
