"""Names in ASCII, as keys hold them, and as people write them."""

import re
import unicodedata

_WORDS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma "
    "tau upsilon phi chi psi omega"
)
_SMALL = dict(zip(_WORDS.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
# The other capitals look like Latin letters.
GREEK = _SMALL | {
    word.title(): letter.upper() for word, letter in _SMALL.items() if letter in "γδθλξπσφψω"
}
_SPELLED = {letter: word for word, letter in GREEK.items()}
_VARIANTS = "µϵϑϕϱϰ\N{OHM SIGN}"

LONGEST_NAME = 24

# A Greek letter is a whole name, so that λx is a product.
NAME = (
    rf"(?:[A-Za-z][A-Za-z0-9]*|[{''.join(_SPELLED)}{_VARIANTS}][0-9]*)"
    r"(?:_[A-Za-z0-9]+|_\{[A-Za-z0-9]+\}|[₀-₉]+)*"
)


def in_ascii(name: str) -> str:
    """`lambda_1` for λ₁ and for λ_{1}. The name must match NAME."""
    plain = unicodedata.normalize("NFKC", re.sub("[₀-₉]+", r"_\g<0>", name))
    return _SPELLED.get(plain[0], plain[0]) + re.sub("[{}]", "", plain[1:])


def as_shown(name: str) -> str:
    """λ₁ for `lambda_1`."""
    stem, mark, index = name.partition("_")
    if index.isdecimal():
        mark, index = "", "".join(chr(ord("₀") + int(digit)) for digit in index)
    word = stem.rstrip("0123456789")
    return GREEK.get(word, word) + stem[len(word) :] + mark + index
