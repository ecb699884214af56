"""LaTeX back to Python, to check that what is shown is what is computed."""

import re

_REWRITES = (
    (r"\\left\|", "abs("),
    (r"\\right\|", ")"),
    (r"\\left|\\right", ""),
    (r"\\,|\\cdot", "*"),
    (r"\\lambda", "lam"),
    (r"\\log_\{10\}", "log10"),
    (r"\\mathrm\{(\w+)\}", r"\1"),
    (r"\ba_\{(\d\d)\}", r"a\1"),
    (r"_\{(\w+)\}", r"_\1"),
    (r"\\frac\{([^{}]*)\}\{([^{}]*)\}", r"((\1)/(\2))"),
    (r"\\sqrt\{([^{}]*)\}", r"((\1)**0.5)"),
    (r"\^\{([^{}]*)\}", r"**(\1)"),
)


def python_of(latex):
    before = None
    while latex != before:
        before = latex
        for pattern, replacement in _REWRITES:
            latex = re.sub(pattern, replacement, latex)
    return latex.replace("\\", "").strip()
