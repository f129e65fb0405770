"""Branch and bound: the loop, and one file for each rule that divides a subproblem."""
