import json

import pytest
from helpers import SAMPLES, SHARED, lone, needs_shared, plan_of

import intergreen
from intergreen import InputError, UnsafePlanError, read_network, read_plan, write_network, write_plan

TWO = """
[groups.a]
queues = [{ flow = 300 }]
[groups."é"]
mode = "pedestrian"
[intergreens]
a = { "é" = 4 }
"é" = { a = 6 }
"""


def saved(tmp_path, text, name="junction.toml", encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return tmp_path / name


def test_defaults_follow_the_mode(tmp_path):
    junction = read_network(saved(tmp_path, TWO)).junctions["main"]
    assert (junction.groups["a"].yellow, junction.groups["é"].yellow) == (3, 0)
    assert junction.queues["a.1"].saturation == pytest.approx(1800)
    assert (junction.cycle.min, junction.cycle.max) == (30, 120)


@pytest.mark.parametrize("name", ["junction.toml", "corridor.toml", "t-junction.toml"])
def test_a_saved_network_reads_back_the_same(tmp_path, name):
    network = read_network(SAMPLES / name)
    write_network(tmp_path / name, network)
    assert read_network(tmp_path / name) == network


@needs_shared
def test_the_large_junctions_load():
    junction = read_network(SHARED / "data/junctions/large-a.toml").junctions["main"]
    assert (len(junction.groups), len(junction.conflicts)) == (28, 76)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_from_windows_read_the_same(tmp_path, encoding):
    clean = read_network(saved(tmp_path, TWO))
    assert read_network(saved(tmp_path, TWO.replace("\n", "\r\n"), encoding=encoding)) == clean


def test_vehicle_classes_become_car_units(tmp_path):
    text = TWO.replace("flow = 300", "flow = { car = 300, truck = 20, bus = 5 }")
    assert read_network(saved(tmp_path, text)).junctions["main"].queues["a.1"].flow == 300 + 30 + 10


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("flow = 300", "flow = -3", ["flow", "-3"]),
        ("flow = 300", "flow = nan", ["flow", "finite"]),
        ("flow = 300", "flow = true", ["flow", "true"]),
        ("flow = 300", "flow = { lorry = 3 }", ["lorry", "truck"]),
        ("flow = 300", "flwo = 300", ["flwo", "did you mean 'flow'"]),
        ('"é" = { a = 6 }', "", ["none in the other direction", "'a'"]),
        ("{ a = 6 }", "{ a = 6, b = 2 }", ["unknown group 'b'"]),
        ('mode = "pedestrian"', "min_green = 9\nmax_green = 6", ["max_green is 6", "9"]),
        ("[groups.a]", "format = 2\n[groups.a]", ["format is 2"]),
        ("[groups.a]", "cycle = { min = 90, max = 60 }\n[groups.a]", ["cycle", "60"]),
        ("[groups.a]", "[groups.a", ["not valid TOML", "line 2"]),
        ("[intergreens]", '[[rules]]\nkind = "offset"\ngroups = ["a", "é"]\n[intergreens]', ["needs seconds"]),
    ],
)
def test_bad_networks_name_the_file_and_the_cause(tmp_path, old, new, words):
    with pytest.raises(InputError) as error:
        read_network(saved(tmp_path, TWO.replace(old, new)))
    assert all(word in str(error.value) for word in ["junction.toml", *words]), error.value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[1]", "JSON object"),
        ('{"cycle": 40, "greens": {"a": [[0, 50]]}}', "outside the cycle"),
        ('{"cycle": 40, "greens": {"a": [[0, 5]], "a": []}}', "twice"),
        ('{"greens": {}}', "cycle: this is missing"),
    ],
)
def test_bad_plans_are_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_plan(saved(tmp_path, text, "plan.json"), lone(groups={"a": {}}))


def test_a_plan_reads_back_and_an_unsafe_one_is_never_written(tmp_path):
    network, path = read_network(saved(tmp_path, TWO)), tmp_path / "plan.json"
    plan = plan_of(40, offset=7, a=(36, 20), é=(24, 30))
    write_plan(path, network, plan)
    with pytest.raises(UnsafePlanError, match="needs 4"):
        write_plan(path, network, plan_of(40, a=(36, 21), é=(24, 30)))
    assert read_plan(path, network) == plan
    assert json.loads(path.read_text(encoding="utf-8"))["format"] == 1


def test_every_public_name_loads():
    assert [getattr(intergreen, name).__name__ for name in intergreen.__all__] == intergreen.__all__
