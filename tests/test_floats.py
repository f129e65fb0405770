"""The float model and Newton's method, against SymPy."""

import numpy as np
import pytest
import sympy
from gmpy2 import mpq

from exactbounds.core.deadline import NEVER
from exactbounds.model.feasible import Constraint
from exactbounds.model.floats import FloatModel
from exactbounds.points.existence import root_near
from exactbounds.points.program import NonlinearProgram

VARIABLES = x, y, z = sympy.symbols("x y z")
POLYNOMIALS = [3 * x**4 * y * z**2 - x * y + 2 * z**3 + y - 7, sympy.S(0), x**2 - 5, y * z]
POINTS = np.array([[0.5, -1.5, 2.0], [0.0, 1.0, 0.0]])


def terms(f, number):
    pairs = sympy.Poly(f, *VARIABLES).terms()
    return {tuple((j, e) for j, e in enumerate(exponents) if e): number(int(c)) for exponents, c in pairs if c}


def at(matrix, point):
    return np.array(matrix.subs(dict(zip(VARIABLES, point))), dtype=float)


def test_values_and_derivatives():
    model = FloatModel([terms(f, float) for f in POLYNOMIALS], 3)
    column = sympy.Matrix(POLYNOMIALS)
    hessian = sympy.hessian(2 * POLYNOMIALS[0] - POLYNOMIALS[2] + POLYNOMIALS[3], (x, z))
    for point, value, gradient in zip(POINTS, *model.first_values_and_gradients(POINTS)):
        assert model.values(point) == pytest.approx(at(column, point).ravel())
        assert model.jacobian(point) == pytest.approx(at(column.jacobian(VARIABLES), point))
        assert value == pytest.approx(at(column, point)[0, 0])
        assert gradient == pytest.approx(at(column.jacobian(VARIABLES), point)[0])
        assert model.hessian(point, [0, 2], np.array([2.0, 1.0, -1.0, 1.0])) == pytest.approx(at(hessian, point))


def test_newton_gives_many_digits_of_a_constrained_minimum():
    sphere = Constraint(terms(x**2 + y**2 + z**2 - 1, mpq), "=")
    program = NonlinearProgram(terms(x + y + z, mpq), [(None, None)] * 3, [sphere], NEVER)
    point = program.sharpened(program.local_minimum(np.array([-1.0, 0.2, 0.1]), 10.0), 300)
    assert all(t < 0 and abs(3 * t**2 - 1) < mpq(1, 2**295) for t in point)


def test_newton_finds_a_root_from_afar_or_admits_that_there_is_none():
    low, high = root_near([mpq(1000)], [0], [terms(x**2 - 2, mpq)], 300).box[0]
    assert low**2 < 2 < high**2 < low**2 + mpq(1, 2**290)
    assert root_near([mpq(3)], [0], [terms(x**2 + 2, mpq)], 300) is None
