"""The polynomials of the benchmarks, as text."""

import random
from itertools import combinations, combinations_with_replacement


def dense(n, degree=4, seed=0, largest=100):
    """Every monomial, with a random whole coefficient."""
    generator = random.Random(seed)
    picks = (pick for size in range(degree + 1) for pick in combinations_with_replacement(range(1, n + 1), size))
    return " + ".join(f"{generator.randint(-largest, largest)}" + "".join(f"*x{i}" for i in pick) for pick in picks)


def bowl(n, seed=0):
    """A dense quartic whose minimum is inside the cube, where there is less to prune."""
    return " + ".join([dense(n, seed=seed), *(f"{20 * n**2}*(2x{i} - 1)^2" for i in range(1, n + 1))])


def rosenbrock(n):
    x = [f"(4.096x{i} - 2.048)" for i in range(1, n + 1)]
    return " + ".join(f"100*({x[i + 1]} - {x[i]}^2)^2 + ({x[i]} - 1)^2" for i in range(n - 1))


def styblinski_tang(n, all_different=False):
    weights = [f"{16 + all_different * i / 128}" for i in range(n)]
    return " + ".join(f"((10x{i} - 5)^4 - {w}*(10x{i} - 5)^2 + 5*(10x{i} - 5))/2" for i, w in enumerate(weights, 1))


def on_graph(n, edges, seed=0):
    """A quartic with random terms on each node and edge, with the nodes in random order."""
    generator = random.Random(seed)
    y = [f"(2x{i} - 1)" for i in generator.sample(range(1, n + 1), n)]
    terms = [
        f"{generator.randint(1, 9)}*{v}^4 + {generator.randint(-9, 9)}*{v}^2 + {generator.randint(-9, 9)}*{v}"
        for v in y
    ]
    terms += [
        f"{generator.randint(-9, 9)}*{y[i]}*{y[j]} + {generator.randint(-3, 3)}*{y[i]}^2*{y[j]}" for i, j in edges
    ]
    return " + ".join(terms)


def band(n, width):
    return on_graph(n, [(i, j) for i in range(n) for j in range(i + 1, min(n, i + width + 1))])


def cycle(n):
    return on_graph(n, [(i, (i + 1) % n) for i in range(n)])


def tree(n):
    generator = random.Random(1)
    return on_graph(n, [(i, generator.randrange(i)) for i in range(1, n)])


def pairwise(n, edges, seed=0, centred=False):
    """A random quartic in each variable, and one term c x^p y^q for each edge.

    With x on [0, 1] the edges add up to strong linear terms, which settle most variables. The centred variant has
    2x - 1 for x and weak quartics, so it is frustrated like a spin glass, and much harder.
    """
    generator = random.Random(seed)
    size = 2 if centred else 9
    x = [f"(2x{i} - 1)" if centred else f"x{i}" for i in range(1, n + 1)]
    terms = [f"{generator.randint(-size, size)}*{v}^{e}" for v in x for e in (1, 2, 3, 4)]
    for i, j in edges:
        c = generator.choice([-5, -4, -3, -2, -1, 1, 2, 3, 4, 5])
        terms.append(f"{c}*{x[i]}^{generator.randint(1, 2)}*{x[j]}^{generator.randint(1, 2)}")
    return " + ".join(terms)


def all_pairs(n, seed=0, centred=False):
    return pairwise(n, combinations(range(n), 2), seed, centred)


def grid(side, seed=0, centred=False):
    across = [(i, i + 1) for i in range(side**2) if (i + 1) % side]
    return pairwise(side**2, across + [(i, i + side) for i in range(side**2 - side)], seed, centred)


def long_sum(terms):
    generator = random.Random(0)
    pairs = ((generator.randint(1, 1000), generator.randint(1, 1000)) for _ in range(terms))
    return "\n".join(f"+ {generator.randint(1, 999) / 8} x{i} x{j}^2" for i, j in pairs)


def _box(*sides):
    return {f"x{i}": side for i, side in enumerate(sides, 1)}


# Standard test polynomials for Bernstein methods: sense, objective, box and published optimum.
CLASSIC = {
    "schwefel": ("min", "(x1-x2**2)**2 + (x2-1)**2 + (x1-x3**2)**2 + (x3-1)**2", _box(*[(-10, 10)] * 3), 0),
    "reaction diffusion": ("min", "-x1 + 2*x2 - x3 - 0.835634534*x2*(1+x2)", _box(*[(-5, 5)] * 3), -36.71269068),
    "butcher": (
        "min",
        "x6*x2**2 + x5*x3**2 - x1*x4**2 + x4**3 + x4**2 - x1/3 + 4*x4/3",
        _box((-1, 0), (-0.1, 0.9), (-0.1, 0.5), (-1, -0.1), (-0.1, -0.05), (-0.1, -0.03)),
        -2159 / 1500,
    ),
    "magnetism": ("min", "x1**2 - x1 + 2*(x2**2 + x3**2 + x4**2 + x5**2 + x6**2 + x7**2)", _box(*[(-1, 1)] * 7), -0.25),
    "heart dipole": (
        "min",
        "-x1*x6**3 + 3*x1*x6*x7**2 - x3*x7**3 + 3*x3*x7*x6**2 - x2*x5**3 + 3*x2*x5*x8**2 - x4*x8**3 + 3*x4*x8*x5**2"
        " - 0.9563453",
        _box((-0.1, 0.4), (0.4, 1), (-0.7, -0.4), (-0.7, 0.4), (0.1, 0.2), (-0.1, 0.2), (-0.3, 1.1), (-1.1, -0.3)),
        -1.7434485794,
    ),
    "trid": (
        "min",
        "(x1-1)**2 + (x2-1)**2 + (x3-1)**2 + (x4-1)**2 - x1*x2 - x2*x3 - x3*x4",
        _box(*[(-16, 16)] * 4),
        -16,
    ),
    "six-hump camel": (
        "min",
        "4*x1**2 - 2.1*x1**4 + x1**6/3 + x1*x2 - 4*x2**2 + 4*x2**4",
        _box((-5, 5), (-5, 5)),
        -1.0316284535,
    ),
    "crespo": (
        "max",
        "2*x2*x1**5 + x2**2*x1**4 - x2**3*x1**2 - 2*x2**3*x1 + 0.5*x1*x2 - 10*x3**2 + 10*x3",
        _box((-1.2, 1.2), (-0.6, 0.6), (-0.3, 0.3)),
        5.98512,
    ),
}

# Public files by their place under --problems, with the published optimum. Quadratic ones are in quadratic.py.
FILES = {
    "pip/scip_test.pip": 11,  # as SCIP finds it
    "poema/dense_not_sparse.json": 0,
    "poema/motzkin_bounded.json": 0,
    "poema/robinson_polynomial.json": 0,
    "poema/Motzkin_simplex.json": 27 / 32,
    "poema/symmetricpsdnotsos4.json": 0,
}
BOXQP = {"boxqp/spar020-100-1.in": 706.5, "boxqp/spar030-060-2.in": 1377.17308, "boxqp/spar070-025-1.in": 2538.90909}


def polytope_walls(n, facets, seed=0):
    """Inequalities with random whole normals, each about tangent to the unit ball, that all give a facet."""
    from scipy.spatial import ConvexHull

    generator = random.Random(seed)
    while True:
        normals = [[generator.randint(-9, 9) for _ in range(n)] for _ in range(facets)]
        levels = [round(sum(a * a for a in normal) ** 0.5) or 1 for normal in normals]
        polar = ConvexHull([[a / level for a in normal] for normal, level in zip(normals, levels)])
        if len(polar.vertices) == facets and polar.equations[:, -1].max() < -1e-6:  # none is redundant; it is bounded
            rows = (" + ".join(f"{a}*x{i}" for i, a in enumerate(normal, 1)) for normal in normals)
            return [f"{row} <= {level}" for row, level in zip(rows, levels)]
