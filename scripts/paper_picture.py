"""Draws docs/paper.svg from the table of mean gaps in docs/paper.md."""

import re
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

PAGE = Path(__file__).parents[1] / "docs" / "paper.md"
TITLES = ("1: random", "2: grid", "3: real life (a stand-in)", "4: real-life-like")


def main() -> None:
    table = PAGE.read_text("utf-8").partition("| Mean gap % |")[2].partition("\n\n")[0]
    pairs = np.array(re.findall(r"([\d.]+) / ([\d.]+)", table), float).reshape(22, len(TITLES), 2)
    matplotlib.rcParams.update({"font.size": 9, "svg.fonttype": "none", "svg.hashsalt": "qaprs"})
    figure = Figure(figsize=(8.4, 2.5), layout="constrained")
    for column, axes in enumerate(figure.subplots(1, len(TITLES))):
        ours, theirs = pairs[:, column].T
        low, high = pairs[:, column].min(), pairs[:, column].max()
        limits = (low - (high - low) / 12, high + (high - low) / 12)
        axes.plot(limits, limits, color="0.7", linewidth=1)
        axes.plot(theirs, ours, "o", color="#0072b2", markersize=4, alpha=0.7)
        axes.set(xlim=limits, ylim=limits, aspect="equal")
        axes.set_title(f"Type {TITLES[column]}", size=9)
        axes.locator_params(nbins=4, steps=[1, 2, 5])
    figure.supxlabel("Mean gap in the paper, %", size=9)
    figure.supylabel("Mean gap in qaprs, %", size=9)
    figure.savefig(PAGE.with_suffix(".svg"), metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
