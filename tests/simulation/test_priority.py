"""Priority for buses and trams, as SUMO runs it.

The plan has a cycle of 70 s: north and south are green from second 0 to 30, and east and west from 35 to 65.
A bus needs about 14 s from the start of its road to the stop line.
"""

import itertools

import pytest
from helpers import command
from lxml import etree
from scenarios import crossroads, measured, recorded, two_phases

import intergreen
from designer.model.actuation import Actuation, Priority
from designer.safety.recordings import check_recording
from exporters.sumo.actuated.program import actuated_text
from exporters.sumo.actuated.proposal import with_designs
from exporters.sumo.actuated.transit import Transit
from exporters.sumo.read.net import read_roads
from simulation.runs.runner import running

PLAN = two_phases(30, 30)
TYPES = '<vType id="bus" vClass="bus" sigma="0" speedDev="0"/><vType id="van" vClass="delivery"/>'
CARS = "".join(f'<flow id="{a}" from="{a}c" to="c{b}" end="600" period="9"/>' for a, b in ("ew", "sn"))
NORTH, WEST = 1, 10  # the links straight ahead


def bus(depart, way="we", inside="", position=0):
    start, end = way
    return (
        f'<trip id="{way}{depart}" type="bus" depart="{depart}" from="{start}c" to="c{end}" departSpeed="max" '
        f'departPos="{position}">{inside}</trip>'
    )


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    folder = tmp_path_factory.mktemp("street")
    network, plan = measured(config := crossroads(folder, PLAN, TYPES + CARS))
    return config, network, plan


def run(street, *buses, cars=CARS, follows_traffic=False, kept_green=None, **edits):
    """The design, the greens of north and west, and each bus's seconds of standing. The lights must be safe."""
    config, network, plan = street
    (config.parent / "r.rou.xml").write_text(f"<routes>{TYPES}{cars}{''.join(buses)}</routes>")
    with running(config) as runner:
        transit = Transit(runner.scenario.demand_files, read_roads(runner.scenario.net), Priority.of("bus"))
    stated = Actuation(coordinated=not follows_traffic, follows_traffic=follows_traffic)
    stated = transit.added_to(stated, "c", network.junctions["c"])
    detectors = {name: own.model_copy(update=edits.get(name, {})) for name, own in stated.detectors.items()}
    plan = plan.model_copy(update={"actuated": {"c": stated.model_copy(update={"detectors": detectors})}})
    plan = with_designs(network, plan)
    if kept_green is not None:
        design = plan.actuated["c"]
        phases = {name: own.model_copy(update={"kept_green": kept_green}) for name, own in design.phases.items()}
        plan = plan.model_copy(update={"actuated": {"c": design.model_copy(update={"phases": phases})}})
    (programs := config.with_name("new.add.xml")).write_text(actuated_text(network, plan))
    trips = config.with_name("trips.xml")
    states = recorded(config, programs, ["c"], "--tripinfo-output", trips)["c"]
    assert check_recording(network.junctions["c"], list(states.items())) == []
    waits = [float(trip.get("waitingTime")) for trip in etree.parse(trips).iterfind("tripinfo[@vType='bus']")]
    return plan.actuated["c"], greens(states, NORTH), greens(states, WEST), waits


def greens(states, link):
    spells = (
        list(times) for is_green, times in itertools.groupby(states, lambda t: states[t][link] == "G") if is_green
    )
    return [(times[0], times[-1] + 1) for times in spells]


def unchanged(spells, since):
    """Whether the greens of the north are the plan's from this second on."""
    return [own for own in spells if own[0] >= since] == [(start, start + 30) for start in range(since, 600, 70)]


def test_a_late_bus_keeps_its_green_and_the_next_cycle_is_the_plans(street):
    _, north, west, waits = run(street, bus(125))
    assert waits == [0] and 139 <= west[1][1] <= 142  # it arrives after 139 s, and the plan's green ends at 135
    assert north[:3] == [(0, 30), (70, 100), (west[1][1] + 5, 170)] and unchanged(north, 210)


def test_a_saturated_signal_still_extends_its_green_and_is_back_in_step_within_five_cycles(tmp_path):
    cars = CARS.replace('period="9"', 'period="3"')
    config = crossroads(tmp_path, PLAN, TYPES + cars)
    _, north, _, waits = run((config, *measured(config)), bus(125), cars=cars)
    assert waits == [0] and north[2][0] > 143 and unchanged(north, 490)


def test_a_bus_at_red_gets_its_green_early(street):
    design, north, west, waits = run(street, bus(140))
    assert 140 + 5 <= north[2][1] <= 140 + design.phases["1"].kept_green < 170
    assert west[2] == (north[2][1] + 5, 205) and waits[0] < 12 and unchanged(north, 210)  # in the plan, it waits 20 s


def test_of_two_buses_in_one_lane_the_first_does_not_check_the_second_out(street):
    _, north, west, waits = run(street, bus(122), bus(128))
    assert waits == [0, 0] and west[1][1] >= 142 and unchanged(north, 210)


def test_of_two_buses_that_cross_the_one_with_green_goes_first(street):
    _, north, west, waits = run(street, bus(125), bus(126, "ns"))
    assert waits[0] == 0 and 0 < waits[1] < 8 and north[2][0] == west[1][1] + 5 and unchanged(north, 210)


def test_a_stream_of_buses_starves_nobody_and_the_offset_returns(street):
    design, north, west, _ = run(street, *map(bus, range(100, 300, 8)))
    assert west[1] == (105, 135 + design.phases["2"].extension)
    assert len(north) == 9 and min(end - start for start, end in north) >= 10 and unchanged(north, 350)


def test_a_bus_that_dwells_just_before_the_line_holds_no_green_and_then_gets_one(street):
    design, north, west, waits = run(street, bus(105, inside='<stop lane="wc_0" endPos="190" duration="40"/>'))
    assert (design.detectors["IN1"].delay, west[1]) == (35, (105, 135))  # it stands there from 120 to 160 s
    assert west[2][0] <= 163 and waits[0] < 3 and unchanged(north, 210)


def test_a_check_in_lies_beyond_a_stop_that_is_further_back(street):
    design, _, west, _ = run(street, bus(100, inside='<stop lane="wc_0" endPos="100" duration="40"/>'))
    assert 85 < design.detectors["IN1"].distance < 93 and west[1] == (105, 135)  # the lane is 193 m long


def test_a_warning_that_is_shorter_than_the_minimum_green_does_not_cut_it(street):
    """The bus checks in 20 m before the line, as the north's green starts, and the north has no kept green."""
    _, north, west, waits = run(street, bus(127), kept_green=0, IN1={"distance": 20})
    assert north[2] == (140, 145) and west[2][0] == 150 and 0 < waits[0] < 10


def test_at_a_free_running_signal_buses_hardly_stand(street):
    _, _, _, waits = run(street, *map(bus, range(100, 500, 47)), follows_traffic=True)
    assert len(waits) == 9 and max(waits) < 3


def test_a_van_asks_for_nothing_where_buses_have_priority(street):
    _, north, _, _ = run(street, bus(35), bus(125).replace('"bus"', '"van"'))
    assert unchanged(north, 0)


@pytest.mark.slow
def test_retime_counts_people_in_its_models_and_in_its_verdict(tmp_path):
    buses = '<flow id="bus" type="bus" from="nc" to="cs" end="600" period="60"/>'
    cars = '<flow id="car" from="wc" to="ce" end="600" period="8"/>'
    config = crossroads(tmp_path, PLAN, TYPES + buses + cars)
    result = intergreen.retime(config, runs=10, exact_trips=True, priority="bus", occupancy={"bus": 52})
    assert result.verdict == "better" and 'vTypes="bus"' in result.programs
    assert sorted(group.weight for group in result.network.junctions["c"].groups.values()) == [1, 1, 1, 40]
    after = result.comparison.after[0]
    assert after.modes["bus"] < after.objective < after.delay  # most people, but few vehicles, are buses'
    assert result.plan.actuated["c"].priority.occupancy["bus"] == 52
    assert any("1.3 people in a car, 52 in a bus" in note for note in result.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--to", "sumo-nema", "--priority", "bus"), "SUMO's NEMA controller has no priority"),
        (("--to", "vissim", "--priority", "tram"), "a design with priority goes to sumo-actuated"),
        (("--to", "sumo-actuated", "--occupancy", "bus=40"), "add --priority"),
        (("--to", "sumo-actuated", "--priority", "bus", "--occupancy", "lorry=1"), "no occupancy for 'lorry'"),
        (("--to", "sumo-actuated", "--priority", "bus", "--occupancy", "bus=nan"), "give above 0"),
        (("--to", "sumo-actuated", "--priority", "bus", "--occupancy", "bus"), "a mode and a number"),
    ],
)
def test_an_export_says_where_priority_cannot_be_had(street, tmp_path, options, message):
    _, network, plan = street
    intergreen.write_network(tmp_path / "n.toml", network)
    intergreen.write_plan(tmp_path / "p.json", network, plan)
    done = command("export", tmp_path / "n.toml", tmp_path / "p.json", "-o", tmp_path / "out.xml", *options)
    assert done.returncode == 2 and message in " ".join(done.stderr.split())
