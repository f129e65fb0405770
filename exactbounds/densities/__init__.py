"""Upper bounds on the minimum: one file for each hierarchy, and the densities and points that go with them."""
