"""Points for problems with vectors: by descent in coordinates, and by semidefinite programs in the Gram matrix."""
