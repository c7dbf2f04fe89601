"""Map MPI ranks to cores, and print an Open MPI rankfile. The traffic and hosts are made up.

python rank_mapping.py [TRAFFIC HOSTS] > ranks
mpirun -n 64 --map-by rankfile:file=ranks ./app      # Before Open MPI 5: --rankfile ranks
"""

import sys
from pathlib import Path

import qaprs

CORES, SOCKETS = 8, 2  # To a socket, and to a host.

folder = Path(__file__).parent / "cluster"
traffic, host_list = sys.argv[1:] or (folder / "traffic.mtx", folder / "hosts")
hosts = Path(host_list).read_text().split()

# A byte costs 1 within a socket, 10 between the sockets of a host, and 100 between hosts.
problem = qaprs.read_problem(traffic, hierarchy=f"{CORES}:{SOCKETS}:{len(hosts)}@1:10:100")
result = qaprs.solve(problem, time_limit=0.5)

for rank, location in enumerate(result.permutation.tolist()):
    host, slot = divmod(location, CORES * SOCKETS)
    socket, core = divmod(slot, CORES)
    print(f"rank {rank}={hosts[host]} slot={socket}:{core}")

by_core = problem.cost(range(problem.m))
print(f"{1 - result.cost / by_core:.0%} cheaper than filling cores in order", file=sys.stderr)
