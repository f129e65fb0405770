"""The order that the sparse engine and the solver share, against graphs of known treewidth."""

from itertools import combinations

import pytest

from exactbounds.core.elimination_order import elimination_order


def on_edges(edges):
    return {((min(edge), 1), (max(edge), 1)): 1 for edge in edges}


@pytest.mark.parametrize(
    ("edges", "treewidth"),
    [
        ([], 0),
        ([(i, (i - 1) // 2) for i in range(1, 12)], 1),
        ([(i, (i + 1) % 12) for i in range(12)], 2),
        ([(i, j) for i, j in combinations(range(12), 2) if j - i <= 3], 3),
        (list(combinations(range(12), 2)), 11),
    ],
)
def test_each_variable_goes_once_and_meets_few_others(edges, treewidth):
    buckets = list(elimination_order(on_edges(edges), range(12)))
    assert sorted(j for bucket in buckets for j in bucket.eliminated) == list(range(12))
    assert max(len(bucket.variables) for bucket in buckets) == treewidth + 1
    assert all(any(set(edge) <= set(bucket.variables) for bucket in buckets) for edge in edges)


def test_in_the_given_order_the_centre_of_a_star_joins_all_its_leaves():
    star = on_edges((0, leaf) for leaf in range(1, 5))
    assert list(elimination_order(star, range(5), by_degree=False)) == [([0, 1, 2, 3, 4], [])]
