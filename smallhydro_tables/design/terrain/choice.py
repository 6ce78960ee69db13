"""The plants that share no reach and earn most together. On a tree the choice is exact."""

import numpy as np

from smallhydro_tables.core.numeric import Array
from smallhydro_tables.design.terrain.pairs import Places


def choose(below: Places, paths: Places, values: Array) -> list[tuple[int, int]]:
    """Each chosen intake, and the steps to its powerhouse. `values` has the shape of `paths`.

    From the sources down, a reach's best is that of the rivers above it. Or, if greater, it is a
    plant that ends with this reach, plus the bests above its intake and on the rivers beside it.
    """
    count = len(below)
    # For each place: the best of all above it, and the same with its own reach.
    above, with_reach = np.zeros(count), np.zeros(count)
    # For each intake: the bests beside a plant from it, as far down as the work has come.
    beside, taken = np.zeros(count), {}
    intakes, steps = np.nonzero(paths >= 0)
    order = np.argsort(paths[intakes, steps], kind="stable")
    through = np.split(order, np.bincount(paths[intakes, steps]).cumsum()[:-1])
    values = np.pad(values, [(0, 0), (0, 1)], constant_values=-np.inf)
    for place in range(count - 1):
        intake, step = intakes[through[place]], steps[through[place]]
        beside[intake] += above[place] - np.where(step > 0, with_reach[paths[intake, step - 1]], 0)
        totals = beside[intake] + values[intake, step + 1]
        if totals[best := totals.argmax()] > above[place]:
            taken[place] = int(intake[best]), int(step[best]) + 1
        with_reach[place] = max(totals[best], above[place])
        above[below[place]] += with_reach[place]

    chosen, is_used = [], np.zeros(count, bool)
    for place in range(count - 2, -1, -1):
        if place in taken and not is_used[place]:
            chosen.append(taken[place])
            is_used[paths[taken[place][0], : taken[place][1]]] = True
    return chosen
