"""How long Coq takes over exported proofs:  python benchmarks/export.py [CASE ...] [--problems FOLDER]

The folder adds the claims of its touching.json, and boxqp/spar020-100-1.in. Plain coqc checks each file, with the
checker and its proof of soundness. The output is the table of docs/coq.rst, in CPU seconds. The exit status is 1 if a
target is missed.
"""

import argparse
import contextlib
import io
import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from time import process_time

import problems
from run import header, missed, row, seconds_text

import exactbounds as eb
from exactbounds.cli import main

TARGET, BOXQP_TARGET = 30, 120  # seconds
BOXQP = "spar020-100-1"


def commands(folder):
    """The command that writes each certificate, and the target. The first shows what the fixed part costs."""
    yield "a trivial claim", ["minimize", "x"], TARGET
    for name, (sense, objective, box, _) in problems.CLASSIC.items():
        sides = [f"--box={variable}={low}:{high}" for variable, (low, high) in box.items()]
        yield name, [f"{sense}imize", objective, *sides], TARGET
    if folder:
        for case in json.loads((folder / "touching.json").read_text()):
            yield case["name"], ["prove", case["claim"], *case["flags"]], TARGET
        yield BOXQP, ["solve", str(folder / "boxqp" / f"{BOXQP}.in")], BOXQP_TARGET


def children_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(function, *arguments):
    began = process_time()
    return function(*arguments), seconds_text(process_time() - began)


def run_case(name, command, target, folder):
    proof = folder / "proof.json"
    claim = folder / "Claim.v"
    with contextlib.redirect_stdout(io.StringIO()):
        status = main([*command, "--certificate", str(proof)])
    if status > 1:
        row(name, "not solved", "", "", "", target, ok=False)
        return
    _, verifying = timed(eb.verify, proof)
    text, exporting = timed(eb.to_coq, proof)
    claim.write_text(text)
    began = children_seconds()
    is_accepted = subprocess.run(["coqc", claim.name], cwd=folder, stdout=subprocess.DEVNULL).returncode == 0
    seconds = children_seconds() - began
    outcome = seconds_text(seconds) if is_accepted else "rejected"
    row(name, verifying, exporting, len(text) // 1000, outcome, target, ok=is_accepted and seconds <= target)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", metavar="CASE", help="names from the table; by default all")
    parser.add_argument("--problems", type=Path, metavar="FOLDER", help="the folder of public problem files")
    given = parser.parse_args()
    cases = list(commands(given.problems))
    for unknown in set(given.cases) - {name for name, _, _ in cases}:
        parser.error(f"there is no case {unknown!r}")
    header("case", "verify", "export", "file (kB)", "coqc", "target")
    for case in cases:
        if case[0] in given.cases or not given.cases:
            with tempfile.TemporaryDirectory() as scratch:
                run_case(*case, Path(scratch))
    print(f"\nMissed: {'; '.join(missed)}" if missed else "\nAll targets are met.")
    sys.exit(bool(missed))
