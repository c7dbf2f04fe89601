"""Arrange a keyboard for one finger, keeping the shortcut keys in place. The text is made up."""

from itertools import pairwise
from string import ascii_lowercase as letters

import numpy as np

import qaprs

TEXT = """the quiet harbour wakes when the first boats return and the market opens its doors
buyers gather along the wall to judge the catch while a dozen gulls wait for their share
by six every box is sold and the crews are having breakfast in the corner cafe"""
ROWS = ["qwertyuiop", "asdfghjkl", "zxcvbnm"]

# Each key is named after the letter it carries today.
keys = "".join(ROWS)
centres = np.array([(x + y / 2, -y) for y, row in enumerate(ROWS) for x in range(len(row))])
travel = np.linalg.norm(centres[:, None] - centres, axis=2)

pairs, word_ends = np.zeros((26, 26)), np.zeros(26)
for word in TEXT.split():
    for first, second in pairwise(word):
        pairs[letters.index(first), letters.index(second)] += 1
    for letter in (word[0], word[-1]):
        word_ends[letters.index(letter)] += 1

# Every word starts and ends at the space bar, which makes a cost of one letter and one key.
to_space_bar = np.linalg.norm(centres - (4.5, -3), axis=1)
problem = qaprs.Problem(
    pairs,
    travel,
    linear=np.outer(word_ends, to_space_bar),
    fixed={letter: letter for letter in "zxcv"},
    items=list(letters),
    locations=list(keys),
)
result = qaprs.solve(problem, time_limit=0.3)

letter_on = {key: str(letter) for letter, key in result.assignment.items()}
for indent, row in enumerate(ROWS):
    print(" " * indent + " ".join(letter_on[key] for key in row))
qwerty = problem.cost({letter: letter for letter in letters})
print(f"{1 - result.cost / qwerty:.0%} less travel than QWERTY")
