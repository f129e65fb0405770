"""The thresholds of the search, each with its reason. None of them bears on soundness.

Seconds here are estimates for one core of an ordinary machine. They order the work, and limit none of it.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Settings:
    # ---- Sharing out the time

    #: A step that only starts another search, or looks at a few numbers.
    trivial_seconds: float = 1e-4
    #: One pass of exact arithmetic over a term of a polynomial.
    seconds_per_term: float = 2e-5
    #: Methods are charged their estimated cost, which makes short runs repeatable. Once a method's measured time
    #: exceeds its estimate by this much, the measurement counts instead.
    grace_seconds: float = 0.25
    #: For a search that only serves another, such as for the sign of a factor.
    side_search_seconds: float = 0.05
    #: Side searches start others. Past this many levels they rarely succeed, and their number grows exponentially.
    most_side_levels: int = 3
    #: Searches within searches. Each level takes several frames of Python's stack.
    most_depth: int = 100
    #: The search aims at this part of the tolerance, which leaves room to round the dual bound to a short number.
    aimed_part: Fraction = Fraction(7, 8)
    #: For the open cells of all subdivisions together.
    memory_bytes: int = 400_000_000
    #: Of that, for any one subdivision. Most of many parts end at once, so an equal share would starve the hard ones.
    least_memory_share: float = 0.05

    # ---- Points

    #: The search for points ends after this many rounds in a row with no better one.
    fruitless_rounds: int = 14
    #: The same within one of several ways to the answer, where points only guide the other methods.
    fruitless_side_rounds: int = 3
    #: In up to this many variables, subdivision finds the best point of a box sooner than descent from random starts.
    few_variables: int = 6
    #: Where a bound must be met exactly, precision beyond this and twice that of the coefficients has nothing to offer.
    bits_for_touching: int = 240
    #: A value this many bits below the size of the terms counts as a zero, which subdivision alone will hardly pass.
    touching_bits: int = 40
    #: The most precision for any tolerance.
    most_bits: int = 100_000
    #: A minimum that is a simple fraction is looked for within 2^-this of the primal bound, relative to its size.
    simple_level_bits: int = 20
    #: An algebraic point is recognised from this many bits, in turn. A degree d and h-bit coefficients take about d h.
    algebraic_bits: tuple[int, ...] = (160, 640)
    most_algebraic_degree: int = 12
    most_algebraic_variables: int = 12
    #: Descents outwards, each from another start.
    unboundedness_attempts: int = 18
    #: A coarse level lies this part of the gap below the primal bound, so that each success gains about one digit.
    coarse_level_part: Fraction = Fraction(1, 16)

    # ---- Bernstein coefficients

    #: Operations on the tensor of the whole box: a few seconds.
    most_tensor_work: int = 45_000_000
    #: NumPy allows 32 axes, and a batch of cells with its constraints takes some of them.
    most_tensor_axes: int = 20
    #: Coefficients in one batch of cells. It fits the cache, and outweighs the cost of calling NumPy.
    batch_coefficients: int = 150_000
    #: Nodes of one subdivision. A certificate takes about ten bytes for each.
    most_cells: int = 4_000_000
    #: Bits beyond those that resolve the slack, for the rounding errors of the halvings.
    guard_bits: int = 14
    #: Descent starts from the lowest cell after this many steps, and then at intervals that double up to the next.
    steps_before_descent: tuple[int, int] = (8, 50)
    #: Terms times variables of the homogeneous form on a simplex: about a second.
    most_barycentric_work: int = 300_000

    # ---- Other relaxations

    #: A part of a polynomial that is cut up has at most this many Bernstein coefficients, so its cells are cheap.
    part_coefficients: int = 4_096
    #: With more variables than this, subdivision of the whole seldom ends, and overlapping parts are tried as well.
    variables_for_parts: int = 8
    #: A relaxed subproblem is solved only to this part of the distance that it cannot make up anyway.
    relaxed_gap_part: Fraction = Fraction(1, 100)
    #: FLINT factors a polynomial of this size in a fraction of a second.
    most_factoring_terms: int = 5_000
    most_factoring_degree: int = 200
    most_factoring_variables: int = 20

    # ---- Presolve and reformulations

    #: Each independent block under constraints carries the whole box along, and its point is repaired with the others.
    most_block_variables: int = 400
    #: Products of terms that eliminating one variable may take. A dense equation in many variables is better kept.
    most_elimination_work: int = 50_000
    #: Terms that new variables may add to a polynomial. Each pass over more takes seconds, and no deadline stops it.
    most_added_terms: int = 50_000
    #: The search for an orthant among linear constraints tries each choice of them, with an exact linear solve.
    most_orthant_variables: int = 12
    most_orthant_choices: int = 300
    #: The proof that pyramids cover the space has 2^this leaves.
    most_pyramids: int = 10
    #: A point farther out than this is more likely on its way to infinity than a sign of the problem's scale.
    most_chart_reach: int = 64
    #: A blow-up gives up to three parts for each variable, each with a larger tensor than the whole.
    most_blow_up_variables: int = 5
    #: Each root that is removed doubles the degree, which pays only if few variables are left.
    most_variables_without_equations: int = 9

    # ---- Sums of squares

    #: On a bounded set the other methods have this long first. They end easy problems sooner than SciPy loads.
    squares_delay_seconds: float = 0.1
    #: Shorter pieces of work are joined into one step, so that choosing the next method costs little beside them.
    least_step_seconds: float = 0.005
    #: Beyond these, even the first program would be past the next limits, or beyond what floats resolve.
    most_squares_terms: int = 20_000
    most_squares_degree: int = 60
    most_squares_variables: int = 300
    #: Of one Gram matrix, and the entries of all together. An iteration then takes about ten seconds.
    most_monomials: int = 500
    most_gram_entries: int = 400_000
    #: A program with this many entries takes a few milliseconds, so nothing is gained by trying a smaller one first.
    few_gram_entries: int = 600
    #: Products of constraints in one identity. Each is a block, with a fixed cost in Python.
    most_products: int = 1_200
    #: Beyond that of the objective and the constraints. Floats seldom resolve a program that needs more.
    most_added_degree: int = 8
    #: For the matrices of one program. Only one is being solved at any level of the search.
    squares_memory_bytes: int = 600_000_000

    # ---- Branching

    #: Bisection starts once the methods for the whole have had this long.
    bisection_seconds: float = 1.0
    #: What a subproblem of bisection gets before it is divided again.
    subproblem_seconds: float = 0.5
    #: Proofs nest once for each level, and the checker follows them by recursion.
    most_branching_depth: int = 80
    #: The proofs of one tree, as bytes of a certificate. The checker takes about fifteen times as much memory.
    most_proof_bytes: int = 25_000_000

    # ---- Quadratic programs

    #: A step of the semidefinite relaxation takes a tenth of a second at this size, and it needs hundreds.
    most_semidefinite_variables: int = 800
    #: Between these sizes no other method is quicker, even on a sparse problem.
    semidefinite_alone: tuple[int, int] = (9, 125)
    #: From this size on, most of a step is spent in LAPACK, so threads can work side by side.
    variables_for_threads: int = 60
    #: All products of two constraints are looked at in each round.
    most_linear_constraints: int = 1_000
    #: A quadratic is sparse if it has at most this many products for each variable. Planar graphs have 3.
    sparse_products: int = 6
    #: With more variables than this, odd cycles may bound a sparse quadratic sooner than the semidefinite relaxation.
    variables_for_cycles: int = 100
    #: Their linear program has a column for each product. At this size it takes many seconds, and Ctrl-C has to wait.
    most_cycle_terms: int = 50_000

    # ---- Elimination

    #: Values at corners, over all tables: a second or two.
    most_table_entries: int = 1_000_000
    #: Terms of the polynomials that eliminations leave. Each stands twice in a certificate.
    most_message_terms: int = 60_000
