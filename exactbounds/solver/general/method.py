"""The loop: take the cell with the least bound, narrow it, relax it, and divide it unless that closes it."""

from __future__ import annotations

import math
from functools import partial

from ...certificates.deductions import sum_of
from ...certificates.proof import Proof, Proved, Split, Using
from ...certificates.subproblem import DualBound
from ...core import polynomial
from ...core.constraints import Constraint, Relation
from ...core.highs import WarmProgram
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, Rational
from ..search import Method, Search, Steps
from ..structure import Trait
from .cell import Inequality, SearchCell, gap_to
from .division import choose_division, fractions_of
from .integers import rounded_bound, rounded_row
from .propagation import propagate
from .relaxation import CellRelaxation
from .taylor_models import fit_models
from .tree import MOST_DEPTH, OpenNodes, TreeNode

_SECONDS_PER_CELL = 1e-3
_HEAD_START = 0.1  # seconds, for the steps of calculus, whose proofs are easier to read
_SECONDS_PER_DEFINITION = 6e-4
_PASSES_PER_CELL = 5  # over the terms of the subproblem
_LEAST_BITS = 48  # of a function's values
_SPARE_BITS = 24  # beyond those that the tolerance asks for
_MOST_BITS = 128  # floats in the linear program could not use more
_MOST_SCALED_TERMS = 50_000  # a monomial of many variables has very many terms about another centre
_BYTES_PER_TERM = 2_000  # that a cell and its proof keep, for each term of the subproblem
_CANCELLING_SLACK = ONE / 2**40  # in one variable, a tolerance below this calls for Taylor models,
_CELLS_WITHOUT_MODELS = 128  # and so does a search that has taken more cells than this
_REMAINDER_PART = ONE / 64  # of the slack, for each Taylor model
_SHARE_WITH_MODELS = 16.0  # the levels then seldom end sooner
_SHARE_WITH_INTEGERS = 12.0  # no other method branches on them
_DIVING_PART = 0.1  # of the cells, once there is a point
_CELLS_PER_DESCENT = 64  # at first the search for a point starts from more of them


class GeneralBranching(Method):
    name = "linear relaxations"
    share = 2.0

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self.open = OpenNodes()
        self.dived = 0  # cells
        self.share = _SHARE_WITH_INTEGERS if self.feasible.integers and not search.aim.is_decision else self.share
        self.cells = 0
        self.candidates: list[int] = []  # for branching
        self.cutoffs: dict[Rational, Inequality] = {}  # each level at which the objective has been cut off
        self.least_given_up: Rational | float = math.inf  # the bound of the cells that cannot be divided

    def applies(self) -> bool:
        polynomials = [self.problem.objective, *(g for g, _ in self.feasible.as_case().all_constraints())]
        polynomials += [argument for definition in self.feasible.definitions for argument in definition.arguments]
        sizes = (math.prod(exponent + 1 for _, exponent in monomial) for f in polynomials for monomial in f)
        return sum(sizes) <= _MOST_SCALED_TERMS

    def cost(self) -> float:
        definitions = _SECONDS_PER_DEFINITION * len(self.feasible.definitions)
        is_held_back = not self.cells and Trait.DECISION | Trait.TRANSCENDENTAL in self.search.traits
        return _HEAD_START * is_held_back + _SECONDS_PER_CELL + definitions + _PASSES_PER_CELL * super().cost()

    def steps(self) -> Steps:
        context = self.search.context
        root = TreeNode(SearchCell.root(self.feasible, context.terms))
        root.cell.rows = [rounded_row(root.cell, Constraint(g, self._relation_of(g))) for g, _ in root.cell.rows]
        program = WarmProgram()
        self.candidates = self._branching_variables()
        most_cells = self.settings.memory_bytes * context.memory_share / (_BYTES_PER_TERM * self.problem.size)
        self.open.push(-math.inf, root)
        while self.open and not self._is_enough(self.open.least):
            if self.cells > most_cells:
                context.ledger.ran_out_of_memory = True
                return
            is_in_dive = self.open.dive is not None
            bound, node = self.open.pop()
            if node.is_bounded:
                self._divide(bound, node, is_in_dive or self._is_dive_due())
                continue
            relaxation = self._bound(node, program)
            bound = max(bound, node.value)
            if relaxation and not self._is_enough(bound):
                node.division = choose_division(relaxation, self.candidates, root.cell)
                self._look_for_a_point(relaxation)
            self.dived += is_in_dive
            self.open.push(bound, node, is_in_dive and node.division is not None)
            yield self._dual_bound(root)
        yield self._dual_bound(root)

    def _relation_of(self, g: Polynomial) -> Relation:
        return ">" if self.feasible.integers and Constraint(g, ">") in self.feasible.constraints else ">="

    def _branching_variables(self) -> list[int]:
        """The free variables on which something that is not linear depends."""
        polynomials = [self.problem.objective, *(g for g, _ in self.feasible.as_case().all_constraints())]
        nonlinear = [{m: value for m, value in f.items() if polynomial.monomial_degree(m) > 1} for f in polynomials]
        arguments = [argument for definition in self.feasible.definitions for argument in definition.arguments]
        return sorted(self.search.context.terms.free_variables(*nonlinear, *arguments) | self.feasible.integers)

    def _is_dive_due(self) -> bool:
        is_discrete = bool(self.feasible.integers or self.feasible.open_disjunctions)
        return is_discrete and self.dived <= self.cells * (_DIVING_PART if self.search.primal is not None else 1 / 2)

    def _is_enough(self, bound: Rational | float) -> bool:
        aim = self.search.aim
        target = aim.level if aim.is_decision else self.search.target()
        if isinstance(bound, float):
            return bound == math.inf
        return target is not None and (bound > target if aim.strict else bound >= target)

    def _divide(self, bound: Rational | float, node: TreeNode, is_diving: bool) -> None:
        if node.division is None or node.cell.depth >= MOST_DEPTH:
            self.least_given_up = min(self.least_given_up, bound)
            if self.search.primal is not None and not self._is_enough(bound):
                self.open.clear()  # no other cell can raise the bound
            return
        node.children = [TreeNode(part) for part in node.division.parts(node.cell)]
        is_diving = is_diving and node.cell.depth < MOST_DEPTH // 2 and node.division.likely is not None
        for position, child in enumerate(node.children):
            self.open.push(bound, child, is_diving and position == node.division.likely)

    def _bound(self, node: TreeNode, program: WarmProgram) -> CellRelaxation | None:
        """There is no relaxation if propagation leaves nothing of the cell."""
        self.cells += 1
        self.search.context.ledger.nodes += 1
        bits = self._bits()
        node.is_bounded = True
        node.finding = propagate(node.cell, self._cutoff(node.cell), bits)
        if node.finding:
            return None
        slack = self.search.slack()
        if len(self.candidates) == 1 and slack and (slack < _CANCELLING_SLACK or self.cells > _CELLS_WITHOUT_MODELS):
            fit_models(node.cell, self.candidates[0], slack * _REMAINDER_PART, bits)
            self.share = _SHARE_WITH_MODELS if node.cell.models else self.share
        relaxation = CellRelaxation(node.cell, self.problem.objective, program, bits)
        node.finding = rounded_bound(relaxation.solve(self.search.target()), self.problem.objective, node.cell.integers)
        return relaxation

    def _bits(self) -> int:
        slack = self.search.slack()
        wanted = slack.denominator.bit_length() - slack.numerator.bit_length() + _SPARE_BITS
        return min(max(wanted, _LEAST_BITS), _MOST_BITS)

    def _cutoff(self, cell: SearchCell) -> list[Inequality]:
        """Only points below the target are of interest."""
        level = self.search.target()
        if level is None or not self.problem.degree or not self._is_enough(level):
            return []
        if level not in self.cutoffs:
            self.cutoffs[level] = Inequality(gap_to(self.problem.objective, True, level))
        return [rounded_row(cell, Constraint(self.cutoffs[level].polynomial, ">"))]

    def _look_for_a_point(self, relaxation: CellRelaxation) -> None:
        is_due = self.cells.bit_count() == 1 or self.cells % _CELLS_PER_DESCENT == 0
        is_whole = self.feasible.integers and not fractions_of(relaxation)
        if is_whole and relaxation.values and not is_due:
            self.search.points.complete([relaxation.coordinate(j) for j in range(self.feasible.dimension)])
        if is_due and relaxation.values:
            points = self.search.points
            if self.search.slack():
                points.aim_at(self.search.slack(), self.search.precision())
            points.descend_from([relaxation.coordinate(j) for j in range(self.feasible.dimension)])

    def _dual_bound(self, root: TreeNode) -> DualBound | None:
        least = min(self.least_given_up, self.open.least, *self.cutoffs)
        if least == math.inf:
            return DualBound.infeasible(lambda: Proved(polynomial.constant(-ONE), self._tree_proof(root, math.inf)))
        if isinstance(least, float):
            return None
        return DualBound(least, partial(self._proof, root, least, list(self.cutoffs.values())))

    def _tree_proof(self, root: TreeNode, level: Rational | float) -> Proof:
        added = [index for index, _, _ in root.cell.definitions if index >= self.feasible.dimension]
        proof, _ = root.proof(level)
        return Using([], proof, added) if added else proof

    def _proof(self, root: TreeNode, level: Rational, cutoffs: list[Inequality]) -> Proof:
        """Where the objective is below the level, it is below each cut-off, and the tree's proof holds."""
        proof = self._tree_proof(root, level)
        if not cutoffs:
            return proof
        above = self.problem.above(level)
        below = sum_of([Proved(polynomial.negate(above))])
        laws = [Proved(row.polynomial, below) for row in cutoffs]
        return Split(above, sum_of([Proved(above)]), Using(laws, proof))
