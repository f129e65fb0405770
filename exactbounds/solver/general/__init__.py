"""The general solver: propagate bounds, relax linearly, and branch, with an exact proof of each leaf."""
