"""True claims about vectors from the literature on first-order methods: name, claim, vectors, hypotheses."""

SMOOTH_AND_STRONGLY_CONVEX = "dot(g, x) >= mu*L/(mu + L)*norm(x)^2 + norm(g)^2/(mu + L)"

CLAIMS = [
    ("Young", "dot(x, y) <= norm(x)^2/2 + norm(y)^2/2", "x y", []),
    ("Peter-Paul", "abs(dot(x, y)) <= norm(x)^2/(2*c) + c*norm(y)^2/2", "x y", ["c > 0"]),
    ("Young for a sum", "norm(x + y)^2 <= (1 + c)*norm(x)^2 + (1 + 1/c)*norm(y)^2", "x y", ["c > 0"]),
    ("parallelogram", "norm(x + y)^2 + norm(x - y)^2 = 2*norm(x)^2 + 2*norm(y)^2", "x y", []),
    ("three points", "2*dot(x - y, y - z) = norm(x - z)^2 - norm(x - y)^2 - norm(y - z)^2", "x y z", []),
    ("reverse triangle", "abs(norm(x) - norm(y)) <= norm(x - y)", "x y", []),
    ("triangle of points", "norm(x - z) <= norm(x - y) + norm(y - z)", "x y z", []),
    ("three norms", "norm(x + y + z) <= norm(x) + norm(y) + norm(z)", "x y z", []),
    ("homogeneity", "norm(t*x) = abs(t)*norm(x)", "x", []),
    ("squared Cauchy-Schwarz", "dot(x, y)^2 <= norm(x)^2*norm(y)^2", "x y", []),
    ("bounded gap", "f <= G*R", "x g", ["f <= dot(g, x)", "norm(g) <= G", "norm(x) <= R"]),
    ("Lipschitz step", "norm(x - h*g) <= (1 + h*L)*norm(x)", "x g", ["h >= 0", "L >= 0", "norm(g) <= L*norm(x)"]),
    (
        "gradient step",
        "norm(x - h*g)^2 <= max(abs(1 - h*mu), abs(1 - h*L))^2*norm(x)^2",
        "x g",
        ["0 < mu <= L", "h >= 0", SMOOTH_AND_STRONGLY_CONVEX],
    ),
    (
        "best step",
        "norm(x - 2/(mu + L)*g) <= (L - mu)/(L + mu)*norm(x)",
        "x g",
        ["0 < mu <= L", SMOOTH_AND_STRONGLY_CONVEX],
    ),
    ("cocoercive step", "norm(x - h*g) <= norm(x)", "x g", ["L > 0", "0 <= h <= 2/L", "dot(g, x) >= norm(g)^2/L"]),
    ("cocoercive is Lipschitz", "norm(g) <= L*norm(x)", "x g", ["L > 0", "dot(g, x) >= norm(g)^2/L"]),
    (
        "gradients shrink",
        "norm(u) <= norm(g)",
        "g u",
        ["L > 0", "0 < h <= 2/L", "dot(g - u, h*g) >= norm(g - u)^2/L"],
    ),
    (
        "descent",
        "f1 <= f0 - (norm(g)^2 + norm(u)^2)/(2*L)",
        "g u",
        ["L > 0", "f0 >= f1 + dot(u, g)/L + norm(g - u)^2/(2*L)"],
    ),
    ("Polyak-Lojasiewicz", "f <= norm(g)^2/(2*mu)", "x g", ["mu > 0", "f <= dot(g, x) - mu/2*norm(x)^2"]),
    (
        "forward step",
        "norm(x - h*g)^2 <= (1 - 2*h*mu + h^2*L^2)*norm(x)^2",
        "x g",
        ["h >= 0", "dot(g, x) >= mu*norm(x)^2", "norm(g) <= L*norm(x)"],
    ),
    (
        "proximal gradient",
        "f1 + r1 <= L/2*(norm(x)^2 - norm(x - (g + s)/L)^2)",
        "x g s",
        [
            "L > 0",
            "f0 <= dot(g, x)",
            "f1 <= f0 - dot(g, g + s)/L + norm(g + s)^2/(2*L)",
            "r1 <= dot(s, x - (g + s)/L)",
        ],
    ),
    (
        "proximal gradient contracts",
        "norm(x - h*g - h*s) <= (1 - h*mu)*norm(x)",
        "x g s",
        ["0 < mu < L", "0 <= h <= 2/(mu + L)", SMOOTH_AND_STRONGLY_CONVEX, "dot(s, x - h*g - h*s) >= 0"],
    ),
    (
        "Nesterov",
        "t^2*f1 + L/2*norm(z - t/L*g)^2 <= (t^2 - t)*f0 + L/2*norm(z)^2",
        "x z g",
        [
            "L > 0",
            "t >= 1",
            "fy <= dot(g, (1 - 1/t)*x + z/t)",
            "f0 >= fy + dot(g, (x - z)/t)",
            "f1 <= fy - norm(g)^2/(2*L)",
        ],
    ),
    (
        "FISTA",
        "2/L*(s^2*v0 - t^2*v1) >= norm(t*p - (t - 1)*x)^2 - norm(t*y - (t - 1)*x)^2",
        "x y p",
        [
            "L > 0",
            "t >= 1",
            "s^2 = t^2 - t",
            "2/L*(v0 - v1) >= norm(p - y)^2 + 2*dot(p - y, y - x)",
            "-2/L*v1 >= norm(p - y)^2 + 2*dot(p - y, y)",
        ],
    ),
    (
        "extragradient",
        "norm(x - h*u)^2 <= norm(x)^2 - h^2*(1 - h^2*L^2)*norm(g)^2",
        "x g u",
        ["h > 0", "L > 0", "dot(u, x - h*g) >= 0", "norm(u - g) <= L*norm(h*g)"],
    ),
    (
        "last iterate of extragradient",
        "norm(w) <= norm(g)",
        "g u w",
        ["h > 0", "L > 0", "h*L <= 1", "dot(g - w, h*u) >= 0", "norm(w - u)^2 <= L^2*h^2*norm(u - g)^2"],
    ),
    (
        "Krasnoselskii-Mann",
        "norm((1 - t)*x + t*y)^2 <= norm(x)^2 - t*(1 - t)*norm(x - y)^2",
        "x y",
        ["0 <= t <= 1", "norm(y) <= norm(x)"],
    ),
    (
        "Halpern",
        "(k + 1)*(k + 2)/2*norm(u)^2 + (k + 2)*dot(u, (k + 1)/(k + 2)*(x - g))"
        " <= k*(k + 1)/2*norm(g)^2 + (k + 1)*dot(g, x)",
        "x g u",
        ["k >= 0", "dot(u - g, (k + 1)/(k + 2)*(x - g) - x) >= norm(u - g)^2/2"],
    ),
    (
        "Douglas-Rachford",
        "norm(z + y - x)^2 <= norm(z)^2 - norm(y - x)^2",
        "x y z",
        ["dot(z - x, x) >= 0", "dot(2*x - z - y, y) >= 0"],
    ),
    ("projection", "norm(p - q) <= norm(x - y)", "x y p q", ["dot(x - p, q - p) <= 0", "dot(y - q, p - q) <= 0"]),
    (
        "heavy ball",
        "f1 + (1 - h*L)/(2*h)*norm(b*d - h*g)^2 <= f0 + b^2/(2*h)*norm(d)^2",
        "d g",
        ["h > 0", "f1 <= f0 + dot(g, b*d - h*g) + L/2*norm(b*d - h*g)^2"],
    ),
    (
        "named iterate",
        "norm(y - z) <= norm(x - z)",
        "x y z g",
        ["L > 0", "0 <= h <= 2/L", "y = x - h*g", "dot(g, x - z) >= norm(g)^2/L"],
    ),
    ("strict descent", "norm(x - h*g)^2 < norm(x)^2", "x g", ["0 < h < 2", "g != 0", "dot(g, x) >= norm(g)^2"]),
    ("unit vectors", "dot(x, y) + dot(y, z) + dot(z, x) >= -3/2", "x y z", [f"norm({v}) = 1" for v in "xyz"]),
    ("one minimiser", "x = y", "x y", ["mu > 0", "0 >= mu*norm(x - y)^2"]),
    ("normalised step", "norm(x - h*g/norm(g)) <= norm(x) + h", "x g", ["h >= 0", "norm(g) > 0"]),
    (
        "inexact gradient",
        "dot(d, g) >= (1 - c)*norm(g)^2",
        "d g",
        ["0 <= c <= 1", "norm(d - g) <= c*norm(g)"],
    ),
    (
        "root of the condition number",
        "2*sqrt(mu*L)*dot(x, y) <= mu*norm(x)^2 + L*norm(y)^2",
        "x y",
        ["mu > 0", "L > 0"],
    ),
    (
        "step with an error",
        "norm(x - h*g + e) <= norm(x) + d",
        "x g e",
        ["0 <= h <= 2", "dot(g, x) >= norm(g)^2", "norm(e) <= d"],
    ),
    ("Cauchy-Schwarz for a difference", "dot(x - y, z)^2 <= norm(x - y)^2*norm(z)^2", "x y z", []),
    ("projection on a line", "norm(x - dot(x, g)/norm(g)^2*g) <= norm(x)", "x g", ["g != 0"]),
    ("either case", "norm(x + y)^2 >= norm(x)^2", "x y", ["dot(x, y) >= 0 or norm(y) >= 2*norm(x)"]),
    (
        "long gradient step",
        "f1 <= L/2*max(1/(2*h + 1), (1 - h)^2)*norm(x)^2",
        "x g u",
        [
            "L > 0",
            "0 < h < 2",
            "f0 <= dot(g, x) - norm(g)^2/(2*L)",
            "f1 <= dot(u, x - h*g/L) - norm(u)^2/(2*L)",
            "f0 >= f1 + h*dot(u, g)/L + norm(g - u)^2/(2*L)",
            "f1 >= f0 - h*norm(g)^2/L + norm(g - u)^2/(2*L)",
        ],
    ),
]


def gradient_descent(steps):
    """The vectors, and the interpolation conditions at all pairs, for step 1/L from x. The minimum is 0, at 0."""
    points = [("(0*x)", "(0*x)", "0")]
    for k in range(steps + 1):
        points.append(("(x" + "".join(f" - g{j}/L" for j in range(k)) + ")", f"g{k}", f"f{k}"))
    given = [
        f"{f} >= {e} + dot({h}, {x} - {y}) + norm({g} - {h})^2/(2*L)"
        for x, g, f in points
        for y, h, e in points
        if x != y
    ]
    return " ".join(["x", *(f"g{k}" for k in range(steps + 1))]), ["L > 0", *given]
