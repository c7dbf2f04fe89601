"""Checks an installed qaprs that has none of its extras. Run it in an empty folder."""

import json
import subprocess
import sys
from importlib.resources import files
from pathlib import Path


def run(arguments: str) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "qaprs", *arguments.split()]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def output(arguments: str) -> str:
    done = run(arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


assert all((files("qaprs") / name).is_file() for name in ("py.typed", "_native.pyi"))

result = json.loads(output("solve tai50a.dat --algo DOFI2LS+vKLS --json"))
assert sorted(result["permutation"]) == list(range(50))
assert 0 <= result["gap_percent"] < 3

output("solve tai10a --runs 5 --output plan.html")
assert "<svg" in Path("plan.html").read_text("utf-8")

output("bench tai20a --algo vKLS --runs 5 --out results")
assert "vKLS" in output("report results --paper --format markdown")

without_extra = run("solve tai10a --plot curve.png")
assert without_extra.returncode == 2
assert "pip install matplotlib" in " ".join(without_extra.stderr.split())
print(f"The installed qaprs works: cost {result['cost']} on the {result['kernel']} kernel.")
