"""Fits in the order of their AIC."""

from collections.abc import Sequence

from ...analysis.estimation.result import Fit

AS_GOOD_WITHIN = 2  # in AIC (Burnham and Anderson 2002)


def ranked(fits: Sequence[Fit]) -> list[list[tuple[int, float]]]:
    """Each one's index and its AIC above the best, in groups where the same observations count."""
    groups: dict[str, list[int]] = {each.counted: [] for each in fits}
    for index in sorted(range(len(fits)), key=lambda index: fits[index].aic):
        groups[fits[index].counted].append(index)
    return [[(at, fits[at].aic - fits[each[0]].aic) for at in each] for each in groups.values()]
