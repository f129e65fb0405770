"""Programs written for release 0.1 read a proof as ``inner`` and ``outer``."""

import copy
import json
import pickle
from fractions import Fraction

import pytest
import sympy
from certificate_cases import sample

import exactbounds as eb
from exactbounds.certificates.former_fields import with_former_fields

X, Y = sympy.symbols("x y")
BOX = eb.Box({"x": (-2, 2), "y": (-1, 3)})
DOMAINS = [
    BOX,
    eb.Simplex("x y"),
    eb.Ball("x y", (1, 0), radius_squared=2),
    eb.Sphere("x y"),
    eb.Simplex("x y").transform([[1, 2], [0, 1]], [1, 0]),
]


def entry(f):
    terms = sympy.Poly(f, X, Y).terms()
    return [[str(value), [[j, e] for j, e in enumerate(exponents) if e]] for exponents, value in terms if value]


def in_format_1(certificate, f):
    proof = certificate["proof"]
    return {
        "format": certificate["format"],
        "version": 1,
        "problem": certificate["problem"] | {"objective": entry(f)},
        "claim": {key: certificate["claim"][key] for key in ("sense", "lower", "upper")},
        "proof": {"inner": proof["inner"], "outer": proof["outer"]},
    }


@pytest.mark.parametrize("domain", DOMAINS, ids=str)
@pytest.mark.parametrize("f", [X**3 * Y + X * Y**2 - X, X**4 - 3 * X**2 + Y**3 - Y, X * Y * (1 - X - Y)], ids=str)
@pytest.mark.parametrize("optimize", [eb.minimize, eb.maximize])
def test_the_answers_make_a_certificate_of_format_1(optimize, f, domain):
    found = optimize(f, domain, tol="1e-2")
    claim = eb.verify(in_format_1(found.certificate(), f))
    assert (claim.lower, claim.upper) == (found.lower, found.upper)


@pytest.mark.parametrize("bound", [eb.handelman_bound, eb.sos_bound, eb.grid_bound, eb.beta_bound])
def test_a_bound_has_no_outer_proof(bound):
    found = bound(X**2 - X * Y, 2, BOX)
    assert found.certificate()["proof"]["outer"] is None
    assert eb.verify(in_format_1(found.certificate(), X**2 - X * Y)).upper == found.value


def test_a_verdict_answers():
    verdict = eb.prove(X**4 + 3 >= X * Y, BOX)
    assert eb.verify(in_format_1(verdict.certificate(), X**4 + 3 - X * Y)).lower >= 0


def test_an_unpickled_result_answers():
    found = pickle.loads(pickle.dumps(eb.minimize(X**3 - X * Y, BOX, tol="1e-2")))
    assert eb.verify(in_format_1(found.certificate(), X**3 - X * Y)).lower == found.lower


def test_a_point_in_place_of_a_costly_density_answers(monkeypatch):
    monkeypatch.setattr("exactbounds.densities.results.is_quick_to_check", lambda certificate: False)
    assert eb.handelman_bound(X**2 - X * Y, 2, BOX).certificate()["proof"]["inner"]["type"] == "point"


def written(f, domain, dual, lemmas=()):
    """A certificate of format 2 that f >= 0."""
    certificate = sample("v2-beta") | {
        "problem": {"variables": ["x", "y"], "objective": entry(f), "domain": domain},
        "claim": {"sense": "min", "lower": "0", "upper": None},
        "proof": {"dual": dual, "lemmas": list(lemmas)} | ({"reach": "1"} if "center" in domain else {}),
    }
    eb.verify(certificate)
    return with_former_fields(certificate)


def identity(facts, terms, **others):
    return {"type": "identity", "facts": facts, "terms": terms, **others}


def proved(f, proof=None):
    return {"type": "proved", "polynomial": entry(f), "proof": proof}


def term(*facts, **others):
    return {"weight": "3", "facts": list(facts), **others}


SQUARE = {"type": "box", "bounds": [["-1", "1"], ["-1", "1"]]}
DISC = {"type": "ball", "center": ["0", "0"], "radius_squared": "1"}
G = 1 - X**2 - Y**2
GRAM = {"basis": [entry(X), entry(Y)], "vectors": [[1, 2], [-1]], "dominant": [[0, 0, "2"], [1, 0, "-1"], [1, 1, "1"]]}
GRAM_SUM = 7 * X**2 - 4 * X * Y + 2 * Y**2
MIRRORED = {  # (4x - 1)^2 on [0, 1], to be taken at x = (1 - y)/2
    "hypotheses": [[entry(X), False], [entry(1 - X), False]],
    "polynomial": entry((4 * X - 1) ** 2),
    "proof": {
        "type": "subdivision",
        "box": [[0, "0", "1"]],
        "constraints": [],
        "steps": ["split 0", "split 0", "bound", "bound", "rises 0"],
    },
}
INSTANCE = {"type": "instance", "lemma": 0, "values": [entry((1 - Y) / 2)], "premises": [None, None]}
ON_DISC = {"type": "subdivision", "box": [[0, "-1", "1"], [1, "-1", "1"]], "constraints": [proved(2 * G)]}
WRITTEN = {
    "squares": (3 * GRAM_SUM * (1 - X), SQUARE, identity([proved(1 - X)], [term(0, squares=GRAM)])),
    "sides": (3 * (1 - X) * (1 + Y), SQUARE, identity([proved(1 - X), proved(1 + Y)], [term(0, 1)])),
    "constraint": (3 * G**3 + X**2, DISC, identity([proved(G)], [term(0, 0, 0)])),
    "equation": (
        X * G,
        DISC | {"type": "sphere"},
        identity([], [], equations=[{"cofactor": entry(-X), "equation": entry(-G)}]),
    ),
    "multiplier": (3 * G, DISC, identity([proved(G, ON_DISC | {"steps": ["bound 1/2"]})], [term(0)])),
    "mirrored lemma": (3 * (1 - 2 * Y) ** 2, SQUARE, identity([INSTANCE], [term(0)]), [MIRRORED]),
    "ends": (1 - X * Y + X - Y, SQUARE, {"type": "ends", "side": [0, "-1", "1"]}),
}


@pytest.mark.parametrize("name", WRITTEN)
def test_each_rule_that_has_a_form_in_format_1(name):
    assert eb.verify(in_format_1(written(*WRITTEN[name]), WRITTEN[name][0])).lower == 0


@pytest.mark.parametrize(
    ("name", "key", "instead"),
    [("v2-constraint", "outer", "dual"), ("v2-abs", "inner", "primal"), ("v2-unbounded", "inner", "primal")],
)
def test_a_problem_beyond_format_1_names_the_field_to_read(name, key, instead):
    proof = with_former_fields(sample(name))["proof"]
    with pytest.raises(KeyError, match=f'read certificate.*"{instead}"'):
        proof[key]
    assert key not in proof and proof.get(key, 7) == 7


def test_a_proof_beyond_format_1_names_the_rule():
    above = identity([proved(3 * X - 1)], [term(0, 0)])
    below = identity([proved(1 - 3 * X)], [term(0, 0)])
    split = {"type": "split", "polynomial": entry(3 * X - 1), "nonnegative": above, "negative": below}
    with pytest.raises(KeyError, match=r"the rule split.*dual"):
        written(3 * (3 * X - 1) ** 2, SQUARE, split)["proof"]["outer"]


def test_it_is_still_plain_data():
    certificate = eb.minimize(X**3 * Y + X * Y**2 - X, BOX, tol="1e-2").certificate()
    text = json.dumps(certificate)
    outer = certificate["proof"]["outer"]
    assert "outer" in certificate["proof"] and certificate["proof"].get("inner") == certificate["proof"]["primal"]
    assert "other" not in certificate["proof"] and certificate["proof"].get("other") is None
    assert json.dumps(certificate) == text and "outer" not in text and certificate == json.loads(text)
    pickled = [pickle.loads(pickle.dumps(certificate, protocol)) for protocol in (0, pickle.HIGHEST_PROTOCOL)]
    for again in (*pickled, copy.deepcopy(certificate), certificate | {"proof": certificate["proof"].copy()}):
        assert again == certificate and again["proof"]["outer"] == outer and eb.verify(again)


def test_the_proof_does_not_follow_a_changed_claim():
    found = eb.minimize(X**3 - X + Y, BOX, tol="1e-2")
    certificate = found.certificate()
    certificate["claim"]["lower"] = str(found.upper + Fraction(1, 10))
    assert certificate["proof"]["outer"] == found.certificate()["proof"]["outer"]
    with pytest.raises(eb.InvalidCertificate):
        eb.verify(in_format_1(certificate, X**3 - X + Y))
