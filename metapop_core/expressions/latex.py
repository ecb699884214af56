"""Trees as LaTeX, with only the brackets that are needed."""

from ..declarations import number_text
from .reader import Equation
from .tree import Call, Name, Node, Number

_GREEK = {"lam": r"\lambda", "alpha": r"\alpha", "delta": r"\delta", "mu": r"\mu"}
_SUM, _PRODUCT, _POWER, _ATOM = range(4)


def typeset(equations: tuple[Equation, ...]) -> str:
    """The equations, one per line, aligned at the equals sign."""
    lines = [_left_side(equation) + " &= " + latex(equation.value) for equation in equations]
    return r"\begin{aligned}" + r" \\ ".join(lines) + r"\end{aligned}"


def latex(node: Node, inline: bool = False) -> str:
    """`inline` writes fractions with a slash, as an exponent needs."""
    return _written(node, inline)[0]


def _left_side(equation: Equation) -> str:
    name = _name(equation.name)
    return rf"\frac{{d{name}}}{{dt}}" if equation.continuous else name + "'" * equation.primed


def _name(name: str) -> str:
    stem, _, index = name.partition("_")
    stem = _GREEK.get(stem, stem if len(stem) == 1 else rf"\mathrm{{{stem}}}")
    return f"{stem}_{{{index}}}" if index else stem


def _written(node: Node, inline: bool) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    if isinstance(node, Number):
        return number_text(node.value), _ATOM
    if isinstance(node, Name):
        return _name(node.name), _ATOM

    def part(index: int, binding: int = _SUM) -> str:
        text, own = _written(node.arguments[index], inline)
        return text if own >= binding else rf"\left({text}\right)"

    match node.operation:
        case "+" | "-":
            binding = _PRODUCT if node.operation == "-" or part(1)[0] == "-" else _SUM
            return f"{part(0)} {node.operation} {part(1, binding)}", _SUM
        case "neg":
            return "-" + part(0, _PRODUCT), _SUM
        case "*":
            right = part(1, _PRODUCT)
            negated = isinstance(node.arguments[0], Call) and node.arguments[0].operation == "neg"
            left = part(0) if negated else part(0, _PRODUCT)
            if inline and isinstance(first := node.arguments[0], Call) and first.operation == "/":
                left = rf"\left({left}\right)"
            sign = r" \cdot " if right[0].isdigit() else r"\,"
            return left + sign + right, _SUM if negated else _PRODUCT
        case "/" if inline:
            return f"{part(0, _PRODUCT)}/{part(1, _POWER)}", _PRODUCT
        case "/":
            return rf"\frac{{{part(0)}}}{{{part(1)}}}", _POWER
        case "^":
            return f"{part(0, _ATOM)}^{{{latex(node.arguments[1], inline=True)}}}", _POWER
        case "exp":
            return f"e^{{{latex(node.arguments[0], inline=True)}}}", _POWER
        case "sqrt":
            return rf"\sqrt{{{part(0)}}}", _POWER
        case "abs":
            return rf"\left|{part(0)}\right|", _ATOM
    arguments = ", ".join(part(index) for index in range(len(node.arguments)))
    return rf"\{node.operation}\left({arguments}\right)", _POWER
