"""Good feasible points: floats propose them, and exact values decide."""
