"""Recover how the nodes of a network were shuffled. The network is made up, at random."""

import numpy as np

import qaprs

rng = np.random.default_rng(1)
upper = np.triu(rng.random((60, 60)) < 0.15, 1)
network = upper | upper.T
shuffle = rng.permutation(60)
shuffled = network[np.ix_(shuffle, shuffle)]

# Each edge that lands on an edge counts twice, so no matching can score more than this.
perfect = int(network.sum())
options = {"maximize": True, "target": perfect, "time_limit": 10, "rng": rng}
match = qaprs.quadratic_assignment(shuffled, network, options=options)

print(f"{match.fun // 2} of {perfect // 2} edges matched")
print(f"{(match.col_ind == shuffle).sum()} of 60 nodes recovered")
