"""The files that Open MPI and Slurm take, and the commands that pass them on."""

import shlex
from collections.abc import Iterable, Sequence
from pathlib import Path

from qaprs._errors import InputError, notice
from qaprs._launch.cores import Sockets
from qaprs._problem import Problem

SUFFIXES = (".rankfile", ".hosts")
NO_SOCKETS = "the file lacks sockets, so the cost assumes that a host's ranks fill them in turn"


def render(suffix: str, problem: Problem, layout: Sequence[int]) -> str:
    slots = _sockets(problem, suffix).slots(layout)
    if suffix == ".hosts":
        return "".join(f"{host}\n" for host, _ in slots)
    return "".join(f"rank {rank}={host} slot={cores}\n" for rank, (host, cores) in enumerate(slots))


def commands(paths: Iterable[Path], problem: Problem) -> list[str]:
    """One for each path that a launcher takes. Refused if the locations are not hosts."""
    chosen = [path for path in dict.fromkeys(paths) if path.suffix.lower() in SUFFIXES]
    found = [_command(path, _sockets(problem, path.suffix), problem.m) for path in chosen]
    if {path.suffix.lower() for path in chosen} == {".hosts"} and _sockets(problem, "").numbers:
        notice(
            f"{chosen[0].name} names no sockets, so srun places the ranks on their hosts only; "
            "the cost and the traffic between sockets hold for a .rankfile"
        )
    return found


def _command(path: Path, sockets: Sockets, ranks: int) -> str:
    """For a POSIX shell, with `./app` standing for the program."""
    file = shlex.quote("./" * str(path).startswith("-") + str(path))
    if path.suffix.lower() == ".rankfile":
        return f"mpirun -n {ranks} --rankfile {file} ./app"
    cores = f" --cpus-per-task={sockets.per_rank}" * (sockets.per_rank > 1)
    return f"SLURM_HOSTFILE={file} srun -n {ranks}{cores} --distribution=arbitrary ./app"


def _sockets(problem: Problem, suffix: str) -> Sockets:
    sockets = Sockets.of(problem)
    if sockets is None:
        raise InputError(f"a {suffix} file needs --hosts (hosts); other layouts save as .csv")
    return sockets
