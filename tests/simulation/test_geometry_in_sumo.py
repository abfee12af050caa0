"""A net's paths, a file's legs and the program in force, each as evidence of what may run together."""

import re
import tomllib

import pytest
from helpers import ROOT, lone
from scenarios import EW, NS, crossroads, program, signal_of, two_phases, yellow

import intergreen
from designer.files.formats import network_text
from designer.model.network import Network

pytestmark = pytest.mark.slow

ALL_RED = (2, "r" * 12)


def saved_and_read(junction):
    return tomllib.loads(network_text(Network(junctions={"c": junction})))["junctions"]["c"]


def test_a_pair_that_is_deleted_from_a_retimed_network_is_found_again(tmp_path):
    data = saved_and_read(signal_of(crossroads(tmp_path, two_phases())).junction)
    assert not lone(**data).junctions["main"].corrections
    a, b = (data["heads"][index]["group"] for index in (1, 4))  # ahead from the north, and from the east
    del data["intergreens"][a][b], data["intergreens"][b][a]
    assert lone(**data).junctions["main"].are_apart(a, b)


def test_what_the_program_in_force_runs_together_is_declared_and_stays_readable(tmp_path):
    bold = NS.replace("g", "G")  # the left turns have priority across the oncoming traffic
    phases = program((20, bold), (3, yellow(bold)), ALL_RED, (20, EW), (3, yellow(EW)), ALL_RED)
    signal = signal_of(crossroads(tmp_path, phases))
    north, south = (signal.junction.heads[index].group for index in (2, 7))
    assert [(set(pair.groups), pair.in_force) for pair in signal.junction.compatible] == [({north, south}, True)]
    again = lone(**saved_and_read(signal.junction))
    assert not intergreen.check(again, intergreen.Plan(junctions={"main": signal.old_timing}))


def test_a_trap_in_the_program_in_force_may_not_grow(tmp_path):
    south = "r" * 6 + "GGgrrr"
    early = (3, "yyyrrrGGgrrr"), (4, south), (3, yellow(south))
    junction = signal_of(
        crossroads(tmp_path, program((20, NS), *early, ALL_RED, (20, EW), (3, yellow(EW)), ALL_RED))
    ).junction
    assert [(pair.group, pair.longest_trap) for pair in junction.permitted if pair.yellow_trap] == [
        (junction.heads[2].group, 3 + 4)
    ]


def test_a_plan_that_check_passes_is_valid_in_the_scenario_built_from_it(tmp_path):
    network = intergreen.read_network(ROOT / "tests/data/junctions/sixteen-groups.toml").model_copy(
        update={"period": 300}
    )
    plan = intergreen.read_plan(ROOT / "tests/data/junctions/sixteen-groups.json", network)
    assert not intergreen.check(network, plan)
    config = intergreen.build_scenario(network, plan, tmp_path)
    built = intergreen.read_network(tmp_path / "scenario.toml")
    intergreen.export(built, plan, tmp_path / "static.add.xml", to="sumo")
    result = intergreen.validate(config, [tmp_path / "static.add.xml"], seeds=2, demand_change=0, network=built)
    assert not result.violations
    (note,) = (note for note in result.notes if "SUMO's junction has other stop lines and paths" in note)
    shortfalls = [float(net) - float(file) for net, file in re.findall(r"([\d.]+) s instead of ([\d.]+)", note)]
    assert shortfalls == sorted(shortfalls, reverse=True)
    assert f"up to {shortfalls[0]:g} s more" in note
