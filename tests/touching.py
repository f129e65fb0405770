"""Inequalities from the literature that touch zero: the claim, its domain, and the right status."""

import sympy

import exactbounds as eb


def box(names, low, high):
    return eb.Box(dict.fromkeys(names, (low, high)))


# It is expanded, so that its squares are not given away.
GOLDSTEIN_PRICE = "{} >= 3".format(
    sympy.expand(
        "(1 + (x + y + 1)^2*(19 - 14*x + 3*x^2 - 14*y + 6*x*y + 3*y^2))"
        "*(30 + (2*x - 3*y)^2*(18 - 32*x + 12*x^2 + 48*y - 36*x*y + 27*y^2))"
    )
)
ATTRACTION = (
    "10000*x^8 - 76800*x^6*y^2 + 227456*x^4*y^4 - 100*x^4 - 307200*x^2*y^6 + 384*x^2*y^2 + 160000*y^8 - 400*y^4 <= 0"
)
TOUCHING = {
    "Motzkin": ("x^4*y^2 + x^2*y^4 + 1 >= 3*x^2*y^2", box("xy", -2, 2), "proved"),
    "AM-GM, two cubes": ("x^3 + y^3 + 1 >= 3*x*y", box("xy", 0, 2), "proved"),
    "AM-GM, on the triangle": ("x*y*(1 - x - y) <= 1/27", eb.Simplex(list("xy")), "proved"),
    "AM-GM, along a diagonal": ("27*x*y*z <= (x + y + z)^3", box("xyz", 0, 1), "proved"),
    "squares on a sphere": ("x^2 + y^2 + z^2 >= x*y + y*z + x*z", eb.Sphere(list("xyz")), "proved"),
    "an isolated zero": ("x^2 - x*y + y^2 + x^4 >= 0", box("xy", -1, 2), "proved"),
    "Robinson": (
        "x^6 + y^6 + z^6 + 3*x^2*y^2*z^2 >= x^4*(y^2 + z^2) + y^4*(x^2 + z^2) + z^4*(x^2 + y^2)",
        eb.Sphere(list("xyz")),
        "proved",
    ),
    "Schur, degree 3": ("x*(x-y)*(x-z) + y*(y-x)*(y-z) + z*(z-x)*(z-y) >= 0", box("xyz", 0, 1), "proved"),
    "a cyclic cubic": (
        "x^2*y + y^2*z + z^2*x <= 4",
        eb.Simplex(list("xyz"), vertices=[(3, 0, 0), (0, 3, 0), (0, 0, 3)]),
        "proved",
    ),
    "Goldstein-Price": (GOLDSTEIN_PRICE, box("xy", -2, 2), "proved"),
    "a region of attraction": (ATTRACTION, eb.Ball(list("xy"), radius_squared="49/1000"), "proved"),
    "Cirtoaje, irrational zeros": ("(x^2 + y^2 + z^2)^2 >= 3*(x^3*y + y^3*z + z^3*x)", box("xyz", -1, 1), "proved"),
    "zeros at the root of 2": ("2*x^4 - 2*x^3*y + x^2*y^2 - 3*x^2 - 2*x*y + y^2 + 4 >= 0", box("xy", -2, 2), "proved"),
    "strict, with an irrational zero": ("x^4 - 4*x^2 + 4 > 0", box("x", 0, 2), "refuted"),
    "Motzkin, barely false": ("x^4*y^2 + x^2*y^4 + 1 >= 3*x^2*y^2 + 10^-40", box("xy", -2, 2), "refuted"),
}
