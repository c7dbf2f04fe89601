"""Floor problems that several tests share."""

import json

import numpy as np

import qaprs

ELL = [(0, 0), (12, 0), (12, 5), (6, 5), (6, 10), (0, 10)]


def read_published(data_dir, name):
    fields = json.loads((data_dir / f"floors/{name}.json").read_text())
    flow = np.zeros((len(fields["areas"]),) * 2)
    for first, second, amount in fields["flows"]:
        flow[first, second] += amount
    return qaprs.FloorProblem(
        flow,
        fields["areas"],
        fields.get("outline") or (fields["width"], fields["height"]),
        fields.get("blocked", ()),
        {int(room): place for room, place in fields.get("fixed", {}).items()},
        fields.get("max_aspect"),
        fields.get("min_side"),
        fields["metric"],
    )
