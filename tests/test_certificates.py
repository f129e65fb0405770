"""The checker: what it accepts, what it rejects, and that it stands alone."""

import ast
import copy
import json
import pickle
import subprocess
import sys
from fractions import Fraction
from math import inf
from pathlib import Path

import pytest
from certificate_cases import FALSE_SAMPLES, OPTIMA, SAMPLES, TRIALS, false_samples
from certificate_cases import sample as any_sample
from hypothesis import given, settings
from hypothesis import strategies as st

import exactbounds as eb
from exactbounds.certificates import check
from exactbounds.cli.run import run

VERSION_1 = [name.removeprefix("v1-") for name in OPTIMA if name.startswith("v1-")]


def sample(name):
    return any_sample(name if name in OPTIMA else f"v1-{name}")


def changed(name, path, new):
    certificate = record = sample(name)
    *keys, last = [int(key) if key.lstrip("-").isdigit() else key for key in path.split(".")]
    for key in keys:
        record = record[key]
    record[last] = new(record[last]) if callable(new) else new
    return certificate


def nudged(amount):
    return lambda text: str(Fraction(text) + Fraction(amount))


@pytest.mark.parametrize("trial", TRIALS)
def test_the_checker_agrees_with_independent_results(trial):
    TRIALS[trial](check)


@pytest.mark.parametrize(("name", "why", "complaint"), false_samples())
def test_false_certificates_are_rejected(name, why, complaint):
    with pytest.raises(eb.InvalidCertificate, match=complaint) as caught:
        eb.verify(FALSE_SAMPLES / f"{name}.json")
    assert not isinstance(caught.value, eb.OutOfEffort), why


def test_every_sample_is_listed_and_every_rule_has_one():
    assert {path.stem for path in SAMPLES.glob("*.json")} == set(OPTIMA)
    assert {path.stem for path in FALSE_SAMPLES.glob("*.json")} == {name for name, *_ in false_samples()}
    entries = [(key, record[key]) for name in OPTIMA if name[:2] != "v1" for record, key in places(sample(name))]
    types = {value for key, value in entries if key == "type"}
    for kind in ("expression", "term", "formula", "dual", "law", "primal"):
        assert types >= check.VARIANTS[kind].keys()
    statuses = {value for key, value in entries if key == "status"}
    assert statuses == {"proved", "refuted", "vacuous", "feasible", "infeasible", "unbounded"}


@pytest.mark.parametrize("name", OPTIMA)
def test_the_claim_equals_that_of_the_certificate(name):
    claim, entry = eb.verify(SAMPLES / f"{name}.json"), sample(name)["claim"]
    assert claim == entry == pickle.loads(pickle.dumps(claim))
    assert (claim.status, claim.relation) == (entry.get("status"), entry.get("relation"))


def test_a_claim_that_spells_out_null():
    certificate = changed("v2-ends", "claim", lambda claim: claim | {"status": None})
    assert eb.verify(certificate) == certificate["claim"]


def test_a_claim_with_the_state_that_the_release_pickled():
    claim = eb.Claim.__new__(eb.Claim)
    vars(claim).update(sense="max", lower=Fraction(1, 2), upper=None, statement="1/2 <= max f\nwhere f = x")
    claim = pickle.loads(pickle.dumps(claim))
    assert claim == {"sense": "max", "lower": "1/2", "upper": None} and claim.status is claim.relation is None
    assert repr(claim) == "<Claim: 1/2 <= max f>"


def test_how_claims_are_shown():
    assert repr(eb.verify(sample("v2-abs"))) == "<Claim: 1 <= sup f <= 1>"
    assert eb.verify(sample("v2-ends"))._repr_latex_() == r"$-2 \le \min f \le -2$"
    assert repr(eb.verify(sample("v2-split"))) == "<Claim, proved: x^2 + 1 > x for all (x) in R^1>"
    assert repr(eb.verify(sample("v2-infeasible"))).startswith(
        "<Claim, infeasible: there is no point (x, y) in R^2 with"
    )
    view = eb.verify(changed("v2-refuted", "problem.variables.0", "$<b>"))._repr_latex_()
    assert view.startswith(r"$\text{refuted: }") and r"\${<}b{>}" in view


@pytest.mark.parametrize("name", VERSION_1)
def test_a_tighter_claim_is_rejected_and_a_weaker_one_is_not(name):
    claim = sample(name)["claim"]
    for side, sign in (("lower", 1), ("upper", -1)):
        if claim[side] is not None:
            assert eb.verify(changed(name, f"claim.{side}", nudged(-sign)))
            with pytest.raises(eb.InvalidCertificate, match=f"{side} bound"):
                eb.verify(changed(name, f"claim.{side}", nudged(Fraction(sign, 900))))


STEPS = "proof.outer.terms.0.reason.steps"


def replacing(old, new):
    return lambda steps: [step.replace(old, new) for step in steps]


@pytest.mark.parametrize(
    ("name", "path", "new", "complaint"),
    [
        ("beta", "version", 2, "version"),
        ("beta", "version", True, "version"),
        ("beta", "format", "other", "format"),
        ("beta", "claim.lower", "-100", "lower bound"),
        ("beta", "claim.upper", None, "nothing is claimed"),
        ("beta", "claim.upper", 5, "rational number"),
        ("beta", "claim.upper", "1/0", "rational number"),
        ("beta", "claim.sense", "max", "upper bound"),
        ("beta", "problem.objective.0.0", nudged("1/1000"), "does not reach"),
        ("beta", "problem.objective.0.1.0.1", -1, "exponent"),
        ("beta", "problem.objective.0.1.0.0", 2, "variable"),
        ("beta", "problem.objective", lambda terms: terms * 2, "twice"),
        ("beta", "problem.variables", ["x", "x"], "distinct"),
        ("beta", "problem.domain.bounds.0", ["2", "-1"], "reversed"),
        ("beta", "problem.domain.bounds.0.1", "1", "does not reach"),
        ("beta", "problem.domain", {"type": "standard simplex", "dimension": 2}, "need a box"),
        ("beta", "proof.inner.eta.1", "-1/2", "negative"),
        ("beta", "proof.inner.power", "-1", "negative"),
        ("beta", "proof.inner.eta", ["9"], "2 entries"),
        ("density", "proof.inner.frame.0.0", "1/2", "frame"),
        ("density", "proof.inner.beta.0", "1/2", "whole"),
        ("square", "proof.inner.root", [], "vanishes"),
        ("point", "proof.inner.parameters.0", "-1/100", "outside"),
        ("multipliers", "proof.inner.parameters.0", "2", "outside"),
        ("vanishes", "proof.inner.parameters", ["1/2", "0"], "outside"),
        ("ray", "problem.domain.type", "ball", "sphere"),
        ("ray", "proof.inner.parameters", ["0", "0"], "direction"),
        ("subdivision", STEPS, lambda steps: steps[:-1], "leaf is missing"),
        ("subdivision", STEPS, lambda steps: [*steps, "bound"], "no cell left"),
        ("subdivision", STEPS, ["bound"], "step 0: a Bernstein coefficient is negative"),
        ("subdivision", STEPS, ["outside"], "may meet"),
        ("subdivision", STEPS, ["rises 0"], "side where"),
        ("subdivision", STEPS, ["split 0", "falls 0", "rises 0"], "not strictly monotone"),
        ("subdivision", STEPS, ["bound 1"], "multiplier is not allowed"),
        ("subdivision", STEPS, replacing("split 1", "split 2"), "not listed"),
        ("subdivision", "proof.outer.terms.0.reason.variables", [0], "not listed"),
        ("subdivision", "proof.outer.terms.0.reason", {"type": "termwise"}, "less than 0"),
        ("subdivision", "proof.outer.terms.0.reason", {"type": "barycentric"}, "a box has no constraint"),
        ("subdivision", "proof.outer.terms.0.reason", {"type": "vanishes"}, "equation is not known"),
        ("subdivision", "proof.outer.terms", [], "do not add up"),
        ("subdivision", "problem.domain.bounds.1.0", "-30", "step"),
        ("subdivision", "problem.objective.0.0", nudged("-1/1000"), "lower bound"),
        ("multipliers", STEPS, replacing("bound ", "bound -"), "multiplier is not allowed"),
        ("multipliers", "proof.outer.reach", "9/10", "reach"),
        ("multipliers", "proof.outer.terms.0.reason.use_constraint", False, "step"),
        ("squares", "proof.outer.terms.-1.root.0.0", nudged(1), "do not add up"),
        ("vanishes", "problem.domain.type", "ball", "equation is not known"),
        ("image", "problem.domain.matrix.0.0", "-5", "bound"),
        ("image", "problem.domain.matrix", [], "needs a coordinate"),
        ("image", "problem.domain.offset", [], "offset must have"),
        ("beta", "problem.domain.bounds.0.0", None, "no infinite sides"),
        ("v2-feasible", "proof.primal", None, "proof is missing"),
        ("v2-feasible", "claim.upper", None, "every other proof needs one"),
        ("v2-refuted", "proof.primal", None, "proof is missing"),
        ("v2-split", "claim.lower", None, "lower bound: it is missing"),
        ("v2-lemma", "proof.dual.facts.0.lemma", 1, "before it is proved"),
        ("v2-lemma", "proof.dual.facts.0.values", [], "has no value"),
        ("v2-lemma", "proof.dual.terms.0.facts", [1], "not listed"),
        ("v2-abs", "proof.dual.disjunction", 1, "no such disjunction"),
        ("v2-abs", "problem.objective.of.0.0.1.0.0", 1, "has no name"),
        ("v2-min-max", "problem.objective.of.0.of", [], "needs an argument"),
        ("v2-squares", "proof.dual.terms.0.squares.dominant.0.0", 2, "lower triangle"),
        ("v2-squares", "proof.dual.terms.0.squares.vectors.0.0", 1.0, "integer"),
        ("v2-rounding", "proof.dual.unit", "0", "unit is not positive"),
    ],
)
def test_corruption_is_rejected_by_name(name, path, new, complaint):
    with pytest.raises(eb.InvalidCertificate, match=complaint):
        eb.verify(changed(name, path, new))


def huge_tensor():
    monomial = [[index, 9] for index in range(20)]
    reason = {"type": "subdivision", "variables": list(range(20)), "use_constraint": False, "steps": ["bound"]}
    term = {"root": [["1", []]], "factor": [["1", monomial]], "times_constraint": False, "reason": reason}
    domain = {"type": "box", "bounds": [["0", "1"]] * 20}
    problem = {"variables": [f"x{i}" for i in range(20)], "objective": [["1", monomial]], "domain": domain}
    return sample("point") | {
        "problem": problem,
        "claim": {"sense": "min", "lower": "0", "upper": None},
        "proof": {"outer": {"terms": [term]}},
    }


def with_objective(expression, names="xy"):
    domain = {"type": "box", "bounds": [["1", "2"]] * len(names)}
    return sample("v2-power") | {"problem": {"variables": list(names), "objective": expression, "domain": domain}}


def power(base, exponent):
    return {"type": "^", "of": [base], "exponent": exponent}


def sum_of(*variables):
    return [["1", [[j, 1]]] for j in variables]


def nested_splits(depth):
    proof = None
    for _ in range(depth):
        proof = {"type": "split", "polynomial": [], "nonnegative": proof}
    return changed("v2-split", "proof.dual", proof)


@pytest.mark.parametrize(
    "certificate",
    [
        huge_tensor(),
        nested_splits(2000),
        with_objective(power(sum_of(*range(8)), 2000), "abcdefgh"),
        with_objective(power([["3", []]], 10**9)),
        with_objective(power(power(sum_of(0, 1), 2000), 2000)),
        with_objective({"type": "*", "of": [power(sum_of(j, j + 1, j + 2), 25) for j in (0, 3)]}, "abcdef"),
        changed("v2-power", "problem.objective", power(power(sum_of(0), 10**4), 10**4))
        | {"claim": sample("v2-beta")["claim"], "proof": {"primal": {"type": "point", "parameters": ["4", "2"]}}},
        changed("density", "proof.inner.eta.0", "1000000000"),
        changed("density", "proof.inner.eta", ["900", "900"]),
        changed("square", "proof.inner.root", [["1", [[0, 9000]]]]),
        changed("beta", "problem.objective.0.1.0.1", 10**9),
        changed("point", "problem.domain.dimension", 10**9),
    ],
)
def test_a_tiny_file_cannot_ask_for_huge_work(certificate, monkeypatch):
    # With little memory allowed, a product of modest size shows the refusal.
    monkeypatch.setattr(check, "BASE_MEMORY", 10**7)
    monkeypatch.setattr(check, "MEMORY_PER_BYTE", 0)
    with pytest.raises(eb.InvalidCertificate, match=r"too much|too large|above 2000|whole number from"):
        eb.verify(certificate)


def test_running_out_of_effort_is_no_rejection(tmp_path, capsys):
    path = tmp_path / "c.json"
    path.write_text(json.dumps(huge_tensor()))
    with pytest.raises(eb.OutOfEffort):
        eb.verify(path)
    assert run(["verify", str(path), "--json"]) == check.main([str(path)]) == 3
    printed = capsys.readouterr()
    assert json.loads(printed.out)["out_of_effort"] and printed.err.count("not checked: ") == 2
    assert run(["verify", str(FALSE_SAMPLES / "v2-leaf-missing.json")]) == 1


def test_the_command_prints_the_whole_theorem(capsys):
    assert run(["verify", str(SAMPLES / "v2-quotient.json")]) == 0
    expected = "verified: x + 1/x >= 2 for all (x) in R^1 with x > 0 with x != 0, for it to be defined"
    assert capsys.readouterr().out.split() == expected.split()


@pytest.mark.parametrize(
    ("f", "domain", "power", "kind"),
    [
        ("x*y", eb.Simplex("x y", [(0, 0), (2, 1), (1, 3)]), 5, "density"),
        ("x*y", eb.Simplex("x y", [(0, 0), (2, 1), (1, 3)]), 1000, "point"),
        ("x*y + x", eb.Ball("x y"), 1500, "point"),
        ("x*y + x", eb.Sphere("x y", radius_squared=3), 1500, "ray"),
        ("x^2 + y^2", eb.Sphere("x y", radius_squared=3), 1500, "ray"),
    ],
)
def test_a_costly_density_is_certified_by_a_point(f, domain, power, kind):
    bound = eb.handelman_bound(f, 1, domain, power=power, time_limit=0.3)
    certificate = bound.certificate()
    assert eb.verify(certificate).upper == bound.value
    assert certificate["proof"]["primal"]["type"] == kind or not bound.optimal


def test_a_costly_square_is_certified_by_a_point(monkeypatch):
    bound = eb.sos_bound("x^3*y - x", 6, eb.Ball("x y"))
    assert bound.certificate()["proof"]["primal"]["type"] == "square"
    monkeypatch.setattr(check, "BASE_WORK", 20_000)
    monkeypatch.setattr(check, "WORK_PER_BYTE", 0)
    assert bound.certificate()["proof"]["primal"]["type"] == "point"
    assert eb.verify(bound.certificate()).upper == bound.value


def test_effort_raises_the_allowance(monkeypatch):
    monkeypatch.setattr(check, "BASE_WORK", 100)
    monkeypatch.setattr(check, "WORK_PER_BYTE", 0)
    with pytest.raises(eb.OutOfEffort, match="effort"):
        eb.verify(sample("beta"))
    assert eb.verify(sample("beta"), effort=10**6).upper == Fraction(-427, 286)


def places(record):
    for key, item in record.items() if isinstance(record, dict) else enumerate(record):
        yield record, key
        if isinstance(item, (dict, list)):
            yield from places(item)


@pytest.mark.parametrize("name", OPTIMA)
def test_unknown_fields_are_rejected_everywhere(name):
    certificate = sample(name)
    for record in {id(record): record for record, _ in places(certificate) if isinstance(record, dict)}.values():
        record["note"] = None
        with pytest.raises(eb.InvalidCertificate, match="'note' is unknown"):
            eb.verify(certificate)
        del record["note"]


JUNK = [None, True, 0, 1, 2, -1, 3, 2.5, "", "0", "1", "-1", "1/3", "x", [], {}, [[]], ["1"], [["-1", [[2, 2]]]]]
JUNK += ["bound", "split 0", "outside", "ball", "max", ">", "<=", "proved", "refuted", "infeasible", "unbounded"]


def is_true(claim, optimum):
    sign = 1 if claim.sense == "min" else -1
    by_status = {"infeasible": sign * optimum == inf, "unbounded": sign * optimum == -inf, None: True}
    by_status |= {"vacuous": by_status["infeasible"], "feasible": not by_status["infeasible"]}
    by_status |= {
        "proved": sign * optimum >= 0,
        "refuted": sign * optimum < 0 or (optimum == 0 and "=" not in str(claim.relation)),
    }
    is_above = claim.lower is None or claim.lower <= optimum + 1e-15
    return by_status[claim.status] and is_above and (claim.upper is None or optimum - 1e-15 <= claim.upper)


@settings(max_examples=max(800, settings().max_examples))
@given(st.data(), st.sampled_from(sorted(OPTIMA)))
def test_damage_gives_a_true_claim_or_a_rejection(data, name):
    certificate, original = sample(name), sample(name)
    own_parts = [record[key] for record, key in places(original)]
    for _ in range(data.draw(st.integers(1, 2))):
        record, key = data.draw(st.sampled_from(list(places(certificate))))
        if data.draw(st.integers(0, 2)):
            record[key] = copy.deepcopy(data.draw(st.sampled_from(JUNK) | st.sampled_from(own_parts)))
        else:
            del record[key]
    try:
        claim = eb.verify(certificate)
    except eb.InvalidCertificate as error:
        assert str(error)
    else:
        if certificate["problem"] == original["problem"] and claim.sense == original["claim"]["sense"]:
            assert is_true(claim, OPTIMA[name])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_certificates_saved_by_a_windows_editor(tmp_path, encoding):
    text = json.dumps(changed("subdivision", "problem.variables.0", "é"), indent=2, ensure_ascii=False)
    (tmp_path / "c.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert "é" in eb.verify(tmp_path / "c.json").statement


@pytest.mark.parametrize(
    "text", ["", "[]", "[" * 100_000, '{"version": 1, "version": 1}', '{"version": ' + "9" * 5000 + "}"]
)
def test_files_that_are_no_certificates(tmp_path, text):
    (tmp_path / "c.json").write_text(text)
    with pytest.raises(eb.InvalidCertificate):
        eb.verify(tmp_path / "c.json")


def test_the_checker_stands_alone(tmp_path):
    source = Path(check.__file__).read_text()
    imported = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            imported |= (
                {alias.name for alias in node.names}
                if isinstance(node, ast.Import)
                else {"." * node.level + node.module}
            )
    assert {name.removesuffix(".abc") for name in imported} <= sys.stdlib_module_names
    (tmp_path / "check.py").write_text(source)
    (tmp_path / "bad.json").write_text(json.dumps(changed("subdivision", STEPS, ["bound"])))
    files = (SAMPLES / "v1-subdivision.json", "bad.json", "missing.json")
    runs = [
        subprocess.run([sys.executable, "-I", "-S", "check.py", file], cwd=tmp_path, capture_output=True, text=True)
        for file in files
    ]
    assert [run.returncode for run in runs] == [0, 1, 2]
    assert runs[0].stdout.startswith("verified: ") and "step 0" in runs[1].stderr
