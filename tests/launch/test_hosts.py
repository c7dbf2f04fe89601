"""From traffic and hosts to the files that launchers take. All data is made up."""

import json
import pickle
import shlex
from pathlib import Path

import numpy as np
import pytest

import qaprs
from qaprs import _launch
from qaprs._cli import main

pytestmark = pytest.mark.filterwarnings("error::qaprs.InputNotice")

# Ranks 0 and 2 talk most, as do 1 and 3.
TRAFFIC = "from,to,bytes\n0,2,100\n1,3,100\n0,1,1\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(hosts, traffic=TRAFFIC, **options):
    Path("traffic").write_text(traffic)
    if isinstance(hosts, str) and "\n" in hosts:
        Path("hostfile").write_text(hosts)
        hosts = "hostfile"
    if "network" in options:
        Path("links.csv").write_text(options["network"])
        options["network"] = "links.csv"
    return qaprs.read_problem("traffic", hosts=hosts, **options)


def room(problem):
    return dict(zip(problem.locations, problem.capacity.tolist(), strict=True))


def written(problem, layout, name="ranks.rankfile"):
    qaprs.write_solution(name, problem, layout)
    return Path(name).read_text().splitlines()


@pytest.mark.parametrize(
    "hosts",
    [
        "# rack 1\na slots=3  # new\nb slots = 2 max_slots=8 port=22\n",
        "a max_slots=3\nb max-slots=2\n",
        "a\nb\nA\nb\na\n",
        "a:3\nb:2\n",
        "a 3\nb\t2\n",
        "a slots=2\nb slots=2\na slots=1\n",
        "a:3,b:2",
        "a,a,a,b,b",
        ["a:3", "b:2"],
    ],
)
def test_each_way_to_give_slots(hosts):
    assert room(read(hosts)) == {"a": 3, "b": 2}


@pytest.mark.parametrize("end", ["", "\n"])
def test_slurms_ranges_keep_their_zeros(end):
    problem = read(f"node[08-10,007],r[1-2]n[1,3].lan,gpu{end}", cores=4)
    names = "node08 node09 node10 node007 r1n1.lan r1n3.lan r2n1.lan r2n3.lan gpu"
    assert room(problem) == dict.fromkeys(names.split(), 4)


def test_slots_that_are_unknown_or_beyond_the_cores_are_pointed_out():
    with pytest.warns(qaprs.InputNotice, match="no slots for 'b', so each has 1"):
        assert room(read("a slots=3\nb\n")) == {"a": 3, "b": 1}
    with pytest.warns(qaprs.InputNotice, match="'a' more slots than --cores has, so 4 count"):
        assert room(read("a slots=8\nb\n", cores=4)) == {"a": 4, "b": 4}


def test_sockets_are_a_hierarchy_whatever_their_slots():
    problem = read("a slots=8\nb slots=5\nc slots=2\n", cores="2x4")
    assert room(problem) == {"a:0": 4, "a:1": 4, "b:0": 4, "b:1": 1, "c:0": 2, "c:1": 0}
    assert problem._space == qaprs.Hierarchy([2, 3], [1, 10])


@pytest.mark.parametrize(
    ("options", "layout", "slots"),
    [
        ({"cores": 4}, [1, 0, 1, 1], "b=0 a=0 b=1 b=2"),
        ({"cores": "2x2"}, [3, 0, 3, 1], "b=1:0 a=0:0 b=1:1 a=1:0"),
        ({"cores": (2, 5), "cores_per_rank": 2}, [3, 0, 3, 1], "b=1:0-1 a=0:0-1 b=1:2-3 a=1:0-1"),
        ({"cores": "4x2", "cores_per_rank": 4}, [1, 0, 1, 0], "b=0-3 a=0-3 b=4-7 a=4-7"),
    ],
)
def test_ranks_are_dealt_cores_of_their_own_and_read_back(options, layout, slots):
    problem = pickle.loads(pickle.dumps(read("a,b", **options)))
    pairs = [pair.split("=") for pair in slots.split()]
    lines = [f"rank {rank}={host} slot={cores}" for rank, (host, cores) in enumerate(pairs)]
    assert written(problem, layout) == lines
    assert qaprs.read_solution("ranks.rankfile", problem).permutation.tolist() == layout
    assert written(problem, layout, "ranks.hosts") == [host for host, _ in pairs]
    back = qaprs.read_solution("ranks.hosts", problem).permutation
    assert written(problem, back, "again.hosts") == [host for host, _ in pairs]


@pytest.mark.parametrize(
    "traffic",
    [
        "%%MatrixMarket matrix coordinate integer general\n4 4 2\n4 1 7\n1 3 5\n",
        "src dst bytes\n3 0 7\n0 2 5\n",
        "from,to,bytes\nrank3,rank0,7\nrank0,rank2,5\n",
        "0,0,5,0\n0,0,0,0\n0,0,0,0\n7,0,0,0\n",
        ",r-3,r-2,r-0\nr-3,0,0,7\nr-2,0,0,0\nr-0,0,5,0\n",
    ],
)
def test_ranks_keep_their_numbers(traffic):
    expected = np.zeros((6, 6))
    expected[3, 0], expected[0, 2] = 7, 5
    assert np.array_equal(read("a:4,b:4", traffic).flow, expected[:4, :4])
    assert np.array_equal(read("a:4,b:4", traffic, ranks=6).flow, expected)


def test_a_list_that_may_count_from_one_is_pointed_out():
    with pytest.warns(qaprs.InputNotice, match="no traffic for rank 0"):
        assert read("a:4,b:4", "from,to,bytes\n1,2,5\n2,3,5\n").m == 4


def test_hosts_on_a_network():
    links = "from,to,hops\na,s1,1\nb,s1,1\nc,s2,1\ns1,s2,3\n"
    assert read("a:2,b:1,c:1", network=links).distance[0].tolist() == [0, 2, 5]
    near = read("a,c", network=links, cores="2x2").distance[0]
    assert near == pytest.approx([0, 0.1, 5.1, 5.1])


def test_rules_may_name_hosts_and_sizes_take_no_slots():
    Path("rules.csv").write_text("item,rule,with\n0,different Host,2\n1,at,Host=b\n")
    Path("ranks.csv").write_text("rank,size\n0,9\n1,9\n2,9\n3,9\n")
    problem = read("a,b", cores="2x2", rules="rules.csv", items="ranks.csv")
    hosts = written(problem, qaprs.solve(problem, runs=3, threads=1).permutation, "ranks.hosts")
    assert hosts[0] != hosts[2]
    assert hosts[1] == "b"


def test_the_command_reports_traffic_and_quotes_its_files(capsys):
    read("a slots=2\nb slots=2\n")
    names = ["it's $HOME; x.rankfile", "-n.hosts"]
    given = ["--flow", "traffic", "--hosts", "hostfile"]
    command = ["solve", *given, "--threads", "1", *(f"--output={name}" for name in names)]
    assert main([*command, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert _launch.Traffic(**found["traffic"]) == (201, 1, 200, None, None)
    assert list(map(shlex.split, found["launch"])) == [
        ["mpirun", "-n", "4", "--rankfile", names[0], "./app"],
        ["SLURM_HOSTFILE=./-n.hosts", "srun", "-n", "4", "--distribution=arbitrary", "./app"],
    ]
    assert main(command) == main(["eval", *given, names[0]]) == 0
    printed = capsys.readouterr().out
    assert printed.count("1, against 200 in the default order (99.5% less)") == 2
    assert all(line in printed for line in found["launch"])


def test_a_rankfile_without_hosts_is_refused_before_the_search(capsys):
    assert main(["solve", "tai12a", "--output", "ranks.rankfile"]) == 2
    printed = capsys.readouterr()
    assert "needs --hosts" in printed.err
    assert "Cost" not in printed.out


def test_an_overfull_host_is_not_written():
    with pytest.raises(qaprs.InputError, match="a has slots for only 2 ranks"):
        written(read("a:2,b:2"), [0, 0, 0, 1])


@pytest.mark.parametrize(
    ("hosts", "options", "message"),
    [
        ("a slots=2\nb slots=1\n", {}, "traffic has 4 ranks, .* hostfile have slots for only 3"),
        ("a:4,b:3", {"cores_per_rank": 2}, "only 3 at 2 slots each"),
        ("a slots=2\nb;reboot slots=2\n", {}, "line 2: .*'b;reboot' as a host's name"),
        ("a:2\n-oProxyCommand:2\n", {}, "line 2: .* as a host's name"),
        ("+n0 slots=4\n", {}, "as a host's name"),
        ("me@a slots=4\n", {}, "as a host's name"),
        ("a:2,rank:2", {}, "'rank' as a host's name"),
        ("a slot=16\n", {}, "line 1: cannot read 'slot=16'"),
        ("slots=16\n", {}, "line 1: cannot read 'slots=16'"),
        ("a slots=-1\n", {}, "cannot read 'slots=-1'"),
        ("n[4-1]", {}, "no range of hosts"),
        ("n[1-4", {}, "as a host's name"),
        ("n[1-999999][1-999999]", {}, "limit is 2,000,000"),
        ("# none\n", {}, "hostfile names no host"),
        ("absent", {}, "cannot read absent"),
        ("a,b", {"cores": "2x2x2"}, "sockets x cores"),
        ("a,b", {"cores": 4, "cores_per_rank": 0}, "at least 1"),
        ("a:4,b:4", {"ranks": 3}, "--ranks is 3, but traffic has rank 3"),
        ("a:4,b:4", {"capacity": 2}, "--capacity does not go with --hosts"),
        ("a:4,b:4", {"grid": 4}, "either"),
        ("a:4,b:4", {"traffic": "from,to\nweb,db\n"}, "'web' is no rank's number"),
        ("a:4,b:4", {"flow_format": "groups", "flow_pair": (1, 2)}, "traffic between pairs"),
        ("a:4,b:4", {"network": "from,to,m\na,s,1\n"}, "at no node of links.csv: .*'b'"),
    ],
)
def test_what_cannot_be_launched_is_named(hosts, options, message):
    with pytest.raises(qaprs.InputError, match=message):
        read(hosts, **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rank 0=a slot=0:0\nrank 0=b slot=0:0\n", "line 2: rank 0 is placed twice"),
        ("rank 0=a slot=2:0\n", "line 1: there is no socket 2"),
        ("rank 0=c slot=0:0\n", "line 1: there is no host 'c'"),
        ("rank 0=a slot=0:0\n", "places 1 ranks, but there are 4"),
        ("rank zero\n", "line 1: 'rank zero' is not a line"),
    ],
)
def test_a_damaged_rankfile_is_refused(text, message):
    Path("old.rankfile").write_text(text)
    with pytest.raises(qaprs.InputError, match=message):
        qaprs.read_solution("old.rankfile", read("a,b", cores="2x2"))


@pytest.mark.filterwarnings("default::qaprs.InputNotice")
@pytest.mark.parametrize(("name", "between"), [("r.rankfile", 1), ("r.hosts", None)])
def test_only_a_file_with_sockets_is_credited_with_their_traffic(capsys, name, between):
    Path("traffic").write_text(TRAFFIC)
    given = ["--flow", "traffic", "--hosts", "a:4", "--cores", "2x2"]
    assert main(["solve", *given, "--threads", "1", "--output", name]) == 0
    printed = capsys.readouterr()
    assert "(99.5% less), by rankfile only" in printed.out
    assert ("r.hosts names no sockets" in printed.err) == (between is None)
    assert main(["eval", *given, name, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["traffic"]["between_sockets"] == between
    assert found["notes"] == [_launch.NO_SOCKETS] * (between is None)
    assert main(["eval", *given, name]) == 0
    assert ("Between sockets" in capsys.readouterr().out) == (between is not None)
