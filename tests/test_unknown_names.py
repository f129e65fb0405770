"""A function, rule or node that some part does not know is an error there, and is never taken for another."""

from fractions import Fraction
from math import inf
from typing import NamedTuple

import pytest
from certificate_cases import sample

import exactbounds as eb
from exactbounds.certificates import check
from exactbounds.certificates.coq.theorem import Theorem
from exactbounds.expressions.expression import Expression
from exactbounds.expressions.tree import Call, Name, Sum


class Strange(NamedTuple):
    inner: object


def test_the_solver_refuses_an_unknown_function():
    with pytest.raises(eb.InputError, match="gamma"):
        eb.minimize(Expression(Call("gamma", (Name("x"),))))


def test_the_solver_refuses_an_unknown_node():
    with pytest.raises((TypeError, AttributeError), match="Strange"):
        eb.minimize(Expression(Sum((Name("x"), Strange(Name("x"))))))


@pytest.mark.parametrize(
    ("kind", "name", "place"),
    [
        ("expression", "v2-abs", lambda c: c["problem"]["objective"]),
        ("formula", "v2-vacuous", lambda c: c["problem"]["hypotheses"][0]),
        ("domain", "v2-ray", lambda c: c["problem"]["domain"]),
        ("dual", "v2-split", lambda c: c["proof"]["dual"]),
        ("fact", "v2-lemma", lambda c: c["proof"]["dual"]["facts"][0]),
        ("primal", "v2-refuted", lambda c: c["proof"]["primal"]),
        ("reason", "v1-squares", lambda c: c["proof"]["outer"]["terms"][0]["reason"]),
    ],
)
def test_the_checker_rejects_a_name_that_only_its_grammar_has(kind, name, place, monkeypatch):
    certificate = sample(name)
    node = place(certificate)
    monkeypatch.setitem(check.VARIANTS[kind], "gamma", check.VARIANTS[kind][node["type"]])
    node["type"] = "gamma"
    with pytest.raises(eb.InvalidCertificate, match="is unknown"):
        eb.verify(certificate)


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("v2-abs", lambda c: c.problem.objective),
        ("v2-vacuous", lambda c: c.problem.hypotheses[0]),
        ("v2-split", lambda c: c.proof.dual),
        ("v2-lemma", lambda c: c.proof.dual.facts[0]),
        ("v2-refuted", lambda c: c.proof.primal),
    ],
)
def test_the_export_refuses_a_name_that_it_does_not_know(name, place):
    record, problem = check.parsed(sample(name))
    place(record).type = "gamma"
    with pytest.raises(eb.InputError, match=r"cannot export .* 'gamma'"):
        Theorem(record, problem)


@pytest.mark.parametrize(("exponent", "least"), [(2**53 + 1, -inf), (2**53 + 2, 0)])
def test_a_long_exponent_keeps_its_parity(exponent, least):
    math = check.Arithmetic({}, 10**40)
    facts = check.Facts(math, check.box_formula([(0, None, Fraction(0))]))
    assert facts.range_of_power(0, exponent)[0] == least
