"""Certificates with integers that are refused for their form or their size. The false ones are among the samples."""

import pytest
from certificate_cases import sample

import exactbounds as eb

K = [["1", [[0, 1]]]]
FOR_ALL = sample("v3-induction")["problem"]["hypotheses"][-1]
UNDEFINED_RANGE = {"type": ">=", "of": [{"type": "/", "of": [K, {"type": "index", "name": "j", "of": []}]}, []]}


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"hypotheses": [{"type": "or", "of": [FOR_ALL]}]}, "not allowed here"),
        ({"hypotheses": [FOR_ALL | {"of": [FOR_ALL | {"index": "j"}] * 2}]}, "not allowed here"),
        ({"hypotheses": [FOR_ALL | {"of": [FOR_ALL["of"][0], FOR_ALL]}]}, "name of an index is taken"),
        ({"hypotheses": [FOR_ALL | {"of": [UNDEFINED_RANGE, FOR_ALL["of"][1]]}]}, "range may be undefined"),
        ({"hypotheses": [FOR_ALL["of"][1]]}, "not bound"),
        ({"objective": None, "conclusion": FOR_ALL}, "relation is unknown"),
        ({"sequences": ["a", "k"]}, "distinct"),
        ({"sequences": []}, "not listed"),
        ({"integers": [0, 1]}, "has no name"),
    ],
)
def test_a_malformed_problem_is_rejected(changes, complaint):
    certificate = sample("v3-induction")
    certificate["problem"] |= changes
    with pytest.raises(eb.InvalidCertificate, match=complaint):
        eb.verify(certificate)


def test_a_sum_cannot_capture_the_index_of_a_recurrence():
    certificate = sample("v3-recurrence")
    (recurrence,) = certificate["proof"]["primal"]["sequences"]
    terms = certificate["proof"]["terms"]
    index = [["1", [[recurrence["variable"], 1]]]]
    terms.append({"type": "sum", "variable": 99, "of": [index, recurrence["following"], [], [["5", []]]]})
    recurrence["following"] = [["1", [[99, 1]]]]
    with pytest.raises(eb.InvalidCertificate, match="index of the recurrence is captured"):
        eb.verify(certificate)


@pytest.mark.parametrize(
    ("name", "part"), [*(("v3-discrete-values", part) for part in ("sum", "factorial", "power")), ("v3-recurrence", "")]
)
def test_a_huge_index_is_too_much_work(name, part):
    certificate = sample(name)
    huge = [[str(10**12), []]]
    arguments = {"sum": [K, [], K], "factorial": [K], "power": [[["3", []]], K]}
    if part:
        certificate["problem"]["objective"] = {"type": part, "of": arguments[part]} | (
            {"index": "i"} if part == "sum" else {}
        )
    certificate["problem"]["hypotheses"][0]["of"][1] = huge
    certificate["proof"]["primal"]["values"] = [[0, huge]]
    with pytest.raises(eb.OutOfEffort):
        eb.verify(certificate)
