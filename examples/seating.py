"""Seat a dinner so that few who know each other are parted. The guest list is made up."""

from itertools import combinations

import numpy as np

import qaprs

CIRCLES = {"Family": 7, "Choir": 5, "Office": 6, "School": 4, "Neighbour": 3}
SEATS = {"Window": 8, "Garden": 8, "Piano": 6, "Bar": 6}

guests = [f"{circle} {k}" for circle, count in CIRCLES.items() for k in range(1, count + 1)]
ties = np.zeros((len(guests), len(guests)), int)
for i, j in combinations(range(len(guests)), 2):
    ties[i, j] = guests[i].split()[0] == guests[j].split()[0]

# Guests at one table are 0 apart, and at different tables 1, so the cost counts the ties cut.
problem = qaprs.Problem(
    ties,
    1 - np.eye(len(SEATS), dtype=int),
    items=guests,
    locations=list(SEATS),
    capacity=SEATS,
    sizes={"Family 1": 2},  # A wheelchair takes two places.
    fixed={"Family 1": "Garden"},
    near=[("Choir 1", "Office 1", 0)],  # A couple.
    apart=[("School 1", "School 2", 1)],  # Not on speaking terms.
)
result = qaprs.solve(problem, keep=3, runs=50)

for table in SEATS:
    print(
        f"{table:7}",
        ", ".join(str(guest) for guest, at in result.assignment.items() if at == table),
    )
print(f"{result.cost} of {ties.sum()} ties cut")
print("The next best plans cut", *(other.cost for other in result.alternatives[1:]))
