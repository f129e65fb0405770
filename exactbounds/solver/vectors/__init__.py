"""Claims about vectors, which are claims about their Gram matrix."""
