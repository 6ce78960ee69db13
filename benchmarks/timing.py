"""Timing two things fairly on a machine whose speed drifts."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    work: str
    peer: str
    ours: float
    theirs: float
    # The target for theirs / ours, if there is one.
    at_least: float | None
    our_error: float | None = None
    their_error: float | None = None
    unit: str = "s"

    def __str__(self) -> str:
        ratio = self.theirs / self.ours
        errors = ["" if e is None else f"{e:.0e}" for e in (self.our_error, self.their_error)]
        verdict = "met" if ratio >= (self.at_least or 0) else "missed"
        sizes = [f"{value:.3g} {self.unit}" for value in (self.ours, self.theirs)]
        target = f"{self.at_least:,.2f}, {verdict}" if self.at_least else "none"
        cells = [self.work, self.peer, *sizes, f"{ratio:,.2f}", target]
        return f"| {' | '.join(cells + errors)} |"


HEADER = (
    "| Work | Peer | Ours | Peer's | Peer ÷ ours | Target | Our error | Peer's error |\n"
    "|---|---|---|---|---|---|---|---|"
)


def race(*runners: Callable[[], object], rounds: int = 7) -> list[float]:
    """The best time of each, in seconds. They take turns, so drift affects them alike."""
    best = [float("inf")] * len(runners)
    for _ in range(rounds):
        for index, runner in enumerate(runners):
            start = time.perf_counter()
            runner()
            best[index] = min(best[index], time.perf_counter() - start)
    return best
