"""One walk through every lesson: by turns on a laptop and on a phone."""

import re

import pytest

from components.lessons import load_lessons
from components.state.guides import lesson_link

STEPS = {
    f"{name}-{number}": (("user", "phone")[index % 2], lesson_link(name, number), step)
    for index, (name, lesson) in enumerate(load_lessons().items())
    for number, step in enumerate(lesson.steps, start=1)
}
# Those of the selectors that match nothing, or something whose top or bottom edge is covered.
UNSEEN = """(selectors) => selectors.filter((selector) => {
  const parts = [...document.querySelectorAll(selector)];
  return !parts.length || parts.some((part) => {
    const { left, width, top, bottom } = part.getBoundingClientRect();
    const covers = (y) => !part.contains(document.elementFromPoint(left + width / 2, y));
    return covers(top + 2) || covers(bottom - 2);
  });
})"""
DRAWN = ":not(.empty, .stale) .plot:has(svg)"
# How a verdict names the quantities that a claim may be about.
NAMED = {
    "L": r"\bL = ",
    "Lambda": r"Λ = ",
    "transverse": r"(?:Λ = [\d.]+\) = |Transverse number )",
    "K": r"\bK = ",
    "rho": r"with migration ρ = ",
    "rho_local": r"alone ρ = ",
    "period": r"cycle of period ",
    "growth": r"largest growth rate, ",
    "correlation": r"[cC]orrelation (?:is |of )?",
    "coherence": r"This run: coherence ",
    "capacity": r": capacity ",
    "persistence": r"growth when rare ",
}
EMPTY_RUNS = r"(?:(\d+)|No run) of (\d+)(?: runs)? (?:is|are) empty"
# These explain what the verdict has no number for.
ONLY_IN_THE_PLOTS = (
    "species-2",
    "tipping-4",
    "tipping-5",
    *(f"outbreaks-{step}" for step in range(1, 5)),
)


def check_plots(user, names):
    """A laptop shows them all at once. A phone shows the first, and the others next below it."""
    plots = [f"#{name}{DRAWN}" for name in names]
    if user.page.viewport_size["width"] > 760:
        assert user.page.evaluate(UNSEEN, plots) == []
        return
    assert user.page.evaluate(UNSEEN, plots[:1]) == []
    for above, name, plot in zip(names, names[1:], plots[1:], strict=False):
        scroll = "card => scrollBy(0, card.getBoundingClientRect().bottom)"
        user.page.locator(f"#{above}").evaluate(scroll)
        user.page.wait_for_selector(plot)
        assert user.page.evaluate(UNSEEN, [plot]) == [], name


def check_verdict(verdict, step):
    """It bears out each of the explanation's claims that it speaks of. Returns how many."""
    compared = 0
    for claim in step.claims:
        if claim.when != "after" or claim.changes:
            continue
        named = NAMED.get(claim.quantity)
        if named and (found := re.search(named + r"(-?\d+\.?\d*)", verdict.replace("−", "-"))):
            value = float(found[1])
            assert any(claim.holds(value + rounding) for rounding in (0, -0.005, 0.005)), verdict
            compared += 1
        elif claim.quantity == "log_likelihood":
            assert claim.holds(float(re.search(r"Score (\S+\d)", verdict.replace("−", "-"))[1]))
            compared += 1
        elif claim.quantity == "extinction" and (found := re.search(EMPTY_RUNS, verdict)):
            assert claim.holds(int(found[1] or 0) / int(found[2])), verdict
            compared += 1
        elif claim.quantity == "minimum" and step.path == "/site":
            assert f"; stable at {claim.about}." in verdict
            compared += 1
        elif claim.quantity == "final" and step.path == "/site":
            rests = re.findall(r"\bstable(?:, \w+)? at (\d+\.?\d*)", verdict)
            assert any(claim.holds(float(each)) for each in rests), verdict
            compared += 1
        elif claim.quantity == "growth" and step.path == "/site":
            assert ("Settles on an equilibrium" in verdict) == claim.holds(-1), verdict
            compared += 1
        elif claim.quantity == "occupancy":
            share = float(re.search(r"([\d.]+)% of patches", verdict)[1]) / 100
            assert claim.holds(share), verdict
            compared += 1
        elif claim.quantity == "error" and step.path == "/":
            assert ("all sites in step" in verdict) == claim.holds(0), verdict
            compared += 1
        elif claim.quantity == "period" and claim.about == 1 and step.path == "/site":
            assert "Settles on an equilibrium" in verdict
            compared += 1
    return compared


def drawn(user, card):
    if card == "map":
        return user.page.inner_html("#map .plot")
    return user.plot(card, "JSON.stringify(plot.data)")


# One device after the other, since a tab that waits draws all the plots that are out of view.
@pytest.mark.parametrize("name", sorted(STEPS, key=lambda name: STEPS[name][0]))
def test_a_step_can_be_seen_and_its_verdict_agrees_with_its_explanation(request, name):
    device, link, step = STEPS[name]
    user = request.getfixturevalue(device)
    user.open(link)
    assert ("Score" if step.path == "/data" else "Theory is hidden") in user.verdict
    assert (
        user.page.evaluate(UNSEEN, [".caption h2", *[".choices button"] * bool(step.choices)]) == []
    )
    check_plots(user, step.watched(revealed=False))
    before = drawn(user, step.watch)

    user.press("Reveal", "caption")
    assert user.scenario == step.after
    assert user.page.evaluate(UNSEEN, [".why p", ".verdict"]) == []
    assert name in ONLY_IN_THE_PLOTS or check_verdict(user.verdict, step), user.verdict
    check_plots(user, step.watched(revealed=True))
    assert drawn(user, step.watch) != before, "the move shows nothing"
