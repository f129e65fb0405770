"""What a certificate states, with names for the variables that its proof uses."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from ...core import polynomial
from ...core.polynomial import Polynomial
from ...core.rationals import ONE, ZERO
from ...core.symbolic import sympy_polynomial, sympy_symbols
from .. import check
from .notation import EQUALS, Line, Math, Names, exact, fresh_names, rational

_LONGEST_LINE = 200


class Statement:
    """A proof speaks of the domain's parameters, and of one more variable for each quotient, root, abs, min and max."""

    def __init__(self, certificate: dict[str, Any]) -> None:
        self.record, self.problem = check.parsed(certificate)
        problem = self.problem
        domain = self.problem.domain
        self.parameters = len(domain.bounds)
        self.is_direct = domain.is_plain_box or domain.forms == [*map(check.variable, range(self.parameters))]
        own = problem.names if self.is_direct else fresh_names("t", self.parameters, problem.names)
        self.names = Names([*own, *fresh_names("v", len(problem.functions), problem.names)])
        self.is_minimum = self.record.claim.sense == "min"
        #: The kind and the arguments of the function that each new variable stands for.
        self.functions: dict[int, tuple[str, list[Polynomial]]] = {
            self.parameters + place: (kind, [exact(problem.on_region(dict(part))) for part in parts])
            for place, (kind, *parts) in enumerate(problem.functions)
        }

    @cached_property
    def difference(self) -> Polynomial:
        """The side that is claimed to be larger, minus the other."""
        return polynomial.scale(exact(self.problem.on_region(self.problem.objective)), ONE if self.is_minimum else -ONE)

    @property
    def difference_words(self) -> Math:
        sides = ("left", "right") if self.is_minimum else ("right", "left")
        return Math(" - ".join(sides), " - ".join(rf"\text{{{side}}}" for side in sides))

    @property
    def goal(self) -> Polynomial:
        """That of the certificate's own proof."""
        claim = self.record.claim
        if claim.status in ("vacuous", "infeasible") or self.record.problem.conclusion:
            return polynomial.constant(-ONE)
        end = rational(claim.lower if self.is_minimum else -claim.upper) if self.has_bound else ZERO
        return polynomial.add(self.difference, polynomial.constant(-end))

    @property
    def has_bound(self) -> bool:
        return (self.record.claim.lower if self.is_minimum else self.record.claim.upper) is not None

    def lines(self) -> list[Line]:
        """As the checker prints it."""
        words = check.in_words(self.record, self.problem).splitlines()
        return [Line([Math.literal(_shortened(line))], 1) for line in words]

    def legend(self, used: set[int] | None = None) -> Iterator[Line]:
        """What the names mean that the user did not choose. By default all of them."""
        needed = set(self.functions if used is None else used)
        for index in sorted(self.functions, reverse=True):
            if index in needed:
                needed.update(j for part in self.functions[index][1] for j in polynomial.degrees(part))
        theirs = Names(self.problem.names)
        for index, form in enumerate([] if self.is_direct else self.problem.domain.forms):
            yield Line(["with ", theirs.variable(index), EQUALS, self.names.briefly(exact(form))], 1)
        for index in sorted(needed & self.functions.keys()):
            yield Line(["with ", self.names.variable(index), EQUALS, self._function(index)], 1)

    def _function(self, index: int) -> Math:
        kind, parts = self.functions[index]
        texts, latexes = zip(*map(self.names.briefly, parts))
        if kind == "/":
            above, below = (text if text.isalnum() else f"({text})" for text in texts)
            return Math(f"{above}/{below}", rf"\frac{{{latexes[0]}}}{{{latexes[1]}}}")
        form = {"sqrt": r"\sqrt{%s}", "abs": r"\left|%s\right|"}.get(kind, rf"\{kind}\left(%s\right)")
        return Math(f"{kind}({', '.join(texts)})", form % ", ".join(latexes))

    def sympy_values(self, known: Mapping[str, Any]) -> list[Any]:
        """For each variable of the proof its symbol, or the function that it stands for."""
        import sympy

        values = sympy_symbols(self.names.names[: self.parameters], known if self.is_direct else {})
        makers = {"/": lambda a, b: a / b, "sqrt": sympy.sqrt, "abs": sympy.Abs, "min": sympy.Min, "max": sympy.Max}
        for kind, parts in self.functions.values():
            values.append(makers[kind](*(sympy_polynomial(part, values) for part in parts)))
        return values


def _shortened(line: str) -> str:
    return line if len(line) <= _LONGEST_LINE else f"{line[: _LONGEST_LINE - 40]} ... {line[-35:]}"
