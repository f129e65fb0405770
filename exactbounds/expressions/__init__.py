"""From text and SymPy objects to expression trees, and from trees to polynomials."""
