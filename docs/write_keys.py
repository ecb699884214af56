"""Write docs/keys.md from the declarations: `python -m docs.write_keys`."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from metapop_core import Scenario
from metapop_core.base import Choice, Declaration
from metapop_core.models import MODELS
from metapop_core.models.rule import Rule
from metapop_core.scenario import declared_keys, value_text
from metapop_core.scenario.keys import GENERAL

PAGE = Path(__file__).with_name("keys.md")

_INTRODUCTION = """\
# Scenario keys

`python -m docs.write_keys` writes this page from the declarations in the code.

A scenario is a query string such as `model=ricker&r=3&sites=10`. A key that is left out has its
default. An unknown or repeated key is an error. `0,5` and `1/2` read as 0.5, `+` is a plus, and a
space may be `%20`. [The models](models.md) gives the equations that these keys enter.

A key that is given changes the result, or is refused with the way out:

- `equations` implies `model=custom`.
- `network`, `m`, `mu` and the other keys of the moves put a flow or `kuramoto` on a network, unless
  `space` is given.
- Noise, `threshold`, `vary` and factors make a flow's one site a network of one, with the same
  start and times. Noise, `transient` and `phases` put `kuramoto` on the global network.
- A key that qualifies a choice not made is idle, and listed in `Scenario.ignored`: `alpha` on a
  ring, `mu` with one cluster, `m` or `D_1` at one site, `m` beside `space=continuum`. So is a value
  that asks for nothing, such as `noise=0`.
- Any other is refused: another model's parameter, `duration` for a map, noise on a line, `D_1` on a
  network, or `sites` in place of a lattice's `side`.

`m_1`, `m_2`… and `mu_1`, `mu_2`… override `m` and `mu` for one species or age class.
`x0_1` and `D_1` are numbered in the same way. `vary` takes any of the model's parameters.
[Landscapes](landscapes.md) adds `factor_KEY` for each of them.
[Own equations](own-equations.md) adds `equations`, `p_NAME` and `range_NAME`.
"""


def _table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (heading, ["---"] * len(heading), *rows))


def _keys(declarations: Iterable[Declaration]) -> str:
    rows = [
        (
            f"`{each.key}`",
            "[the model's](models.md#starts)" if each.key == "x0_1" else value_text(each.default),
            ", ".join(f"`{name}`" for name in each.options)
            if isinstance(each, Choice)
            else each.requirement.removeprefix("a number "),
            each.help if each.label.lower() == each.key else f"{each.label}. {each.help}".strip(),
        )
        for each in declarations
    ]
    return _table(("Key", "Default", "Allowed", "Meaning"), rows)


def _model(rule: Rule) -> str:
    lines = "\n".join(filter(None, map(str.strip, rule.equations.replace(";", "\n").splitlines())))
    parts = [f"### `{rule.name}`", rule.summary, f"```text\n{lines}\n```"]
    if rule.parameters:
        parts.append(_keys(rule.parameters))
    if rule.start:
        parts.append(f"It starts at `{rule.start}`.")
    if rule.defaults:
        own = ", ".join(f"`{key}={value_text(value)}`" for key, value in rule.defaults.items())
        parts.append(f"Its own defaults: {own}.")
    return "\n\n".join(parts)


def text() -> str:
    usual = declared_keys(Scenario())
    shared = _keys([*GENERAL.values(), usual["x0_1"], usual["D_1"]])
    models = map(_model, MODELS.values())
    return (
        "\n\n".join([_INTRODUCTION + "\n## Of every model", shared, "## By model", *models]) + "\n"
    )


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")
