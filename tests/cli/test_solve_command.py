from dataclasses import fields
from pathlib import Path

import pytest

import qaprs

WORKSHOP = ["--flow", "trips.csv", "--distance", "rooms.csv", "--metric", "manhattan"]
QUICK = ["--algo", "vkls", "--runs", "20"]


def test_the_main_job_prints_the_permutation_cost_and_gap(cli):
    out, err = cli("solve", "tai50a.dat", "--algo", "DOFI2LS+vKLS", "--runs", "8")
    result = qaprs.solve(qaprs.load("tai50a"), "DOFI2LS+vKLS", runs=8)
    assert " ".join(map(str, result.permutation)) in out
    assert str(result.cost) in out
    assert f"{result.gap_percent:.3f}%" in out
    assert err.startswith("Note: ")
    assert "Solving tai50a" in err
    assert "\x1b" not in out + err


def test_json_has_the_results_fields_and_quiet_shows_no_progress(cli):
    printed = cli("solve", "tai12a", "--target", "best", "--threads", "1", "--json")
    extra = {"instance", "n", "threads", "kernel", "read"}
    assert set(printed) == extra | {field.name for field in fields(qaprs.Result)}
    assert (printed["instance"], printed["threads"], printed["cost"]) == ("tai12a", 1, 224416)
    assert cli("solve", "tai12a", *QUICK, "--quiet").err == ""


@pytest.mark.parametrize("name", ["best.sln", "best.csv", "best.json"])
@pytest.mark.parametrize("problem", [["tai12a"], WORKSHOP], ids=["plain", "labelled"])
def test_every_output_is_read_back_by_eval_and_initial(cli, problem, name):
    solved = cli("solve", *problem, *QUICK, "--output", name, "--json")
    evaluated = cli("eval", *problem, name, "--json")
    assert (evaluated["cost"], evaluated["assignment"]) == (solved["cost"], solved["assignment"])
    again = cli("solve", *problem, *QUICK, "--initial", name, "--output", name, "--json")
    assert again["initial_cost"] == solved["cost"] == again["cost"] + again["saving"]


def test_a_layout_is_shown_by_name_with_its_saving(cli):
    arguments = [*WORKSHOP, *QUICK, "--fix", "Dock=A1", "--initial", "current.csv"]
    printed = cli("solve", *arguments, "--json")
    lines = [line.split() for line in cli("solve", *arguments, "--plot", "p.png").out.splitlines()]
    assert ["Dock", "A1", "fixed"] in lines
    assert ["Stores", printed["assignment"]["Stores"]] in lines
    assert sum(line[:1] == ["(unused)"] for line in lines) == 2
    assert ["Saving", f"{printed['saving']:g}", f"({printed['saving_percent']:.1f}%)"] in lines
    assert Path("p.png").stat().st_size > 1000


def test_constraints_and_sense_apply_to_an_instance_too(cli):
    barred = [f"--forbid=1={location}" for location in range(9)]
    printed = cli("solve", "tai10a", "--fix", "0=4", *barred, "--maximize", *QUICK, "--json")
    assert printed["permutation"][:2] == [4, 9]
    assert printed["best_known"] is None
    assert printed["cost"] >= printed["mean_cost"]


def test_labels_are_never_markup_or_terminal_codes_and_may_hold_an_equals_sign(cli):
    Path("odd.csv").write_text("from,to,amount\n[/b],:smile:,3\nx=y,a\x1b[2Jb,1\n")
    out = cli("solve", "--flow", "odd.csv", "--grid", "2x2", "--quiet").out
    assert all(label in out for label in ("[/b]", ":smile:", "x=y"))
    assert "\x1b" not in out
    printed = cli("solve", "--flow", "odd.csv", *WORKSHOP[2:], "--fix", "x=y=C3", "--json")
    assert printed["assignment"]["x=y"] == "C3"


@pytest.mark.parametrize("item", ["a", "a=b", "=1+1", "="])
@pytest.mark.parametrize("location", ["r", "r=1", "=2"])
def test_a_pair_is_split_where_both_sides_are_labels(cli, item, location):
    Path("f.csv").write_text("from,to\na,a=b\n=1+1,=\n")
    Path("d.csv").write_text("name,x,y\nr,0,0\nr=1,0,1\n=2,1,0\ns,1,1\n")
    tables = ["--flow", "f.csv", "--distance", "d.csv"]
    printed = cli("solve", *tables, f"--fix={item}={location}", "--json")
    assert printed["assignment"][item] == location
    assert "no location 'r=9'" in cli("solve", *tables, f"--fix={item}=r=9", status=2).err


def test_the_output_never_replaces_the_instance(cli):
    text = "2\n0,1\n1,0\n0,2\n2,0\n"
    Path("pair.csv").write_text(text)
    assert "overwrite" in cli("solve", "pair.csv", "--output", "pair.csv", status=2).err
    assert Path("pair.csv").read_text() == text


def test_eval_says_what_it_found_in_a_solution_file(cli, data_dir):
    def evaluate(name, *options):
        files = [str(data_dir / "qaplib" / f"{name}.{suffix}") for suffix in ("dat", "sln")]
        return cli("eval", *files, *options)

    assert evaluate("kra30a", "--json")["inverse"]
    assert evaluate("tai40a", "--json")["zero_based"]
    assert "inverse" in evaluate("kra30a").out
    assert all(cost in evaluate("kra32").out for cost in ("88700", "88900"))


def test_eval_names_broken_constraints(cli):
    arguments = ["eval", *WORKSHOP, "--forbid", "Office=A3", "current.csv"]
    assert "item 'Office' is at location 'A3'" in cli(*arguments).out
    assert cli(*arguments, "--json")["feasible"] is False


def test_info_describes_instances_and_tables(cli):
    known = cli("info", "tai12a", "--json")
    assert (known["n"], known["best_known"], known["flow"]["symmetric"]) == (12, 224416, True)
    assert known["kernel"] in cli("info", "tai12a").out
    shop = cli("info", *WORKSHOP, "--fix", "Dock=A1", "--forbid", "Office=A2", "--json")
    assert (shop["m"], shop["n"], shop["fixed"], shop["forbidden"]) == (9, 11, 1, 1)
    assert shop["flow"] == {"symmetric": False, "density": 13 / 81, "min": 0, "max": 60}


def test_algos_gives_every_algorithm_a_line(cli):
    names = [line.split()[0] for line in cli("algos").out.splitlines()]
    assert sorted(names) == sorted([*qaprs.ALGORITHMS, "ils:INNER", "memetic:INNER"])


@pytest.mark.parametrize("command", ["solve", "eval", "bound", "info"])
def test_help_lists_the_problem_options(cli, command):
    assert "--forbid" in cli(command, "--help").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve"], "INSTANCE"),
        (["solve", "nowhere.dat"], "nowhere.dat"),
        (["solve", "tai12a", "--algo", "vksl"], "vKLS"),
        (["solve", "tai12a", "--time-limit", "nan"], "--time-limit"),
        (["solve", "tai12a", "--runs", "0"], "--runs"),
        (["solve", "tai12a", "--target", "low"], "'low'"),
        (["solve", "tai12a", "--output", "best.txt"], ".sln"),
        (["solve", "tai12a", "--output", "missing/best.sln"], "missing"),
        (["solve", "tai12a", "--plot", "curve.bmp"], ".png"),
        (["solve", "tai12a", *WORKSHOP], "not both"),
        (["solve", "tai12a", "--grid", "3x4"], "--flow"),
        (["solve", "--flow", "trips.csv"], "--grid"),
        (["solve", "rooms.csv"], "--flow FILE"),
        (["solve", *WORKSHOP, "--fix", "Dock"], "ITEM=LOCATION"),
        (["solve", *WORKSHOP, "--fix", "Dok=A1"], "Dock"),
        (["solve", *WORKSHOP, "--fix", "Dock=A1", "--fix", "Dock=A2"], "Dock"),
        (["solve", *WORKSHOP, "--fix", "Dock=A1", "--fix", "Office=A1"], "Office"),
        (["solve", *WORKSHOP, "--max-moves", "2"], "--initial"),
        (["solve", *WORKSHOP, "--move-cost", "2"], "--initial"),
        (["solve", *WORKSHOP, "--initial", "current.csv", "--max-moves", "-1"], "--max-moves"),
        (["solve", *WORKSHOP, "--initial", "current.csv", "--move-cost", "nan"], "--move-cost"),
        (["solve", *WORKSHOP, "--keep", "0"], "--keep"),
        (["solve", *WORKSHOP, "--output", "a.sln", "--output", "missing/plan.html"], "missing"),
        (["bound", "tai12a", "--time-limit", "0"], "--time-limit"),
        (["solve", *WORKSHOP, "--target", "best"], "no best known"),
        (["solve", *WORKSHOP, "--output", "trips.csv"], "overwrite"),
        (["eval", "tai12a"], "SOLUTION"),
    ],
    ids=lambda value: value if isinstance(value, str) else value[-1],
)
def test_bad_input_is_refused_before_any_search(cli, arguments, message):
    out, err = cli(*arguments, status=2)
    assert out == ""
    assert err.startswith("Error: ")
    assert message in err
