"""Methods that restate a subproblem in a form that may suit the relaxations better, and run beside them."""
