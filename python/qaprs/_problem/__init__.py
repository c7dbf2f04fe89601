"""The problem to be solved, and its parts: costs, computed distances and constraints."""

from qaprs._problem.problem import Problem, check_problem
from qaprs._problem.spaces import Grid, Hierarchy, Points, Space

__all__ = ["Grid", "Hierarchy", "Points", "Problem", "Space", "check_problem"]
