"""The two methods of the search that use sums of squares. What they need is loaded when their turn first comes."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Generator

import numpy as np

from ...certificates.subproblem import DualBound
from ...core.workers import serial_blas
from ..search import Method, Steps
from .quadratic.program import is_left_to_semidefinite


class _BySquares(Method):
    seconds = 0.0

    @abstractmethod
    def work(self) -> Generator[float | DualBound, None, None]:
        """Yields bounds, and before each piece of work its estimated seconds."""

    def applies(self) -> bool:
        settings = self.settings
        is_small = (
            self.problem.size <= settings.most_squares_terms and self.problem.degree <= settings.most_squares_degree
        )
        return is_small and 0 < self.feasible.dimension <= settings.most_squares_variables

    def cost(self) -> float:
        return self.seconds

    def steps(self) -> Steps:
        # The first step only names the price of starting, so that a search which this one serves can weigh it too.
        has_rivals = self.feasible.is_bounded and not self.search.context.side_level
        self.seconds = self.settings.squares_delay_seconds if has_rivals else self.settings.least_step_seconds
        self.seconds += self.settings.seconds_per_term * (self.problem.size + self.feasible.dimension**2)
        yield None
        gathered = 0.0  # short pieces of work make one step
        work = self.work()
        while True:
            with np.errstate(all="ignore"):  # floats only propose, so an overflow among them is no cause for a warning
                item = next(work, None)
            if item is None:
                return
            if isinstance(item, DualBound):
                yield item
            elif (gathered := gathered + item) >= self.settings.least_step_seconds:
                self.seconds = gathered
                gathered = 0.0
                yield None
            self.deadline.check()


class SumOfSquares(_BySquares):
    """Decides whether the objective is nonnegative, or positive."""

    name = "sums of squares"
    share = 3.0  # where a claim touches zero, little else can end the search

    def applies(self) -> bool:
        is_trivial = not self.problem.degree and not self.feasible.constraints
        return self.search.aim.is_decision and not is_trivial and super().applies()

    def work(self) -> Generator[float | DualBound, None, None]:
        from ...squares.deciding import decide

        serial_blas.include_new_libraries()
        return decide(self.search)


class MomentRelaxation(_BySquares):
    """Lasserre's bounds on the minimum, with points from their moments."""

    name = "moment relaxation"
    share = 3.0  # one program does the work of all those for the levels, which are decided beside it

    def applies(self) -> bool:
        if is_left_to_semidefinite(self.problem, self.settings):
            return False
        return not self.search.aim.is_decision and self.problem.degree > 0 and super().applies()

    def work(self) -> Generator[float | DualBound, None, None]:
        from ...squares.bounding import bound

        serial_blas.include_new_libraries()
        return bound(self.search)
