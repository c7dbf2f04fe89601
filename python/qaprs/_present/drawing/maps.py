"""Chooses between the two ways to draw a layout."""

from qaprs._present.drawing.boxes import draw_boxes
from qaprs._present.drawing.heat import draw_heat
from qaprs._present.drawing.scene import Drawing
from qaprs._present.drawing.sites import MOST_BOXES, Sites
from qaprs._present.summary import Summary

# Of more goods than this, a warehouse's manager wants to see the picks and not the names.
_MOST_GOODS_IN_BOXES = 40


def draw_map(summary: Summary, sites: Sites, *, compare: bool = True) -> Drawing:
    """`compare` draws today's layout and the moves as well, and numbers unlabelled locations."""
    problem = summary.problem
    layouts = summary.compared_layouts if compare else {"This plan": summary.layout}
    if problem.n > MOST_BOXES or (summary.picks is not None and problem.m > _MOST_GOODS_IN_BOXES):
        return draw_heat(summary, sites, layouts)
    return draw_boxes(summary, sites, layouts, numbered=compare)
