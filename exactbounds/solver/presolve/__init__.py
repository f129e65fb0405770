"""Methods that replace a subproblem by simpler ones. The first that applies is the only one to bound it."""
