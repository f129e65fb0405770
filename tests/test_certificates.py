"""The checker: what it accepts, what it rejects, and that it stands alone."""

import ast
import copy
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactbounds as eb
from exactbounds.certificates import check

SAMPLES = Path(__file__).parent / "samples" / "certificates"
# The true optimum of each sample, worked out by hand.
OPTIMA = {
    "beta": -2, "rational_beta": 0, "density": 0, "square": -1, "point": 0, "subdivision": -(8 / 27) ** 0.5 * 2,
    "multipliers": 27**0.5 / 16, "ray": -(3**0.5), "squares": 0, "barycentric": 0, "vanishes": 1, "image": 0,
}  # fmt: skip


def sample(name):
    return json.loads((SAMPLES / f"v1-{name}.json").read_text())


def changed(name, path, new):
    certificate = record = sample(name)
    *keys, last = [int(key) if key.lstrip("-").isdigit() else key for key in path.split(".")]
    for key in keys:
        record = record[key]
    record[last] = new(record[last]) if callable(new) else new
    return certificate


def nudged(amount):
    return lambda text: str(Fraction(text) + Fraction(amount))


@pytest.mark.parametrize("name", OPTIMA)
def test_saved_certificates_of_version_1_verify(name):
    claim = eb.verify(SAMPLES / f"v1-{name}.json")
    assert claim == sample(name)["claim"] and sample(name)["version"] == 1
    assert claim.lower is None or claim.lower <= OPTIMA[name]
    assert OPTIMA[name] <= claim.upper + 1e-15


def test_the_claim_names_the_polynomial_and_the_domain():
    words = eb.verify(sample("beta")).statement
    assert "f = x^2*y - x" in words and "(x, y) in the box [-1, 2] x [0, 1]" in words


@pytest.mark.parametrize("name", OPTIMA)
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
        ("subdivision", "proof.outer.terms.0.reason", {"type": "barycentric"}, "need a simplex"),
        ("subdivision", "proof.outer.terms.0.reason", {"type": "vanishes"}, "does not vanish"),
        ("subdivision", "proof.outer.terms", [], "do not add up"),
        ("subdivision", "problem.domain.bounds.1.0", "-30", "step"),
        ("subdivision", "problem.objective.0.0", nudged("-1/1000"), "lower bound"),
        ("multipliers", STEPS, replacing("bound ", "bound -"), "multiplier is not allowed"),
        ("multipliers", "proof.outer.reach", "9/10", "reach"),
        ("multipliers", "proof.outer.terms.0.reason.use_constraint", False, "step"),
        ("squares", "proof.outer.terms.-1.root.0.0", nudged(1), "do not add up"),
        ("vanishes", "problem.domain.type", "ball", "does not vanish"),
        ("image", "problem.domain.matrix.0.0", "-5", "bound"),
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


@pytest.mark.parametrize(
    "certificate",
    [
        huge_tensor(),
        changed("density", "proof.inner.eta.0", "1000000000"),
        changed("density", "proof.inner.eta", ["900", "900"]),
        changed("square", "proof.inner.root", [["1", [[0, 9000]]]]),
        changed("beta", "problem.objective.0.1.0.1", 10**9),
        changed("point", "problem.domain.dimension", 10**9),
    ],
)
def test_a_tiny_file_cannot_ask_for_huge_work(certificate):
    with pytest.raises(eb.InvalidCertificate, match=r"too much work|above 2000|whole number from"):
        eb.verify(certificate)


def test_effort_raises_the_allowance(monkeypatch):
    monkeypatch.setattr(check, "BASE_WORK", 100)
    monkeypatch.setattr(check, "WORK_PER_BYTE", 0)
    with pytest.raises(eb.InvalidCertificate, match="effort"):
        eb.verify(sample("beta"))
    assert eb.verify(sample("beta"), effort=10**6).upper == Fraction(-427, 286)


def places(record):
    for key, item in record.items() if isinstance(record, dict) else enumerate(record):
        yield record, key
        if isinstance(item, (dict, list)):
            yield from places(item)


JUNK = [
    None,
    True,
    0,
    1,
    -1,
    3,
    2.5,
    "",
    "0",
    "1",
    "-1",
    "1/3",
    "x",
    "bound",
    "split 0",
    "outside",
    "ball",
    [],
    {},
    [[]],
    ["1"],
]


@settings(max_examples=400)
@given(st.data(), st.sampled_from(sorted(OPTIMA)))
def test_damage_gives_a_true_claim_or_a_rejection(data, name):
    certificate = sample(name)
    for _ in range(data.draw(st.integers(1, 2))):
        record, key = data.draw(st.sampled_from(list(places(certificate))))
        if data.draw(st.booleans()):
            record[key] = copy.deepcopy(data.draw(st.sampled_from(JUNK)))
        else:
            del record[key]
    try:
        claim = eb.verify(certificate)
    except eb.InvalidCertificate as error:
        assert str(error)
    else:
        if certificate["problem"] == sample(name)["problem"]:
            assert (claim.lower is None or claim.lower <= OPTIMA[name]) and (
                claim.upper is None or OPTIMA[name] <= claim.upper + 1e-15
            )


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
