"""A finished reply, put into a language. Only messages and lessons' passages are looked up."""

import re
from collections.abc import Callable, Mapping
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import Any, Self, SupportsIndex

from metapop_core.base import Message
from metapop_core.base.messages import formatted

from .languages import ENGLISH, Language, catalogue_at, has_words

_NUMERAL = re.compile(r"[-−+]?\d+(,\d{3})*(\.\d+)?(e[-−+]?\d+)?%?")
_POINT = re.compile(r"(?<=\d)\.(?=\d)")
_DECIMAL_COMMA = re.compile(r"\d,\d")
BLANK = re.compile(r"\{(\w+)\}")
_MATHML = "data-mathml"
_BREAK = "\n\n"


class Passage(str):
    """Words of the lesson in `file`. Its catalogues, beside it, hold them by the paragraph.

    They hold the `template`, in which a blank such as {r} stands for one of the `numbers`.
    """

    template: str
    file: Path
    numbers: Mapping[str, str]

    def __new__(cls, template: str, file: Path, numbers: Mapping[str, str] | None = None) -> Self:
        passage = super().__new__(cls, with_numbers(template, numbers or {}))
        passage.template, passage.file, passage.numbers = template, file, numbers or {}
        return passage

    def __getnewargs__(self) -> tuple[str, Path, Mapping[str, str]]:  # type: ignore[override]
        return self.template, self.file, self.numbers

    def split(self, sep: str | None = None, maxsplit: SupportsIndex = -1) -> list[str]:
        """Its paragraphs are passages too."""
        if sep != _BREAK:
            return super().split(sep, maxsplit)
        parts = self.template.split(sep, maxsplit)
        return [Passage(each, self.file, self.numbers) for each in parts]


def with_numbers(text: str, numbers: Mapping[str, str]) -> str:
    """With those blanks filled. A passage stays one."""
    if isinstance(text, Passage):
        return Passage(text.template, text.file, {**text.numbers, **numbers})
    return BLANK.sub(lambda blank: numbers.get(blank[1], blank[0]), text)


def catalogue_beside(lesson: Path, code: str) -> Path:
    return lesson.with_name(f"{lesson.stem}.{code}.po")


def translated(
    part: object, language: Language, describe: Callable[[object], Any] = lambda part: part
) -> Any:
    """Any part of a reply. `describe` gives a component its JSON. Nothing is changed in place."""
    if isinstance(part, Message):
        text = _sentence(part, language)
        return part if text == part else text
    if isinstance(part, Passage):
        return _passage(part, language)
    if isinstance(part, dict):
        is_figure = "data" in part and "layout" in part
        if is_figure and language.code == ENGLISH:
            return part
        found = {name: translated(each, language, describe) for name, each in part.items()}
        return _with_signs(found, language) if is_figure else found
    if isinstance(part, list | tuple):
        if not part or (isinstance(part[0], int | float) and isinstance(part[-1], int | float)):
            return part
        return [translated(each, language, describe) for each in part]
    if (record := describe(part)) is not part:
        described = translated(record, language, describe)
        if (props := described["props"]).get(_MATHML):
            props[_MATHML] = _POINT.sub(language.decimal, props[_MATHML])
        return described
    return part


def _with_signs(figure: dict[str, Any], language: Language) -> dict[str, Any]:
    figure["layout"]["separators"] = language.decimal + language.group
    for trace in figure["data"]:
        if language.decimal == "," and trace.get("hovertemplate"):
            trace["hovertemplate"] = trace["hovertemplate"].replace("}, %{", "}; %{")
    return figure


def _passage(passage: Passage, language: Language) -> str:
    """A paragraph that is not translated also keeps its decimal points."""
    catalogue = catalogue_at(catalogue_beside(passage.file, language.code), language.code)
    local = {name: text.replace(".", language.decimal) for name, text in passage.numbers.items()}
    paragraphs = []
    for original in passage.template.split(_BREAK):
        text = catalogue.gettext(original)
        paragraphs.append(with_numbers(text, passage.numbers if text is original else local))
    return _BREAK.join(paragraphs)


def _sentence(message: Message, language: Language) -> str:
    template, arguments = _template(message, language), message.arguments
    texts: list[str] = []
    pieces = Formatter().parse(template) if arguments else [(template, None, None, None)]
    is_formula = not has_words(message.template)
    for words, name, form, conversion in pieces:
        texts.append(_POINT.sub(language.decimal, words) if is_formula else words)
        if name:
            value = Formatter().get_field(name, (), arguments)[0]
            texts.append(_argument(value, form or "", conversion, language))
    is_doubtful = not arguments or any(map(_DECIMAL_COMMA.search, texts))
    if is_formula and language.decimal == "," and is_doubtful:
        # 0,5, 1,5 could not be read. Only the formula's own commas change, and a list's mark.
        texts = [
            text.replace(", ", "; ") if not arguments or text == ", " else text for text in texts
        ]
    return "".join(texts)


def _template(message: Message, language: Language) -> str:
    catalogue, template, context = language.catalogue, message.template, message.context
    if message.plural:
        count = message.arguments["count"]
        # gettext knows only whole counts, and a fraction takes a plural.
        whole = int(count) if count % 1 == 0 else 2
        return catalogue.ngettext(template, message.plural, whole)
    if not has_words(template):
        return template
    return catalogue.pgettext(context, template) if context else catalogue.gettext(template)


def _argument(value: Any, form: str, conversion: str | None, language: Language) -> str:
    """A number may have been written already. Keys and users' labels have types of their own."""
    is_number = isinstance(value, Real) or (type(value) is str and _NUMERAL.fullmatch(value))
    text = formatted(Formatter().convert_field(translated(value, language), conversion), form)
    signs = {ord("."): language.decimal, ord(","): language.group}
    return text.translate(signs) if is_number else text
