"""Two-sided bounds on the optimum, and proofs of inequalities."""
