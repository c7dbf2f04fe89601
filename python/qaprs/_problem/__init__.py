"""The problem to be solved, and its parts: costs, computed distances and constraints."""

from qaprs._problem.floor import FloorProblem
from qaprs._problem.groups import Groups
from qaprs._problem.network import Network
from qaprs._problem.pairwise import PairwiseProblem
from qaprs._problem.problem import Problem, check_problem
from qaprs._problem.rule_rows import RuleRow, rule_kind
from qaprs._problem.spaces import Grid, Hierarchy, Points, Space

__all__ = [
    "FloorProblem",
    "Grid",
    "Groups",
    "Hierarchy",
    "Network",
    "PairwiseProblem",
    "Points",
    "Problem",
    "RuleRow",
    "Space",
    "check_problem",
    "rule_kind",
]
