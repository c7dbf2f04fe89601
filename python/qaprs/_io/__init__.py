"""Problems and solutions in files."""

from qaprs._io.assemble import constrain, read_problem
from qaprs._io.dat import read
from qaprs._io.labels import Equation
from qaprs._io.options import DISTANCE_FORMATS, FLOW_FORMATS, METRICS
from qaprs._io.output import check_writable, csv_text, write_atomically
from qaprs._io.pictures import check_picture, write_picture
from qaprs._io.solution import Solution
from qaprs._io.solution_files import check_output, read_solution, write_solution

__all__ = [
    "DISTANCE_FORMATS",
    "FLOW_FORMATS",
    "METRICS",
    "Equation",
    "Solution",
    "check_output",
    "check_picture",
    "check_writable",
    "constrain",
    "csv_text",
    "read",
    "read_problem",
    "read_solution",
    "write_atomically",
    "write_picture",
    "write_solution",
]
