"""What each function's file says of it agrees with SymPy, the parser and the lifting."""

from itertools import product

import pytest
import sympy
from gmpy2 import mpq

from exactbounds.core import polynomial
from exactbounds.expressions.expression import read_expression
from exactbounds.expressions.formula import SIGNS
from exactbounds.expressions.functions import FUNCTIONS
from exactbounds.expressions.tree import Name, Number
from exactbounds.model.question import pose

VALUES = ["-4", "-2", "-1", "0", "1/4", "1/2", "1", "2", "4"]
each_function = pytest.mark.parametrize("function", FUNCTIONS.values(), ids=str)


@each_function
def test_it_is_read_as_it_is_printed(function):
    names = ["x", "y", "z"][: function.arity]
    tree = function.applied_to(*map(Name, names))
    for written in (function.text(names), function.latex(names), function.sympy(sympy.symbols(names))):
        assert read_expression(written).tree == tree


@each_function
def test_its_conditions_and_its_definition_hold_just_where_they_should(function):
    for texts in product(VALUES, repeat=function.arity):
        expected = function.sympy(list(map(sympy.Rational, texts)))
        conditions = function.conditions([Number(mpq(text)) for text in texts])
        assert all(sympy.sign(str(c.left.value)) in SIGNS[c.relation] for c in conditions) == bool(expected.is_real)
        case = function.definition(polynomial.variable(0), [polynomial.constant(mpq(text)) for text in texts])
        for value in VALUES:
            assert case.holds_at([mpq(value)]) == (expected == sympy.Rational(value))


def test_the_set_keeps_each_definition_once():
    _, _, feasible = pose(read_expression("sqrt(x + 1) + x/sqrt(1 + x)"), "min", None, []).lifted
    x, root = polynomial.variable(0), polynomial.variable(1)
    assert feasible.definitions == ((1, FUNCTIONS["sqrt"], ({(): 1, **x},)), (2, FUNCTIONS["/"], (x, root)))
