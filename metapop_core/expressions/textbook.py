r"""Textbooks' x_{t+1} and \frac{dN}{dt}, respelled as x(t+1) and dN/dt."""

import re

from .spelling import NAME, in_ascii

_FRACTION = re.compile(rf"\\d?frac *\{{ *d *\\?({NAME}) *\}} *\{{ *d *t *\}}")
_SHIFTED = re.compile(rf"(?<![A-Za-z0-9_])({NAME})_[{{(] *[tn] *([-+−][^{{}}()#;\n\r]*)[}})]")


def respelled(text: str) -> tuple[str, set[str]]:
    """The text, in which all else keeps its position, and the names that mean `name(t)`.

    x_t means x(t) only beside an x_{t+1} or an x_{t-1}, since it is also a name like any other.
    """
    if "\\" not in text and "_" not in text:
        return text, set()
    timed = {f"{in_ascii(match[1])}_{time}" for match in _SHIFTED.finditer(text) for time in "tn"}
    text = _FRACTION.sub(lambda match: f"d{match[1]}/dt".ljust(len(match[0])), text)
    return _SHIFTED.sub(lambda match: f"{match[1]}(t{match[2]})".ljust(len(match[0])), text), timed
