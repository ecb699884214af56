"""Many small linear systems at once, each solved the same way in any batch."""

import numpy as np

from ..base import Array

_CANCELLED = 1e-11


def eliminated(system: Array) -> Array:
    """The solution of `system[row, column, lane]`, whose last column is the right side.

    NumPy's solver would refuse all lanes for one that is singular.
    """
    count = len(system)
    for column in range(count - 1):
        largest = column + np.abs(system[column:, column]).argmax(axis=0)
        lanes = np.flatnonzero(largest != column)
        ours, theirs = np.s_[column, :, lanes], np.s_[largest[lanes], :, lanes]
        system[ours], system[theirs] = system[theirs], system[ours]
        pivot, below = system[column], system[column + 1 :, column:]
        taken = (below[:, 0] / pivot[column])[:, None] * pivot[column:]
        below -= taken
        # On a line of equilibria, only rounding would keep the matrix from being singular.
        below[:, :-1] *= np.abs(below[:, :-1]) > _CANCELLED * np.abs(taken[:, :-1])
    solution = system[:, -1]
    for column in reversed(range(count)):
        solution[column] /= system[column, column]
        solution[:column] -= system[:column, column] * solution[column]
    return solution
