"""A retiming keeps what the programs in force protect, and says what a looser standard takes away."""

import json
import random
import subprocess
import sys

import pytest
from helpers import SHARED, command, needs_shared
from random_signals import gap, lengths, losses, random_signal, seconds_of, with_random_traffic
from scenarios import EW, NS, build, crossroads, program, signal_of, two_phases, yellow

import intergreen
from designer.display.states import states_by_second
from designer.safety.plans import check_timing
from designer.schedules.restrictions import Restrictions
from designer.search.annealing import Neighbourhoods
from designer.search.search import NetworkSearch
from designer.search.space import SearchSpace
from designer.search.variation import perturb_plan
from designer.solvers.limits import SearchLimit
from designer.standards.standard import standard_named
from designer.traffic.traffic_model import TrafficModel
from exporters.sumo.actuated.program import actuated_text
from exporters.sumo.read.net import read_roads
from exporters.sumo.read.programs import read_programs
from exporters.sumo.read.rules import read_signal
from intergreen import InputError, Plan, coordinate, export, retime, validate
from simulation.runs.runner import running
from simulation.scenario.signals import Rules, read_signals

RED, ARROWS = "r" * 12, "rrrrrGrrrrrG"
LEADING_ARROWS = program(
    *[(12, ARROWS), (4, yellow(ARROWS)), (2, RED), (30, EW), (4, yellow(EW)), (2, RED)],
    *[(40, NS), (4, yellow(NS)), (2, RED)],
)


def written(result, folder, signal="c"):
    result.save(folder)
    return seconds_of(read_programs([folder / "signals.add.xml"])[0][signal])


def broken(config, programs, folder, **options):
    (folder / "new.add.xml").write_text(f"<additional>{programs}</additional>")
    result = validate(config, [folder / "new.add.xml"], seeds=2, demand_change=0, **options)
    return {violation.rule for violation in result.violations}


def searched(folder, seed, standard):
    """A random signal, its old states, and those of the plans that a search finds and that SUMO would be given."""
    rng = random.Random(seed)
    while True:
        _, roads, old = random_signal(folder, rng)
        links = roads.by_signal()["c"]
        if len({state for _, state in old.phases}) > 4:
            signal = read_signal(old, links, roads, standard_named(standard))
            if not signal.unknown_purpose:
                break
    network = with_random_traffic(signal.junction, links, rng)
    space = SearchSpace(TrafficModel(network))
    plans = NetworkSearch(space, Neighbourhoods(), seed, 1).search(
        SearchLimit(800), [Plan(junctions={"c": signal.old_timing})]
    )
    plans += [perturb_plan(space, plan, rng) for plan in plans[:2]]
    assert [intergreen.check(network, plan) for plan in plans] == [[]] * len(plans)
    assert "<phase" in actuated_text(network, plans[0])  # it checks the shortest phases itself
    return roads, seconds_of(old), [states_by_second(signal.junction, plan.junctions["c"]) for plan in plans]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
@pytest.mark.thorough
def test_nothing_is_taken_from_a_random_signal(tmp_path, seed):
    roads, old, programs = searched(tmp_path, seed, "existing")
    assert [loss for new in programs for loss in losses(roads, old, new)] == []


@pytest.mark.slow
@pytest.mark.thorough
def test_the_simulation_standard_takes_much_but_keeps_conflicts_and_crossings(tmp_path):
    found = set()
    for seed in range(8):
        roads, old, programs = searched(tmp_path / str(seed), seed, "simulation")
        found |= {loss.partition(": ")[2] for new in programs for loss in losses(roads, old, new)}
    assert {"an arrow of 0 s", "no red, or no red-amber", "priority ends without a yellow"} <= found
    assert [loss for loss in found if "apart" in loss or "to cross" in loss] == []


@pytest.fixture(scope="module")
def with_arrows(tmp_path_factory):
    lefts = (
        '<flow id="wn" from="wc" to="cn" end="600" period="40"/><flow id="es" from="ec" to="cs" end="600" period="40"/>'
    )
    straight = (
        '<flow id="we" from="wc" to="ce" end="600" period="8"/><flow id="ns" from="nc" to="cs" end="600" period="20"/>'
    )
    return crossroads(tmp_path_factory.mktemp("arrows"), LEADING_ARROWS, lefts + straight)


@pytest.mark.slow
@pytest.mark.thorough
def test_arrows_stay_and_their_cost_is_given(with_arrows, tmp_path):
    done = command("retime", with_arrows, "-o", tmp_path, "--runs", 14, "--json")
    printed, states = json.loads(done.stdout), seconds_of(read_programs([tmp_path / "signals.add.xml"])[0]["c"])
    assert (printed["status"], printed["taken_away"]) == ("better", {})
    for left, oncoming in ((5, 10), (11, 4)):
        assert min(lengths(states, left, "G")) >= 5
        assert min(gap(states, left, oncoming, "G"), gap(states, oncoming, left, "G")) >= 6
    cost = printed["protection_costs"]["c"]
    assert cost["turns"] == ["the westbound left (group 3)", "the eastbound left (group 6)"]
    assert cost["arrows"] > 1
    assert "protecting the westbound left" in (tmp_path / "report.html").read_text(encoding="utf-8")

    actuated = tmp_path / "actuated.add.xml"
    network = intergreen.read_network(tmp_path / "network.toml")
    intergreen.export(network, intergreen.read_plan(tmp_path / "plan.json", network), actuated, to="sumo-actuated")
    assert validate(with_arrows, [actuated], seeds=2, demand_change=0, network=network).violations == ()

    repainted = intergreen.layout(network, keep="lanes")
    (junction,) = repainted.best.networks["main"].junctions.values()
    assert (len(junction.protected_turns), len(junction.kept_reds)) == (2, 4)
    assert check_timing(junction, repainted.plans["main"].junctions["c"]) == []


@pytest.mark.slow
@pytest.mark.thorough
def test_the_simulation_standard_lists_what_it_takes_and_validate_agrees(with_arrows, tmp_path):
    done = command("retime", with_arrows, "-o", tmp_path, "--runs", 14, "--standard", "simulation")
    lost = "the westbound left (group 3) has no protected green, but needs 5 s"
    assert "The proposed timing takes away" in " ".join(done.stdout.splitlines()[-5:])
    assert lost in done.stdout
    assert lost in (tmp_path / "report.html").read_text(encoding="utf-8")
    checking = ("validate", with_arrows, tmp_path / "signals.add.xml", "--seeds", 2, "--demand-change", 0)
    strict, loose = command(*checking), command(*checking, "--standard", "simulation")
    assert (strict.returncode, lost in strict.stdout, loose.returncode) == (1, True, 0)


def test_a_network_file_keeps_its_rules_unless_a_standard_is_named(with_arrows):
    def rules(stated, standard):
        with running(with_arrows) as runner:
            network = intergreen.Network(junctions={"c": stated})
            roads = read_roads(runner.scenario.net)
            return read_signals(runner.scenario, roads, Rules(network, standard, None), Restrictions()).junctions["c"]

    def with_own_limits(junction):
        group = junction.groups["1"].model_copy(update={"min_green": 12.0, "max_red": 60.0})
        return junction.model_copy(update={"groups": junction.groups | {"1": group}})

    strict, loose = (with_own_limits(signal_of(with_arrows, "c", name).junction) for name in ("existing", "simulation"))
    assert rules(loose, None) == loose
    assert rules(loose, "existing").model_dump() == strict.model_dump()
    assert rules(strict, "simulation").model_dump() == loose.model_dump()
    with pytest.raises(InputError, match="did you mean 'simulation'"):
        retime(with_arrows, standard="simulaton")


def test_a_program_with_one_green_a_group_allows_no_second_green_and_no_short_red(tmp_path):
    groups = signal_of(crossroads(tmp_path, two_phases())).junction.groups.values()
    assert {(group.max_greens, group.shortest_red) for group in groups} == {(1, 5)}


def test_each_approach_keeps_a_red_in_which_to_cross_it(tmp_path):
    config = crossroads(tmp_path, two_phases())
    kept = {red.name: red.min_red for red in signal_of(config).junction.kept_reds}
    # 5 s, and one lane of 3.2 m at 1.2 m/s, in whole seconds.
    assert {kept[f"the {side} approach"] for side in ("north", "east", "south", "west")} == {8}
    assert signal_of(config, standard="simulation").junction.kept_reds == ()


def test_a_fixed_cycle_beyond_the_limit_gets_a_note(with_arrows):
    result = retime(with_arrows, runs=10, cycle=140)
    assert "signal c: the cycle of 140 s raises the maximum cycle from 120 s" in result.notes
    assert (result.network.junctions["c"].cycle.max, result.taken_away) == (140, {})


def test_phases_that_last_for_ever_set_no_limits(tmp_path):
    junction = signal_of(crossroads(tmp_path, two_phases(10_000, 10_000))).junction
    assert (junction.cycle.max, {group.max_red for group in junction.groups.values()}) == (120, {120})
    junction = signal_of(crossroads(tmp_path, two_phases(140, 20))).junction
    assert (junction.cycle.max, [group.max_red for group in junction.groups.values()]) == (170, [120, 147, 120, 147])


def shuttle(folder, ends):
    """Signals at the ends of one-lane roads that meet, with 20 s of all-red between any two."""
    places = {"a": (-60, 0), "b": (60, 0), "d": (0, 60)}
    nodes, edges, phases = '<node id="m" x="0" y="0"/>', "", []
    for k, end in enumerate(ends):
        x, y = places[end]
        nodes += (
            f'<node id="{end}" x="{x}" y="{y}" type="traffic_light" tl="c"/><node id="{end}0" x="{4 * x}" y="{4 * y}"/>'
        )
        edges += f'<edge id="{end}in" from="{end}0" to="{end}"/><edge id="{end}m" from="{end}" to="m"/>'
        green = "r" * k + "G" + "r" * (len(ends) - k - 1)
        phases += [(100 if k else 15, green), (3, yellow(green)), (20, "r" * len(ends))]
    nodes += '<node id="z" x="0" y="-99"/>'
    routes = "".join(f'<flow id="{end}" from="{end}in" to="mz" end="600" period="25"/>' for end in ends)
    return build(folder, nodes, edges + '<edge id="mz" from="m" to="z"/>', routes, program(*phases))


@pytest.mark.slow
@pytest.mark.parametrize("standard", ["existing", "simulation"])
def test_the_ends_of_a_one_lane_bridge_stay_apart(tmp_path, standard):
    result = retime(shuttle(tmp_path, "ab"), runs=12, standard=standard, exact_trips=True)
    states = written(result, tmp_path / "out")
    assert result.is_new
    assert min(gap(states, 0, 1), gap(states, 1, 0)) == 23
    assert not {"GG", "Gy", "yG"} & set(states)


def test_another_order_of_three_ends_has_the_same_clearance(tmp_path):
    rows = signal_of(shuttle(tmp_path, "abd")).junction.intergreens
    assert [seconds for row in rows.values() for seconds in row.values()] == [23] * 6


def test_a_bridge_keeps_its_clearance_though_another_stream_starts_sooner(tmp_path):
    places = {"w": (-200, 0), "e": (200, 0), "s": (60, -150), "z": (150, -150)}
    nodes = "".join(f'<node id="{n}" x="{x}" y="{y}"/>' for n, (x, y) in places.items())
    nodes += "".join(f'<node id="{n}" x="{x}" y="0" type="traffic_light" tl="c"/>' for n, x in (("a", -60), ("b", 60)))
    edges = "".join(f'<edge id="{a}{b}" from="{a}" to="{b}"/>' for a, b in ("wa", "ab", "be", "eb", "ba", "aw", "sb"))
    links = {("wa", "ab"): 0, ("eb", "ba"): 1, ("sb", "be"): 2, ("ab", "be"): None, ("ba", "aw"): None}
    ways = "".join(
        f'<connection from="{a}" to="{b}" fromLane="0" toLane="0" uncontrolled="{k is None}"/>'
        for (a, b), k in links.items()
    )
    more, trip = {"n.con.xml": f"<connections>{ways}</connections>"}, '<trip id="t" depart="0" from="wa" to="be"/>'
    build(tmp_path, nodes, edges, trip, flags=["-x", "n.con.xml"], more=more)
    order = [link.edge for link in sorted(read_roads(tmp_path / "n.net.xml").by_signal()["c"], key=lambda c: c.index)]
    phases = [(20, "Grr"), (3, "yrr"), (4, "rrr"), (23, "rrG"), (20, "rGG"), (3, "ryy"), (27, "rrr")]
    ordered = [(n, "".join(state[["wa", "eb", "sb"].index(edge)] for edge in order)) for n, state in phases]
    junction = signal_of(
        build(tmp_path, nodes, edges, trip, program(*ordered), ["-x", "n.con.xml"], more=more)
    ).junction
    west, east = (junction.heads[order.index(edge)].group for edge in ("wa", "eb"))
    assert (junction.intergreen(west, east), junction.intergreen(east, west)) == (30, 30)


def test_offsets_can_be_tuned_where_an_arrow_starts_during_the_oncoming_yellow(tmp_path):
    phases = [(20, "rrrGGgrrrGGg"), (3, "rrryyGrrryyG"), (3, ARROWS), (3, yellow(ARROWS)), (20, NS), (3, yellow(NS))]
    result = retime(crossroads(tmp_path, program(*phases)), runs=10, offsets_only=True)
    assert [turn.min_green for turn in result.network.junctions["c"].protected_turns] == [3, 3]


def test_a_turn_that_gave_way_to_somebody_unseen_may_not_get_priority(tmp_path):
    careful = NS.replace("G", "g", 1)  # the right turn from the north has no foe in this phase
    old = program((20, careful), (3, yellow(NS)), (2, RED), (20, EW), (3, yellow(EW)), (2, RED))
    assert broken(crossroads(tmp_path, old), two_phases(name="new"), tmp_path) == {"priority"}


@pytest.mark.slow
def test_an_unregulated_node_keeps_apart_what_never_ran_together(tmp_path):
    config = crossroads(tmp_path, two_phases(north_south=50), kind="traffic_light_unregulated")
    result = retime(config, runs=12)
    states = written(result, tmp_path / "out")
    assert (result.is_new, gap(states, 1, 4), gap(states, 4, 1)) == (True, 5, 5)
    # The oncoming green may start or end apart from it, but no other link joins it, and no turn gains priority.
    beside_north = {state for state in states if state[1] == "G"}
    assert NS in beside_north
    assert all(new in (old, "r", "y") for state in beside_north for old, new in zip(NS, state, strict=True))
    assert "conflict" in broken(config, program((60, "G" * 12), name="new"), tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("letter", "Oo")
def test_a_dark_or_blinking_light_is_no_red(tmp_path, letter):
    phases = [(20, NS), (3, yellow(NS)), (2, RED), (20, EW.replace("r", letter)), (3, yellow(EW)), (2, RED)]
    assert "conflict" in broken(crossroads(tmp_path, two_phases()), program(*phases, name="new"), tmp_path)


@pytest.mark.slow
def test_validate_finds_long_waits_and_no_time_to_cross(tmp_path):
    config = crossroads(tmp_path, two_phases())
    slow = two_phases(north_south=130, name="new")
    assert broken(config, slow, tmp_path) == {"cycle", "maximum red", "wait to cross"}
    assert broken(config, slow, tmp_path, standard="simulation") == set()
    # East and west had a red of 7 s, less than the 5 + 3.2 / 1.2 s that crossing a lane takes.
    short = crossroads(tmp_path / "short", two_phases(north_south=4, all_red=0))
    reds = {red.groups[0]: red.min_red for red in signal_of(short).junction.kept_reds}
    assert reds == {"1": 8, "2": 7, "3": 8, "4": 7}


@pytest.mark.slow
@pytest.mark.parametrize("phases", [[(2, "GG"), (5, "rr")], [(2, "Gr"), (3, "rr"), (2, "rG"), (3, "rr")]])
@pytest.mark.parametrize("standard", ["existing", "simulation"])
def test_a_ramp_meter_is_left_alone(tmp_path, phases, standard):
    nodes = '<node id="r" x="0" y="0"/><node id="c" x="200" y="0" type="traffic_light"/><node id="m" x="400" y="0"/>'
    edges = '<edge id="rc" from="r" to="c" numLanes="2"/><edge id="cm" from="c" to="m"/>'
    merge = "".join(f'<connection from="rc" to="cm" fromLane="{lane}" toLane="0"/>' for lane in (0, 1))
    more = {"n.con.xml": f"<connections>{merge}</connections>"}
    flow = '<flow id="f" from="rc" to="cm" end="600" period="8"/>'
    config = build(tmp_path, nodes, edges, flow, program(*phases), ["-x", "n.con.xml"], more=more)
    done = command("retime", config, "-o", tmp_path / "out", "--runs", 10, "--standard", standard)
    assert (done.returncode, "nothing in the net shows what it is for" in done.stdout) == (0, True)
    assert read_programs([tmp_path / "out/signals.add.xml"])[0]["c"].phases == tuple(phases)


def mid_block(folder, crossing, walkers):
    """A road of three lanes each way, 19.2 m wide, with heavy traffic and a signalled crossing."""
    nodes = '<node id="w" x="-200" y="0"/><node id="c" x="0" y="0" type="traffic_light"/><node id="e" x="200" y="0"/>'
    edges = "".join(
        f'<edge id="{a}{b}" from="{a}" to="{b}" numLanes="3" sidewalkWidth="2"/>' for a, b in ("wc", "ce", "ec", "cw")
    )
    routes = "".join(
        f'<flow id="{a}" from="{a}" to="{b}" end="600" period="3" departLane="best" departSpeed="max"/>'
        for a, b in (("wc", "ce"), ("ec", "cw"))
    )
    walk = '<walk from="wc" to="cw" arrivalPos="9"/>'
    routes += f'<personFlow id="p" end="600" period="{walkers}" departPos="190">{walk}</personFlow>'
    phases = [(25, "GGGGGGr"), (3, "yyyyyyr"), (2, "r" * 7), (crossing, "rrrrrrG"), (5, "r" * 7)]
    more = {"n.con.xml": '<connections><crossing node="c" edges="wc cw"/></connections>'}
    return build(folder, nodes, edges, routes, program(*phases), ["-x", "n.con.xml"], more=more)


@pytest.mark.slow
def test_people_keep_time_to_cross_and_the_verdict_says_how_they_fare(tmp_path):
    result = retime(mid_block(tmp_path, 40, 23), runs=14)
    states = written(result, tmp_path / "out")
    assert min(lengths(states, 6, "G")) + gap(states, 6, 0) >= 16
    assert max(lengths(states, 6, "r")) <= 70
    assert result.summary.startswith("The proposed timing is better")
    assert "Pedestrians are clearly worse off. Delay by mode: cars and lorries" in result.summary
    assert result.comparison.by_mode()["pedestrian"].after == pytest.approx(
        result.comparison.change("walk_delay").after
    )


@pytest.mark.parametrize(
    ("standard", "old_green", "least"), [("existing", 40, 11), ("simulation", 40, 11), (None, 7, 7)]
)
def test_a_crossing_keeps_its_whole_length_or_its_old_time(tmp_path, standard, old_green, least):
    junction = signal_of(mid_block(tmp_path, old_green, 60), "c", standard).junction
    assert junction.groups[junction.heads[6].group].min_green == least  # 19.2 / 1.2 = 16 s, with 5 s of clearance


@pytest.fixture(scope="module")
def tramway(tmp_path_factory):
    places = (("w", -200, 0), ("e", 200, 0), ("n", 0, 200), ("s", 0, -200))
    nodes = '<node id="c" x="0" y="0" type="traffic_light"/>' + "".join(
        f'<node id="{n}" x="{x}" y="{y}"/>' for n, x, y in places
    )
    edges = '<edge id="wc" from="w" to="c" allow="passenger"/><edge id="ce" from="c" to="e" allow="passenger"/>'
    edges += '<edge id="nc" from="n" to="c" allow="tram"/><edge id="cs" from="c" to="s" allow="tram"/>'
    routes = '<vType id="t" vClass="tram"/><flow id="tram" type="t" from="nc" to="cs" end="600" period="47"/>'
    routes += '<flow id="we" from="wc" to="ce" end="600" period="exp(0.22)" departSpeed="max"/>'
    phases = [(30, "rG"), (3, "ry"), (3, "rr"), (30, "Gr"), (3, "yr"), (3, "rr")]
    return build(tmp_path_factory.mktemp("tram"), nodes, edges, routes, program(*phases))


@pytest.mark.slow
def test_a_trams_wait_is_limited_and_its_weight_holds_in_sumo(tramway):
    first = retime(tramway, runs=14)
    junction = first.network.junctions["c"]
    assert [(group.mode, group.max_red) for group in junction.groups.values()] == [("tram", 70), ("car", 120)]
    assert "trams" in first.summary

    groups = junction.groups | {"1": junction.groups["1"].model_copy(update={"weight": 1000.0})}
    junctions = first.network.junctions | {"c": junction.model_copy(update={"groups": groups})}
    weighted = first.network.model_copy(update={"junctions": junctions})
    second = retime(tramway, runs=14, network=weighted)
    modes, run = second.comparison.by_mode(), second.comparison.after[0]
    assert modes["tram"].after < modes["tram"].before < first.comparison.by_mode()["tram"].after
    assert (second.verdict, modes["car"].after > first.comparison.by_mode()["car"].after) == ("better", True)
    # The 13 trams lose a little time beyond the stop line too, and that counts once.
    most = run.delay + 999 * 13 * run.modes["tram"] / run.trips
    assert 0.5 * most < run.weighted_delay <= most


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize("case", ["arrow-dropped", "arrow-sliver", "one-lane-bridge", "tram-waits", "wide-crossing"])
@pytest.mark.thorough
def test_the_independent_check_finds_nothing_taken(tmp_path, case):
    config = SHARED / "cases/safety" / case / "a.sumocfg"
    result, programs = retime(config, runs=14, control="fixed"), tmp_path / "signals.add.xml"
    if result.is_new:
        result.save(tmp_path)
    else:  # no gain was clear, and the old programs would pass anyway
        export(result.network, coordinate(result.network, moves=300).plan, programs, to="sumo")
    line = [sys.executable, SHARED / "tools/street.py", config, programs, "--standard", "existing"]
    assert json.loads(subprocess.run(line, capture_output=True, check=False).stdout)["faults"] == []
