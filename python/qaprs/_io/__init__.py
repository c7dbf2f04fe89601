"""Problems and solutions in files.

The modules here serve all the folders. Of those, `problems` and `solutions` import `formats`, which
imports `tables`, which imports `cells`.
"""

from qaprs._io.formats.dat import read
from qaprs._io.formats.opening import address
from qaprs._io.options import DISTANCE_FORMATS, FLOW_FORMATS, METRICS, Dialect
from qaprs._io.output import check_writable, csv_text, write_atomically
from qaprs._io.packing import plain_name
from qaprs._io.pictures import check_picture, write_picture
from qaprs._io.problems.assemble import assemble, constrain, read_move_costs, read_problem
from qaprs._io.problems.floors import read_floor
from qaprs._io.problems.graphs import read_graph, read_similarity
from qaprs._io.problems.today import read_today, today
from qaprs._io.reading import Reading, readings
from qaprs._io.solutions.as_pairs import check as check_pairs
from qaprs._io.solutions.as_pairs import read as read_pairs
from qaprs._io.solutions.as_pairs import write as write_pairs
from qaprs._io.solutions.as_table import workbook_names
from qaprs._io.solutions.files import read_solution, suffix_of, write_solution
from qaprs._io.solutions.solution import Solution
from qaprs._io.tables.labels import Equation

__all__ = [
    "DISTANCE_FORMATS",
    "FLOW_FORMATS",
    "METRICS",
    "Dialect",
    "Equation",
    "Reading",
    "Solution",
    "address",
    "assemble",
    "check_pairs",
    "check_picture",
    "check_writable",
    "constrain",
    "csv_text",
    "plain_name",
    "read",
    "read_floor",
    "read_graph",
    "read_move_costs",
    "read_pairs",
    "read_problem",
    "read_similarity",
    "read_solution",
    "read_today",
    "readings",
    "suffix_of",
    "today",
    "workbook_names",
    "write_atomically",
    "write_pairs",
    "write_picture",
    "write_solution",
]
