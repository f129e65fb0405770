"""Branch and bound: take the open subproblem with the least bound, bound it, and divide it unless that closes it."""

from __future__ import annotations

import heapq
from abc import abstractmethod
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import Any, NamedTuple, Protocol

from ...certificates.proof import Proof
from ...core.deadline import Deadline, OutOfTime
from ...core.workers import run_jobs
from ...points.witness import Witness
from ..search import Context, Method, Search, Steps
from ..statistics import Ledger, Statistics
from ..subproblem import Aim, DualBound, Subproblem


class Division(Protocol):
    """Subproblems in the same variables. The least of their minima is at most that of the one that was divided."""

    @property
    def parts(self) -> Sequence[Subproblem]: ...

    def join(self, proofs: Sequence[Proof]) -> Proof:
        """The proof of a bound for the whole, from the proofs of it for the parts."""


class Job(NamedTuple):
    """What it takes to bound a subproblem anywhere. It is plain data."""

    problem: Subproblem
    aim: Aim
    context: Context
    seconds_left: float  # another machine has another clock
    start: Any  # what the parent's outcome passed on


class Outcome(NamedTuple):
    bound: DualBound | None  # with its proof built
    point: Witness | None
    statistics: Statistics
    start: Any = None  # for the branching rule, and to start the parts from


@dataclass(eq=False)
class Node:
    problem: Subproblem
    inherited: DualBound | None  # the best bound of its ancestors, which holds here too but is proved there
    start: Any = None
    depth: int = 0
    own: DualBound | None = None
    division: Division | None = None
    children: list[Node] = field(default_factory=list)

    @property
    def bound(self) -> DualBound | None:
        return max(filter(None, (self.inherited, self.own)), key=_rank, default=None)

    def proof(self, least: DualBound) -> Proof:
        """Of a bound that every leaf has reached."""
        if self.own and self.own.rank >= least.rank:
            return self.own.proof_of(least, self.problem)
        assert self.division
        return self.division.join([child.proof(least) for child in self.children])


def _rank(bound: DualBound | None) -> tuple[Any, ...]:
    return (0,) if bound is None else (1, *bound.rank)


class BranchAndBound(Method):
    """A branching scheme supplies ``divide``, and may replace the general search by a ``bounder`` of its own."""

    uses_threads = False  # worth it only for a bounder that spends its time outside the interpreter

    @abstractmethod
    def divide(self, node: Node, outcome: Outcome) -> Division | None:
        """None leaves the subproblem with the bound that it has."""

    def bounder(self) -> Callable[..., Outcome]:
        """A function at module level, which takes a Job, and on threads also ``stopped``."""
        return partial(search_briefly, skip=type(self))

    def steps(self) -> Steps:
        self.root = Node(self.problem, None)
        self.open: list[tuple[tuple[Any, ...], int, Node]] = []
        self.running: dict[int, Node] = {}
        self.least_closed: list[DualBound | None] = []  # at most one entry
        self.numbers = count()
        self._push(self.root)
        executor = self.search.context.executor
        with closing(run_jobs(_numbered, self, executor, self.uses_threads, self.deadline)) as results:
            for (number, *_), outcome in results:
                self._absorb(self.running.pop(number), outcome)
                yield self._least_bound()
        yield self._least_bound()

    def __iter__(self) -> BranchAndBound:
        return self

    def __next__(self) -> tuple[int, Callable[..., Outcome], Job]:
        """The next job. There may be more after the next result, even if there is none now."""
        while self.open:
            _, number, node = heapq.heappop(self.open)
            if self._is_enough(node.bound):
                self._close(node)
                continue
            self.running[number] = node
            search = self.search
            aim = search.aim if search.aim.is_decision else Aim(search.slack(), level=search.target())
            context = replace(search.context, ledger=Ledger(), executor=None, depth=search.context.depth + 1)
            return number, self.bounder(), Job(node.problem, aim, context, self.deadline.remaining(), node.start)
        raise StopIteration

    def _is_enough(self, bound: DualBound | None) -> bool:
        aim, target = self.search.aim, self.search.aim.level if self.search.aim.is_decision else self.search.target()
        return bound is not None and (bound.is_infeasible or (target is not None and bound.reaches(target, aim.strict)))

    def _absorb(self, node: Node, outcome: Outcome) -> None:
        self.search.context.ledger.absorb(outcome.statistics)
        node.own = outcome.bound
        if outcome.point:
            self.search.points.adopt(outcome.point)
        if not self._is_enough(node.bound) and node.depth < self.settings.most_branching_depth:
            node.division = self.divide(node, outcome)
        if node.division is None:
            self._close(node)
            return
        node.children = [Node(part, node.bound, outcome.start, node.depth + 1) for part in node.division.parts]
        for child in node.children:
            self._push(child)

    def _push(self, node: Node) -> None:
        heapq.heappush(self.open, (_rank(node.bound), next(self.numbers), node))

    def _close(self, node: Node) -> None:
        self.least_closed = [min([*self.least_closed, node.bound], key=_rank)]

    def _least_bound(self) -> DualBound | None:
        waiting = [*self.running.values(), *(node for _, _, node in self.open[:1])]
        least = min([*self.least_closed, *(node.bound for node in waiting)], key=_rank)
        return least and replace(least, source=partial(self.root.proof, least))


def _numbered(number: int, bounder: Callable[..., Outcome], job: Job, **options: Any) -> Outcome:
    return bounder(job, **options)


def search_briefly(job: Job, skip: type[Method]) -> Outcome:
    """Give all the other methods a short time on the subproblem."""
    context = replace(job.context, deadline=Deadline.after(job.seconds_left), side_level=job.context.side_level + 1)
    search = Search(job.problem, job.aim, context, [skip])
    with suppress(OutOfTime):
        search.run(context.settings.subproblem_seconds)
    return Outcome(search.dual and search.dual.with_proof_built(), search.points.best, context.ledger.statistics())
