"""A network from Python: an array, a sparse array or a networkx graph."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..base import Array, Message, ScenarioError, quoted, real_array
from .landscape import MOST_SITES, Landscape
from .options import ROWS
from .table.labels import LONGEST_LABEL, is_plain
from .table.numbers import LARGEST_NUMBER


def make_network(
    links: Any,
    rows: str = "from",
    *,
    labels: Iterable[object] | None = None,
    weight: str | None = "weight",
) -> Landscape:
    """A network from a square array of weights or a networkx graph, to give as `network=`.

    `rows` says whether migrants go "from" a row's site, as in a file, or "to" it. They follow a
    graph's edges, or with "to" go against them. An edge weighs its attribute `weight`, or else 1.
    The `labels` are by default a graph's nodes, a data frame's index, or 1, 2, 3…
    """
    is_graph = hasattr(links, "is_directed") and hasattr(links, "edges")
    names, sources, targets, weights = _of_graph(links, weight) if is_graph else _of_array(links)
    if ROWS.read(rows) == "to":
        sources, targets = targets, sources
    named, size = _labels(names if labels is None else labels, len(names)), len(names)
    pairs, position = np.unique(sources.astype(int) * size + targets, return_inverse=True)
    summed = np.bincount(position, weights, len(pairs))
    for each, places in ((weights, position), (summed, np.arange(len(pairs)))):
        if len(wrong := np.flatnonzero(~((each >= 0) & (each <= LARGEST_NUMBER)))):
            source, target = divmod(int(pairs[places[wrong[0]]]), size)
            raise _refusal(
                Message(
                    "The link from {source} to {target} has the weight {weight:g}: it must be from "
                    "0 to {most:g}.",
                    source=quoted(named[source]),
                    target=quoted(named[target]),
                    weight=each[wrong[0]],
                    most=LARGEST_NUMBER,
                )
            )
    return Landscape(named, *np.divmod(pairs[summed > 0], size), summed[summed > 0])


def _refusal(text: str) -> ScenarioError:
    return ScenarioError(text, "network")


def _numbers(values: Any) -> Array:
    try:
        return real_array(values)
    except ValueError:
        text = Message("A network is a square array, or a networkx graph, with real weights.")
        raise _refusal(text) from None


def _check_size(size: int) -> None:
    if not 0 < size <= MOST_SITES:
        raise _refusal(
            Message("A network has 1 to {most:,} sites, not {size:,}.", most=MOST_SITES, size=size)
        )


def _of_graph(graph: Any, weight: str | None) -> tuple[list[object], Array, Array, Array]:
    index = {node: place for place, node in enumerate(graph.nodes)}
    _check_size(len(index))
    edges = list(graph.edges(data=True))
    if weight not in (None, "weight") and edges and not any(weight in each[2] for each in edges):
        raise _refusal(Message("No edge has the attribute {name}.", name=quoted(weight)))
    if not graph.is_directed():
        edges += [(second, first, data) for first, second, data in edges if first != second]
    sources, targets = (np.array([index[each[end]] for each in edges], dtype=int) for end in (0, 1))
    weights = _numbers([data.get(weight, 1) for _, _, data in edges])
    if weights.ndim > 1:
        raise _refusal(Message("The weight of an edge must be one number."))
    return list(index), sources, targets, weights


def _of_array(links: Any) -> tuple[list[object], Array, Array, Array]:
    names = None
    if hasattr(links, "columns") and hasattr(links, "loc"):  # a data frame of pandas
        names = list(links.index)
        if len(names) != len(links.columns) or set(names) != set(links.columns):
            raise _refusal(Message("A data frame's rows and columns must name the same sites."))
        links = links.loc[:, names]
    matrix = links.tocoo() if hasattr(links, "tocoo") else _numbers(links)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        text = Message("The weights have the shape {shape}: it must be square.", shape=matrix.shape)
        raise _refusal(text)
    _check_size(matrix.shape[0])
    names = names or list(range(1, matrix.shape[0] + 1))
    if not isinstance(matrix, np.ndarray):
        return names, matrix.row, matrix.col, _numbers(matrix.data)
    sources, targets = np.nonzero(matrix)
    return names, sources, targets, matrix[sources, targets]


def _labels(names: Iterable[object], size: int) -> tuple[str, ...]:
    labels = tuple(map(str, names)) if isinstance(names, Iterable) else ()
    sound = all(is_plain(each) and 0 < len(each) <= LONGEST_LABEL for each in labels)
    if not (sound and len(labels) == len(set(labels)) == size):
        text = Message(
            "labels must be {size:,} different lines of text, of 1 to {most} characters.",
            size=size,
            most=LONGEST_LABEL,
        )
        raise ScenarioError(text, "labels")
    return labels
