"""Our value for a printed one, and whether the two agree."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

from metapop_core import Scenario
from metapop_core.analysis.equilibria.fixed_points import Equilibrium
from metapop_core.analysis.verdicts import share_above_one
from metapop_core.base import Message
from metapop_core.tasks.one_site.equilibria import equilibria
from metapop_core.tasks.patterns.spectra import spectrum
from metapop_core.tasks.sweeps import Scanned, scanned
from metapop_core.tasks.window import kept_span, window
from metapop_core.tasks.work import Work

from ..text.wording import decimal, formula

Mark = Literal["agrees", "close", "differs"]

_CLOSE = 0.01
_PRINTED = re.compile(r"([<>≈]?) ?(√?)(-?\d+(?:\.(\d+))?)(?:/(\d+))?(%?)")


@dataclass(frozen=True)
class Value:
    """`stderr` is 0 for an exact value. `span` is the range over coexisting attractors."""

    number: float
    stderr: float = 0.0
    span: tuple[float, float] | None = None
    unit: str = ""

    def __str__(self) -> str:
        if self.unit:
            return formula(f"{decimal(self.number, 1)}{self.unit}")
        if self.stderr < 5e-5:
            return formula(decimal(self.number, 4).removesuffix(".0000"))
        return formula(f"{decimal(self.number, 4)} ± {decimal(self.stderr, 4)}")


def _measured(scenario: Scenario, name: str) -> Work[Value]:
    def read(found: Scanned) -> Value:
        stderr = found.result.stderr.get(name, math.nan)
        low, high = found.result.ranges.get(name, (0, 0))
        stderr = 0.0 if math.isnan(stderr) else stderr
        several = high - low > _CLOSE * high + 10 * stderr
        return Value(found.result[name], stderr, (low, high) if several else None)

    return scanned(scenario, (name,)).then(read)


def _share_above_one(scenario: Scenario) -> Work[Value]:
    return spectrum(scenario).then(
        lambda found: Value(100 * float(share_above_one(found.numbers)), unit="%")
    )


def _last(scenario: Scenario) -> Work[Value]:
    return window(scenario, kept_span(scenario)).then(
        lambda found: Value(float(found.run.states[-1].flat[0]))
    )


def _at_equilibrium(read: Callable[[Equilibrium], float]) -> Callable[[Scenario], Work[Value]]:
    return lambda scenario: equilibria(scenario).then(
        lambda found: Value(float(read(found.points[-1])))
    )


# The engine's quantities, and other numbers that the sources print.
_READINGS: dict[str, tuple[str, Callable[[Scenario], Work[Value]]]] = {
    **{
        name: (label, partial(_measured, name=name))
        for name, label in {
            "L": "L",
            "Lambda": "Λ",
            "transverse": "L × Λ",
            "K": "K",
            "rho_local": Message("Growth factor"),
            "growth_local": Message("Real part of the eigenvalues"),
        }.items()
    },
    "share_above_one": (Message("Lyapunov numbers above 1"), _share_above_one),
    "last": (Message("Last value"), _last),
    "equilibrium": (Message("Equilibrium"), _at_equilibrium(lambda point: point.state[0])),
    "determinant": (Message("Determinant"), _at_equilibrium(lambda point: point.determinant)),
    "imaginary": (
        Message("Imaginary part of the eigenvalues"),
        _at_equilibrium(lambda point: abs(point.eigenvalues[0].imag)),
    ),
}


def label_of(quantity: str) -> str:
    return _READINGS[quantity][0]


def our_value(scenario: Scenario, quantity: str) -> Work[Value]:
    """The work that computes a comparison's quantity."""
    return _READINGS[quantity][1](scenario)


def mark(printed: str, ours: Value) -> Mark:
    """They agree within the print's rounding and three standard errors. Close is within 1%."""
    parts = _PRINTED.fullmatch(printed.replace("−", "-"))
    if parts is None:
        raise ValueError(f"{printed!r} is not a printed number.")
    relation, root, digits, places, divisor, _ = parts.groups("")
    number = (math.sqrt(float(digits)) if root else float(digits)) / float(divisor or 1)
    if relation in ("<", ">"):
        holds = ours.number < number if relation == "<" else ours.number > number
        return "agrees" if holds else "differs"
    gap, near = abs(ours.number - number), _CLOSE * abs(number)
    # A bare "1" does not stand for anything from 0.5 to 1.5.
    rounding = 1e-9 if root or divisor else min(0.5 * 10.0 ** -len(places), near)
    if gap <= rounding + 3 * ours.stderr:
        return "agrees"
    return "close" if gap <= near else "differs"
