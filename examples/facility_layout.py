"""Lay out a workshop so that its trips are as short as can be. The data is made up."""

from pathlib import Path

import qaprs

folder = Path(__file__).parent / "workshop"
problem = qaprs.read_problem(
    folder / "trips.csv",
    folder / "rooms.csv",
    metric="manhattan",
    fixed={"Dock": "A1"},
    forbidden=[("Painting", "B2")],  # An inner room has no vent.
)
today = qaprs.read_solution(folder / "current.csv", problem)
result = qaprs.solve(problem, initial=today.permutation)

for department, room in result.assignment.items():
    print(f"{department:10} {room}")
print(f"{result.cost:,.0f} m a day, down from {today.cost:,.0f} m")
