"""The dense engine: ``halves`` writes all candidates as a matrix product, ``scan`` cuts that into jobs, and ``pruning``
skips the blocks that cannot hold the least entry."""
