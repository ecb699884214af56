"""Controls. Each is named after what it edits, and the browser sends its edits by that name."""

from collections.abc import Mapping
from typing import Any

from dash import dcc, html

from metapop_core.base import Choice, Message, Parameter, number_text
from metapop_core.models.typed import VALUE_PREFIX
from metapop_core.scenario import declared_keys, given_keys
from metapop_core.scenario.query import VIEW_PREFIX
from metapop_core.scenario.site_starts import listed_starts
from metapop_core.tasks.axes import largest_allowed, slider_of

from ..state.page_state import PageState
from ..state.settings import accepts
from ..text.wording import plain_name, separated, symbol
from .component import Component as Component

ENDS = ("low", "high")


def attributes(**values: object) -> dict[str, Any]:
    """`aria_label=` as `aria-label`, for use with `**`."""
    return {name.replace("_", "-"): value for name, value in values.items()}


def button(text: str, name: str, value: str = "", hint: str | None = None) -> Component:
    """An empty value removes a setting."""
    return html.Button(text, name=name, value=value, title=hint, type="button")


def command(text: str, name: str, hint: str | None = None) -> Component:
    """A button that the browser handles by itself."""
    return html.Button(text, title=hint, type="button", **attributes(data_command=name))


def link(text: str, href: str, look: str = "") -> Component:
    """It opens another page state without loading the page again."""
    return html.A(text, href=href, className=f"button {look}", **attributes(data_open=""))


def toggle(text: str, name: str, value: str, is_on: bool, key: str = "") -> Component:
    """A button that looks like a switch. A click sends `value` as `name`.

    Its id comes from the `key` that it edits, which is `name` unless that is an action.
    """
    return html.Button(
        text,
        id=f"toggle-{_id(key or name)}",
        name=name,
        value=value,
        type="button",
        role="switch",
        **attributes(aria_checked=str(is_on).lower()),
    )


class Form:
    """Builds the controls for one page state, and notes the value that each should show."""

    def __init__(self, state: PageState) -> None:
        self.state = state
        self.scenario = state.scenario
        self.values: dict[str, str] = {}
        self.limits: dict[str, float] = {}
        self.ticks: Mapping[str, Component] = {}  # by key, a checkbox for its slider
        self._lent: set[str] = set()

    def lend(self, key: str) -> Component:
        """A slider for use outside the sidebar, which then leaves its own out."""
        slider = self.slider(key)
        self._lent.add(key)
        return slider

    def slider(self, key: str, label: str | None = None) -> Component:
        """A scenario key's slider, with its number box."""
        if key in self._lent:
            return html.Span()
        parameter = slider_of(self.scenario, key)
        self.limits[key] = largest_allowed(self.scenario, parameter)
        name = label or plain_name(self.scenario, key)
        title: Any = [html.I(symbol(key)), name] if symbol(key) else name
        whole_name = separated([symbol(key), name], " ") if symbol(key) else name
        spoken = Message("{name}, as a number", name=whole_name)
        return self._field(
            key,
            "slider",
            html.Label(title, htmlFor=f"slider-{key}", title=parameter.help or None),
            self._track(parameter, self.scenario[key]),
            html.Label(spoken, htmlFor=f"box-{key}", className="unseen"),
            self._box(key, number_text(self.scenario[key])),
            *([self._ends(parameter)] if key.startswith(VALUE_PREFIX) else []),
            *([self.ticks[key]] if key in self.ticks else []),
        )

    def _ends(self, parameter: Parameter) -> Component:
        """Boxes for the two ends of a typed parameter's slider."""
        letter = symbol(parameter.key)
        labels = Message("Low end of {key}", key=letter), Message("High end of {key}", key=letter)
        hints = Message("The slider's low end"), Message("The slider's high end")
        boxes = []
        for end, at, label, hint in zip(ENDS, parameter.slider, labels, hints, strict=False):
            box = self._box(f"{end}.{parameter.key}", number_text(at))
            boxes.append(html.Label([html.Span(label, className="unseen"), box], title=hint))
        return html.Div(boxes, className="ends")

    def timeline(self, parameter: Parameter, value: float) -> Component:
        """A bare slider for one of the page's own settings."""
        caption = html.Label(parameter.label, htmlFor=f"slider-{_id(parameter.key)}")
        return self._field(parameter.key, "timeline", caption, self._track(parameter, value))

    def _track(self, parameter: Parameter, value: float) -> Component:
        low, high, step = parameter.slider
        self.values[parameter.key] = number_text(value)
        name = parameter.key
        return dcc.Input(
            id=f"slider-{_id(name)}",
            name=name,
            type="range",
            min=low,
            max=high,
            step=step,
            value=value,
        )

    def box(
        self, name: str, label: str, value: str, hint: str | None = None, if_empty: str = ""
    ) -> Component:
        caption = html.Label(label, htmlFor=f"box-{_id(name)}", title=hint)
        return self._field(name, "boxed", caption, self._box(name, value, if_empty))

    def text_area(self, name: str, label: str, value: str, hint: str) -> Component:
        """Its text is sent when the user leaves it, which a click on Apply does too."""
        self.values[name] = value
        return self._field(
            name,
            "typed",
            html.Label(label, htmlFor=f"text-{name}", className="unseen"),
            html.Textarea(id=f"text-{name}", name=name, spellCheck="false", rows=2),
            html.Small(hint),
            html.Button(Message("Apply"), type="button", title=Message("Ctrl+Enter")),
        )

    def number(self, key: str) -> Component:
        """A scenario key's number box alone."""
        if key in self._lent:
            return html.Span()
        parameter = slider_of(self.scenario, key)
        text = listed_starts(given_keys(self.scenario)).get(key, number_text(self.scenario[key]))
        return self.box(key, parameter.label, text, parameter.help)

    def choice(self, choice: Choice, value: str, labelled: bool = True) -> Component:
        return self.picker(choice.key, choice.label, choice.options, value, labelled, choice.help)

    def picker(
        self,
        name: str,
        label: str,
        options: Mapping[str, str] | list[Component],
        value: str,
        labelled: bool = True,
        hint: str = "",
    ) -> Component:
        self.values[name] = value
        if isinstance(options, Mapping):
            options = [html.Option(text, value=option) for option, text in options.items()]
        identity = f"picker-{_id(name)}"
        look = None if labelled else "unseen"
        caption = html.Label(label, htmlFor=identity, title=hint or None, className=look)
        return self._field(name, "picked", caption, html.Select(options, id=identity, name=name))

    def switch(self, choice: Choice, value: str) -> Component:
        """One button for each option, of which one is pressed."""
        self.values[choice.key] = value
        buttons = [button(text, choice.key, option) for option, text in choice.options.items()]
        return html.Div(
            [html.Span(choice.label), *buttons],
            className="switch",
            role="group",
            **attributes(aria_label=choice.label),
        )

    def _box(self, name: str, value: str, if_empty: str = "") -> Component:
        # A box of type "number" would refuse a decimal comma, and hide what was mistyped.
        self.values[name] = value
        return dcc.Input(
            id=f"box-{_id(name)}",
            name=name,
            type="text",
            inputMode="decimal" if self._needs_only_digits(name) else "text",  # type: ignore[arg-type]
            value=value,
            placeholder=if_empty or None,
        )

    def _needs_only_digits(self, name: str) -> bool:
        """An iPhone's keypad for decimals has no minus, and nothing to separate a list with."""
        if name.startswith(VIEW_PREFIX):
            return not (accepts(name, "-1") or accepts(name, "1 2"))
        declared = declared_keys(self.scenario).get(name)
        return isinstance(declared, Parameter) and declared.allowed[0] >= 0

    @staticmethod
    def _field(name: str, kind: str, *children: Component) -> Component:
        return html.Div(list(children), className=f"field {kind}", **attributes(data_field=name))


def _id(name: str) -> str:
    return name.replace(".", "-")
