"""Each SUMO export is run, and the lights that it showed are checked."""

import json
import random
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest
from helpers import SAMPLES, all_foes, command, lone, plan_of, random_plan
from scenarios import EW, NS, assert_valid, crossroads, measured, program, recorded, two_phases, yellow

import intergreen
from designer.display.states import states_by_second, with_heads
from designer.junction.dual_ring import as_controller_runs
from designer.model.actuation import Actuation
from designer.model.control.day import DayPlan, Period
from designer.model.signals import Head
from designer.phases.barriers import with_phases_for
from designer.safety.recordings import check_recording
from exporters.sumo.actuated.program import actuated_text
from exporters.sumo.read.programs import read_programs
from exporters.sumo.write.day_plan import day_programs_text
from simulation.optimisation.collisions import CollisionWatch
from simulation.optimisation.tuning import Tuner
from simulation.runs.budget import Budget
from simulation.runs.measures import RunMeasures
from simulation.scenario.installation import sumo_program

TURNS = {"north": ("west", "south", "east"), "east": ("north", "west", "south")}
TURNS |= {"south": ("east", "north", "west"), "west": ("south", "east", "north")}


def four_legs(permitted=False, walkers=False):
    """A crossroads with a lane for each left turn, and one for ahead and right."""
    return _four_legs(permitted, walkers)


@cache
def _four_legs(permitted, walkers):
    legs = {}
    for k, (name, (right, ahead, left)) in enumerate(TURNS.items()):
        flows = (50, 260 + 110 * (k % 2), 70 + 25 * k)
        legs[name] = {"bearing": 90 * k, "lanes": [[right, ahead], [left]]}
        legs[name]["turns"] = {to: {"flow": flow} for to, flow in zip((right, ahead, left), flows, strict=True)}
        legs[name]["turns"][left]["gives_way"] = permitted
        legs[name] |= {"pedestrians": {"flow": 60, "gives_way": True}} if walkers else {}
    site = intergreen.Site.model_validate({"legs": legs, "period": 900, "cycle": {"min": 40, "max": 80, "step": 20}})
    result = intergreen.layout(site, keep="arrows")
    return result.best.networks["main"], result.plans["main"]


def run_export(folder, network, plan, to, *flags, growth=1, **options):
    first = plan if isinstance(plan, intergreen.Plan) else next(iter(plan.values()))
    config = intergreen.build_scenario(network, first, folder, growth=growth)
    intergreen.export(network, plan, folder / "new.add.xml", to=to, **options)
    states = recorded(config, folder / "new.add.xml", ["main"], *flags)["main"]
    assert check_recording(with_heads(network, "main"), list(states.items())) == []
    return states


def planned(network, timing, times):
    states = states_by_second(with_heads(network, "main"), timing)
    return {time: states[int(time - timing.offset) % len(states)] for time in times}


def shifted(plan, offset):
    return intergreen.Plan(junctions={"main": plan.junctions["main"].model_copy(update={"offset": offset})})


def test_static_states_are_the_plans_with_an_offset_and_a_late_begin(tmp_path):
    network, _ = measured(crossroads(tmp_path, two_phases()))
    north_south = {network.junctions["c"].heads[k].group for k in (0, 6)}
    plan = plan_of(47, 13, **{g: (0, 17) if g in north_south else (22, 42) for g in "1234"})
    intergreen.export(
        network, intergreen.Plan(junctions={"c": plan.junctions["main"]}), tmp_path / "o.add.xml", to="sumo"
    )
    states = recorded(tmp_path / "s.sumocfg", tmp_path / "o.add.xml", ["c"], "--begin", 131, "--end", 400)["c"]
    cycle = [NS] * 17 + [yellow(NS)] * 3 + ["r" * 12] * 2 + [EW] * 20 + [yellow(EW)] * 3 + ["r" * 12] * 2
    assert states == {time: cycle[(time - 13) % 47] for time in range(131, 400)}


def test_netconvert_takes_the_tllogic_file(tmp_path):
    network, plan = measured(crossroads(tmp_path, two_phases(31, 12)))
    intergreen.export(network, plan, tmp_path / "o.tll.xml", to="sumo", program_id="0")
    assert_valid(tmp_path / "o.tll.xml", "tllogic_file.xsd")
    netconvert, environment = sumo_program("netconvert")
    subprocess.run(
        [netconvert, "-s", "n.net.xml", "-i", "o.tll.xml", "-o", "m.net.xml"], cwd=tmp_path, env=environment, check=True
    )
    assert read_programs([tmp_path / "m.net.xml"])[0]["c"].phases[0] == (31, NS)


@pytest.mark.slow
@pytest.mark.parametrize(("permitted", "walkers"), [(False, False), (True, False), (True, True)])
@pytest.mark.parametrize("coordinated", [False, True])
@pytest.mark.thorough
def test_actuated_lights_are_safe_and_respond(tmp_path, permitted, walkers, coordinated):
    network, plan = four_legs(permitted, walkers)
    states = run_export(tmp_path, network, shifted(plan, 9), "sumo-actuated", growth=0.5, coordinated=coordinated)
    assert all("G" in column or "g" in column for column in zip(*states.values(), strict=True))
    fixed = planned(network, shifted(plan, 9).junctions["main"], states)
    cycle = int(plan.junctions["main"].cycle)
    always = [s for s in range(cycle) if all(states[t] == fixed[t] for t in range(2 * cycle + s, 900, cycle))]
    assert bool(always) == coordinated  # some seconds of the cycle show the plan every time round
    assert coordinated or states != fixed


def test_an_empty_phase_is_skipped(tmp_path):
    network, _ = four_legs()
    junction = network.junctions["main"]
    queues = {
        name: queue.model_copy(
            update={
                "movements": tuple(m.model_copy(update={"flow": m.flow * (m.turn != "left")}) for m in queue.movements)
            }
        )
        for name, queue in junction.queues.items()
    }
    network = network.model_copy(update={"junctions": {"main": junction.model_copy(update={"queues": queues})}})
    greens = {"K1": (0, 14), "K3": (0, 14), "K1L": (22, 30), "K3L": (22, 30)}
    greens |= {"K2": (38, 56), "K4": (38, 56), "K2L": (64, 72), "K4L": (64, 72)}
    states = run_export(tmp_path, network, plan_of(80, **greens), "sumo-actuated")
    lefts = [k for k, head in enumerate(with_heads(network, "main").heads) if head.group.endswith("L")]
    assert {states[time][k] for time in range(100, 900) for k in lefts} == {"r"}
    assert len(set(states.values())) > 4


def test_under_saturation_the_actuated_program_is_the_fixed_plan(tmp_path):
    network, plan = four_legs()
    states = run_export(tmp_path, network, plan, "sumo-actuated", growth=5)
    cycle = "|".join(states_by_second(with_heads(network, "main"), plan.junctions["main"]))
    shown = "|".join(states[time] for time in range(400, 880))
    assert shown in "|".join([cycle] * 20)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_any_safe_plan_gets_a_safe_actuated_program_and_a_safe_way_to_another(seed):
    network, plan = random_plan(random.Random(seed))
    heads = tuple(Head(group=name, links=((f"{name}_0", "x_0"),)) for name in network.junctions["main"].groups)
    network = network.model_copy(
        update={"junctions": {"main": network.junctions["main"].model_copy(update={"heads": heads})}}
    )
    designed = plan.model_copy(update={"actuated": {"main": Actuation(coordinated=bool(seed % 2))}})
    assert "<phase" in actuated_text(network, designed)  # it checks every sequence itself
    other = intergreen.design(network, objective="cycle").plan
    day = DayPlan(periods=[Period.of(network, timed, 500 * k) for k, timed in enumerate((plan, other, plan))])
    assert day_programs_text(network, day).count("wautSwitch") == 4


@pytest.mark.slow
@pytest.mark.parametrize(("permitted", "walkers"), [(False, False), (True, True)])
@pytest.mark.thorough
def test_a_day_plan_switches_safely_and_keeps_each_offset(tmp_path, permitted, walkers):
    network, first = four_legs(permitted, walkers)
    second = intergreen.design(network, objective="capacity").plan
    plans = {0: shifted(first, 7), 500: shifted(second, 31), 1200: shifted(first, 20)}
    states = run_export(tmp_path, network, plans, "sumo", "--begin", 50, "--end", 1800)
    for plan, times in zip(plans.values(), (range(50, 500), range(800, 1200), range(1500, 1800)), strict=True):
        assert {time: states[time] for time in times} == planned(network, plan.junctions["main"], times)


@pytest.mark.slow
@pytest.mark.parametrize("permitted", [False, True])
@pytest.mark.parametrize("coordinated", [False, True])
@pytest.mark.thorough
def test_a_plan_within_nema_runs_safely_and_as_planned_when_saturated(tmp_path, permitted, coordinated):
    network, _ = four_legs(permitted)
    plan = shifted(intergreen.design(network, nema=True).plan, 11)
    light = run_export(tmp_path / "light", network, plan, "sumo-nema", growth=0.6, coordinated=coordinated)
    assert all("G" in column or "g" in column for column in zip(*light.values(), strict=True))
    full = run_export(tmp_path / "full", network, plan, "sumo-nema", growth=5, coordinated=coordinated)
    timing = plan.junctions["main"]
    whole = as_controller_runs(with_phases_for(network.junctions["main"], timing), timing)
    times = range(500, 880)
    fixed = [
        [s.lower() for s in planned(network, whole, [t + late for t in times]).values()]
        for late in range(1 if coordinated else 120)
    ]
    assert [full[time].lower() for time in times] in fixed


def test_coordinate_can_stay_within_nema(tmp_path):
    network = intergreen.read_network(SAMPLES / "corridor.toml")
    plan = intergreen.coordinate(network, nema=True, moves=200).plan
    assert intergreen.export(network, plan, tmp_path / "n.add.xml", to="sumo-nema", coordinated=True).files


@pytest.mark.parametrize(
    ("groups", "greens", "reason"),
    [
        ("abc", {"a": [(0, 10), (30, 40)], "b": (15, 25), "c": (45, 95)}, "group a has 2 greens"),
        ("abcde", {name: (20 * k, 20 * k + 15) for k, name in enumerate("abcde")}, "more than two phases"),
    ],
)
def test_a_plan_that_does_not_fit_nema_is_told_why(tmp_path, groups, greens, reason):
    network = lone(groups={name: {} for name in groups}, intergreens=all_foes(groups, 4))
    with pytest.raises(intergreen.InputError, match=reason):
        intergreen.export(network, plan_of(100, **greens), tmp_path / "n.xml", to="sumo-nema")
    assert not list(tmp_path.iterdir())


def test_sumos_script_turns_the_csv_into_the_same_lights(tmp_path):
    network, plan = four_legs(permitted=True)
    intergreen.build_scenario(network, shifted(plan, 5), tmp_path)
    intergreen.export(network, shifted(plan, 5), tmp_path / "groups.csv", to="csv")
    environment = sumo_program()[1]
    script = Path(environment["SUMO_HOME"], "tools/tls/tls_csvSignalGroups.py")
    line = [sys.executable, script, "-n", "scenario.net.xml", "-i", "groups.csv", "-o", "back.add.xml"]
    subprocess.run(line, cwd=tmp_path, env=environment, check=True)
    back = read_programs([tmp_path / "back.add.xml"])[0]["main"]
    shown = [state.lower() for seconds, state in back.phases for _ in range(int(seconds))]
    assert (back.offset, shown) == (
        5,
        [s.lower() for s in states_by_second(with_heads(network, "main"), plan.junctions["main"])],
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("programs", "rules"),
    [
        (two_phases(25, 15, name="new"), set()),
        (two_phases(25, 15, all_red=0, name="new"), {"intergreen"}),
        (two_phases(25, 3, amber=2, all_red=3, name="new"), {"yellow", "minimum green"}),
        (
            program((30, NS), (3, yellow(NS)), (2, "r" * 12), (9, "G" * 12), (3, "y" * 12), (2, "r" * 12), name="new"),
            {"conflict", "priority", "minimum red", "time to cross"},
        ),
    ],
)
def test_validate_checks_the_lights_that_were_shown(tmp_path, programs, rules):
    config = crossroads(tmp_path, two_phases())
    (tmp_path / "new.add.xml").write_text(f"<additional>{programs}</additional>")
    run = command("validate", config, tmp_path / "new.add.xml", "--seeds", 2, "--demand-change", 0, "--json")
    answer = json.loads(run.stdout)
    assert ({v["rule"] for v in answer["violations"]}, run.returncode) == (rules, int(bool(rules)))


def test_tuning_moves_towards_the_settings_that_runs_reward():
    def measure(programs, seed, label, faults_in, deadline, case):
        passage_time = float(re.search(r"passage_time=([\d.]+)", programs[0])[1])
        return RunMeasures(100, 30 + 10 * abs(passage_time - 2) + seed % 3, 1, 1, 0, 0, 0, 0, 0, 0, 0, 60), []

    runner = SimpleNamespace(workers=1, durations=[], measure_and_check=measure, call=lambda work: work())
    runner.pool, first = ThreadPoolExecutor(1), {"main": Actuation(passage_time=5)}
    guards = CollisionWatch(SimpleNamespace(signal_near=None)), None
    tuner = Tuner(runner, first, repr, Budget(runner, 0, 60, 160), 0, lambda *_: None, *guards)
    assert tuner.race_and_compare().is_better
    assert tuner.best.candidate["main"].passage_time == pytest.approx(2, abs=0.5)
    assert tuner.best.programs == repr(tuner.best.candidate)


@pytest.mark.slow
def test_an_export_that_is_tuned_in_a_scenario_is_safe_there(tmp_path):
    network, plan = four_legs()
    config = intergreen.build_scenario(network, plan, tmp_path)
    result = intergreen.export(network, plan, tmp_path / "a.add.xml", to="sumo-actuated", scenario=config, budget=2)
    assert intergreen.validate(config, result.files, seeds=2, demand_change=0, network=network).violations == ()


@pytest.mark.slow
@pytest.mark.thorough
def test_retime_makes_a_plan_for_each_period(tmp_path):
    peaks = [
        ("we", "wc", "ce", 0, 0.25),
        ("ns", "nc", "cs", 0, 0.03),
        ("we2", "wc", "ce", 900, 0.03),
        ("ns2", "nc", "cs", 900, 0.25),
    ]
    routes = "".join(
        f'<flow id="{n}" from="{a}" to="{b}" begin="{t}" end="{t + 900}" period="exp({r})"/>' for n, a, b, t, r in peaks
    )
    config = crossroads(tmp_path, two_phases(30, 30), routes, settings='<end value="1800"/>')
    run = command("retime", config, "--periods", "0,0:15", "--runs", 60, "-o", tmp_path / "out", "--json")
    answer = json.loads(run.stdout)
    assert answer["status"] == "better"
    states = recorded(config, tmp_path / "out/signals.add.xml", ["c"])["c"]
    junction = intergreen.read_network(tmp_path / "out/period-2/network.toml").junctions["c"]
    assert check_recording(junction, list(states.items())) == []
    shares = [sum(states[t][1] == "G" for t in range(a, a + 600)) / 600 for a in (200, 1200)]
    assert shares[0] < 0.4 < 0.5 < shares[1]
    assert list(answer["periods"]) == ["0", "900"]
