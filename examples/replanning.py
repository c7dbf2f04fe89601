"""Re-plan a workshop that is in use, where every move is a disruption. The data is made up."""

from pathlib import Path

import qaprs

folder = Path(__file__).parent / "workshop"
problem = qaprs.read_problem(
    folder / "trips.csv", folder / "rooms.csv", metric="manhattan", rules=folder / "rules.csv"
)
today = qaprs.read_solution(folder / "current.csv", problem)

# Today's layout breaks a new rule, so even the smallest plan has to mend that.
plans = {
    most: qaprs.solve(problem, initial=today.permutation, max_moves=most) for most in (2, 4, 8)
}
for most, plan in plans.items():
    print(f"Up to {most} moves save {1 - plan.cost / today.cost:.0%}:")
    for department, old, new in plan.moves:
        print(f"  {department:10} {old} -> {new}")

# Or say what a move is worth, in metres a day, and let the search decide how many pay.
worthwhile = qaprs.solve(problem, initial=today.permutation, move_cost=1000)
print(f"At 1,000 m a day each, {len(worthwhile.moves)} moves pay")
