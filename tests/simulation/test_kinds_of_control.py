"""Retiming that keeps or changes a signal's kind of control."""

import json
import math
from collections import defaultdict
from dataclasses import replace

import pytest
from dual_rings import PROTECTED_ONLY, STATES, TIMES, nema, tee, turning_lanes
from forms import rows_of, worksheet_rows
from helpers import command
from lxml import etree
from openpyxl import load_workbook
from scenarios import EW, NS, assert_valid, crossroads, program, two_phases, yellow

import intergreen
from designer.files.formats import read_standard
from designer.junction.repair import repaired_timing
from designer.model.control.pattern import Pattern
from designer.model.errors import MisfitError
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.protections import KeptRed
from designer.model.standard import built_in
from designer.safety.plans import check_timing
from designer.safety.recordings import check_recording
from designer.schedules.restrictions import Restrictions
from exporters.sumo.read.net import read_roads
from exporters.sumo.read.programs import read_programs
from simulation.optimisation.parameters import OPTIMISER, ComparisonParameters
from simulation.optimisation.racing import RacingSearch
from simulation.runs.lights import read_recordings
from simulation.runs.record import RunLabel
from simulation.runs.runner import Runner, running
from simulation.scenario.controllers import Actuated, FixedTime
from simulation.scenario.signals import Rules, read_signals

ACTUATED = two_phases(8, 40, attributes='type="actuated"')
MAIN_STREET = [("w", "e", 6), ("e", "w", 5), ("w", "n", 9)]


def signals_of(config, control="same", standard=None):
    with running(config) as runner:
        rules = Rules(None, standard, standard and built_in(standard), None, control)
        return read_signals(runner.scenario, read_roads(runner.scenario.net), rules, Restrictions())


def recalled(signals, timings=None):
    plan = signals.controllers.as_proven(Network(junctions=signals.junctions), Plan(junctions=timings or signals.old))
    return {number for number, recall in plan.recalls["c"].items() if recall != "none"}


def logic_of(result):
    return etree.fromstring(result.programs.encode()).find("tlLogic")


@pytest.mark.slow
def test_nema_comes_out_as_nema_with_its_safety_times_and_its_table(tmp_path):
    config, out = turning_lanes(tmp_path, nema(maxRecall="4,8")), tmp_path / "out"
    facts = json.loads(command("retime", config, "-o", out, "--runs", 14, "--json").stdout)
    assert facts["status"] == "better" and facts["taken_away"] == {}
    assert_valid(out / "signals.add.xml")
    [logic] = etree.parse(out / "signals.add.xml").iter("tlLogic")
    times = {
        int(p.get("name")): [float(p.get(k)) for k in ("minDur", "maxDur", "yellow", "red")]
        for p in logic.iter("phase")
    }
    assert logic.get("type") == "NEMA"
    assert {n: (own[0], *own[2:]) for n, own in times.items()} == {n: (own[0], *own[2:]) for n, own in TIMES.items()}
    splits, table = [round(sum(own[1:]), 3) for own in times.values()], facts["nema"]["c"]
    assert splits == [phase["split"] for phase in table["after"]["phases"].values()]
    assert sum(splits) == 2 * table["after"]["cycle"] == 2 * facts["junctions"]["c"]["cycle"]
    assert (table["before"]["cycle"], table["before"]["offset"], table["after"]["rings"]) == (
        90,
        13,
        ["1 2 | 4", "5 6 | 8"],
    )
    rows = rows_of(load_workbook(out / "timing.xlsx")["c"])
    for number, new, old in zip(times, splits, (15, 35, 40, 15, 35, 40), strict=True):
        assert rows[f"split, phase {number} (s)"] == ([new] if new == old else [new, f"was {old}"])
    assert "first start of green of phases 2 and 6" in (out / "report.html").read_text(encoding="utf-8")
    assert command("check", out / "network.toml", out / "plan.json").returncode == 0
    checked = intergreen.validate(config, [out / "signals.add.xml"], seeds=2, demand_change=0)
    assert (checked.violations, checked.unchecked) == ((), {})
    network = intergreen.read_network(out / "network.toml")
    plan = intergreen.read_plan(out / "plan.json", network)
    intergreen.export(network, plan, tmp_path / "again.add.xml", to="sumo-nema", scenario=config)
    assert (tmp_path / "again.add.xml").read_bytes() == (out / "signals.add.xml").read_bytes()


def test_an_export_into_a_scenario_has_the_plans_recalls_and_coordination(tmp_path):
    config = turning_lanes(tmp_path, nema(maxRecall="4,8", **{"coordinate-mode": "false"}))
    signals, recalls = signals_of(config), {1: "maximum", 2: "minimum", 4: "none", 5: "none", 6: "none", 8: "minimum"}
    plan = Plan(junctions=signals.old, recalls={"c": recalls}, coordinated=("c",))
    done = intergreen.export(
        Network(junctions=signals.junctions), plan, tmp_path / "x", to="sumo-nema", scenario=config
    )
    pattern = read_programs([tmp_path / "x"])[0]["c"].rings.pattern
    assert (pattern.recalls, pattern.is_free) == (recalls | {6: "minimum"}, False)
    assert "for safety, a minimum recall is added to the plan's recalls, at phase 6 of signal c" in done.notes


@pytest.mark.slow
def test_validate_sees_a_nema_yellow_that_is_cut_by_tenths(tmp_path):
    config = turning_lanes(tmp_path, nema(), step=0.1, end=200)
    shorter = nema(times=TIMES | {4: (7, 34.7, 3.2, 2.1)}).replace("mine", "new")
    (tmp_path / "new.xml").write_text(f"<additional>{shorter}</additional>")
    found = intergreen.validate(config, [tmp_path / "new.xml"], seeds=2, demand_change=0).violations
    assert [(own.rule, own.groups, round(own.found, 1), own.needed) for own in found] == [("yellow", ("4",), 3.2, 3.5)]


@pytest.mark.slow
def test_validate_sees_splits_that_leave_no_time_to_cross(tmp_path):
    config = turning_lanes(tmp_path, nema(**{"pedestrian-green:4": 20}), end=100)
    times = TIMES | {2: (10, 49.4, 4.1, 1.5), 6: (10, 49.4, 4.3, 1.3), 4: (7, 14.7, 3.5, 1.8), 8: (7, 14.7, 3.5, 1.8)}
    (tmp_path / "new.xml").write_text(f"<additional>{nema(times=times).replace('mine', 'new')}</additional>")
    found = intergreen.validate(config, [tmp_path / "new.xml"], seeds=2, demand_change=0).violations
    assert [(own.rule, own.groups, round(own.found, 1), own.needed) for own in found] == [
        ("minimum green", ("4",), 14.7, 20)
    ]
    fixed = signals_of(config, "fixed").junctions["c"]
    assert fixed.groups[fixed.heads[1].group].min_green == 20


def test_a_lagging_turn_with_a_trap_is_named_and_leads_under_a_standard(tmp_path):
    lagging = {"ring1": "2,1,0,4", "ring2": "6,5,0,8", "barrier2Phases": "1,5", "minRecall": "2,6"}
    config = turning_lanes(tmp_path, nema(**lagging))
    today, fit = signals_of(config), signals_of(config, standard="us")
    assert [sum("a lagging turn" in note for note in own.notes) for own in (today, fit)] == [1, 0]
    assert {fault.groups for fault in fit.fitness.violations if fault.rule == "yellow trap"} == {("2", "6"), ("6", "2")}
    repaired = fit.controllers.nema_changes(Plan(junctions=fit.repaired))["c"].after.pattern
    assert repaired.sequence == {1: (1, 2, 4), 2: (5, 6, 8)}
    assert {number for number, recall in repaired.recalls.items() if recall == "minimum"} == {2, 4, 6, 8}


@pytest.mark.slow
def test_a_controller_that_runs_free_stays_free(tmp_path):
    starved = TIMES | {number: (4, 4, *TIMES[number][2:]) for number in (2, 6)}
    result = intergreen.retime(turning_lanes(tmp_path, nema(times=starved, **{"coordinate-mode": "false"})), runs=14)
    assert result.verdict == "better" and result.nema["c"].after.pattern.is_free
    assert logic_of(result).find("param[@key='coordinate-mode']").get("value") == "false"
    assert result.nema["c"].after.pattern.splits[2] > 15.6
    assert result.network.junctions["c"].runs_free


@pytest.mark.slow
def test_control_fixed_makes_a_static_program_of_nema_and_keeps_its_arrows_and_minimum_greens(tmp_path):
    result = intergreen.retime(turning_lanes(tmp_path, nema(maxRecall="1,4,5,8")), runs=12, control="fixed")
    junction = result.network.junctions["c"]
    assert (result.verdict, logic_of(result).get("type"), result.taken_away) == ("better", "static", {})
    assert junction.groups[junction.heads[4].group].min_green == 10
    assert junction.protection_of(junction.heads[5])


def test_a_turn_may_lag_only_where_nobody_is_trapped_by_it(tmp_path):
    lagging = {"2": (0, 20), "1": (26, 8), "6": (0, 20), "5": (26, 8), "4": (39, 15), "8": (39, 15)}
    timing = Timing.from_spans(60, {number: [span] for number, span in lagging.items()})
    for states, is_free in ((STATES, False), (PROTECTED_ONLY, True)):
        signals = signals_of(turning_lanes(tmp_path / str(is_free), nema(states)))
        junction = signals.junctions["c"]
        assert check_timing(junction, timing) == []  # as fixed times, both through phases end together
        assert (check_timing(signals.by_id["c"].control.search_rules(junction), timing) == []) == is_free


def test_time_to_cross_is_not_taken_from_idle_time_that_a_controller_would_fill(tmp_path):
    signals = signals_of(turning_lanes(tmp_path, nema(PROTECTED_ONLY)))
    red = KeptRed(groups=("2", "5"), min_red=25)
    junction = signals.junctions["c"].model_copy(update={"kept_reds": (red,)})
    control = replace(signals.by_id["c"].control, junction=junction)
    idle = {"1": (0, 8), "5": (0, 8), "2": (13, 15), "6": (13, 27), "4": (46, 8), "8": (46, 8)}
    timing = Timing.from_spans(60, {number: [span] for number, span in idle.items()})
    assert check_timing(junction, timing) == []
    with pytest.raises(MisfitError, match="at full splits"):
        control.runnable(junction, timing)
    fitted = control.runnable(junction, repaired_timing(control.search_rules(junction), timing))
    # That red is phase 2's 1.5 s and the side street's split. Rounding to whole seconds adds a little.
    assert 25 <= 1.5 + Pattern.of(junction, fitted).splits[4] < 28


@pytest.mark.slow
def test_a_ring_that_backs_up_into_a_yellow_trap_gets_a_recall(tmp_path):
    main_street = "".join(
        f'<flow id="{a}{b}" from="{a}c" to="c{b}" end="900" period="{s}"/>' for a, b, s in MAIN_STREET
    )
    config = turning_lanes(tmp_path, nema(minRecall=""), main_street)
    signals = signals_of(config)
    junction, network = signals.junctions["c"], Network(junctions=signals.junctions)
    assert recalled(signals) == {2, 4, 6, 8}
    assert sum("back up" in note for note in signals.notes) == 1
    assert "yellow trap" in {fault.rule for fault in intergreen.audit(config, standard="de").violations}

    def traps(*programs):
        with running(config) as runner:
            shown = runner.run(programs, 1, RunLabel("test"), {}, lambda folder, _: read_recordings(folder)["c"])
        return [breach for breach in check_recording(junction, shown) if breach.rule == "yellow trap"]

    assert traps() and not traps(signals.controllers.text(network, Plan(junctions=signals.unchanged)))
    protected = signals_of(turning_lanes(tmp_path / "protected", nema(PROTECTED_ONLY, minRecall="")))
    assert recalled(protected) == {2, 6}


@pytest.mark.slow
def test_a_standard_raises_nema_times_and_takes_a_barred_green_away(tmp_path):
    # 50 + 7 mph: 1 + 83.8 / 20 = 5.2 s of yellow, and too fast to turn across.
    config = turning_lanes(tmp_path, nema(), speed=22.3)
    faults = {
        (own.rule, own.groups, own.found, own.needed) for own in intergreen.audit(config, standard="us").violations
    }
    assert ("yellow", ("2",), 4.1, 5.2) in faults and "permissive turn" in {own[0] for own in faults}
    (tmp_path / "survey.csv").write_text("phase,grade\n4,-6\n")  # 1 + 1.47 * 38 / (20 - 3.86) = 4.5 s
    result = intergreen.retime(config, runs=14, standard="us", survey=tmp_path / "survey.csv")
    phases = {int(phase.get("name")): phase for phase in logic_of(result).iter("phase")}
    assert result.is_new and result.fitness.violations == ()
    assert (phases[2].get("yellow"), phases[2].get("state")) == ("5.2", PROTECTED_ONLY[2])
    assert (phases[4].get("yellow"), phases[4].get("state")) == ("4.5", STATES[4])
    result.save(tmp_path / "out")
    row = worksheet_rows(load_workbook(tmp_path / "out/clearances.xlsx").active)["c", "4", "SB through"]
    assert [row[f"{side} yellow (s)"].value for side in ("existing", "required", "new")] == [3.5, 4.5, 4.5]
    page = rows_of(load_workbook(tmp_path / "out/timing.xlsx").active)
    assert "Phase 2 loses a permissive green: EB left must be made protected-only." in " ".join(page)
    assert (
        intergreen.validate(
            config, [tmp_path / "out/signals.add.xml"], seeds=2, demand_change=0, standard="us"
        ).violations
        == ()
    )


def test_a_barred_turn_without_a_phase_of_its_own_stays_unfit_and_its_signal_is_still_timed(tmp_path):
    states, times = {n: STATES[n] for n in (2, 4, 6, 8)}, TIMES | {2: (10, 44.4, 4.1, 1.5), 6: (10, 44.4, 4.3, 1.3)}
    config = turning_lanes(tmp_path, nema(states, times, ring1="0,2,0,4", ring2="0,6,0,8"), speed=22.3)
    signals = signals_of(config, standard="us")
    assert {fault.rule for fault in signals.by_id["c"].lasting_faults} == {"permissive turn"}
    assert sum("retiming cannot correct that, so add a phase" in note for note in signals.fitness.notes) == 2
    network = Network(junctions=signals.junctions, standard=read_standard("us"))
    plan = signals.controllers.as_proven(network, Plan(junctions=signals.repaired))
    assert signals.controllers.nema_changes(plan)["c"].after.controller.phases[2].yellow == 5.2
    assert {fault.rule for fault in intergreen.audit(network, plan).violations} == {"permissive turn"}


@pytest.mark.slow
def test_a_side_street_whose_turn_is_barred_gets_split_phasing(tmp_path):
    config = turning_lanes(tmp_path, nema(PROTECTED_ONLY, minRecall="2,6"), side_speed=22.3, end=400)
    signals = signals_of(config, standard="us")
    network = Network(junctions=signals.junctions)
    plan = signals.controllers.as_proven(network, Plan(junctions=signals.repaired))
    change = signals.controllers.nema_changes(plan)["c"]
    assert (change.after.as_json()["rings"][1], sorted(change.after.pattern.sequence[1][2:])) == ("5 6 | -", [4, 8])
    assert "split-phased" in change.note and sum("split phasing" in note for note in signals.notes) == 1
    assert recalled(signals, signals.repaired) == {2, 4, 6, 8}
    assert not any("add a phase" in note for note in signals.fitness.notes)
    intergreen.export(network, plan, tmp_path / "new.xml", to="sumo-nema", scenario=config)
    assert intergreen.validate(config, [tmp_path / "new.xml"], seeds=2, demand_change=0, standard="us").violations == ()


@pytest.mark.slow
def test_a_tee_whose_turn_phase_also_serves_the_side_road_is_retimed(tmp_path):
    result = intergreen.retime(tee(tmp_path), runs=10)
    after = result.nema["c"].after
    assert result.verdict == "better" and after.pattern.cycle < 130
    assert [phase.clearance for phase in after.controller.phases.values()] == [6.5, 7, 5, 6.5]


@pytest.mark.parametrize(("start", "is_counted"), [(0, True), (100, True), (20000, False)])
def test_an_audit_under_a_daily_timetable_goes_by_the_programs_in_the_window(tmp_path, start, is_counted):
    hasty = nema(times=TIMES | {4: (7, 35.7, 2.5, 1.8)}).replace("mine", "hasty")
    switches = f'<wautSwitch time="{start}" to="hasty"/><wautSwitch time="36000" to="mine"/>'
    waut = f'<WAUT id="w" period="86400" startProg="mine">{switches}</WAUT><wautJunction wautID="w" junctionID="c"/>'
    fitness = intergreen.audit(turning_lanes(tmp_path, nema() + hasty + waut, end=200), standard="us")
    yellows = [(fault.groups, fault.found) for fault in fitness.violations if fault.rule == "yellow"]
    assert ((("4",), 2.5) in yellows) == is_counted
    assert any("outside the simulated period: in program hasty" in note for note in fitness.notes) != is_counted


def test_a_controller_that_can_run_no_plan_is_left_alone_with_the_rule_named(tmp_path):
    config = turning_lanes(tmp_path, nema())
    junction = signals_of(config).junctions["c"]
    # Phases 2 and 4 are red together only in phase 1, which may not last so long.
    groups = junction.groups | {"1": junction.groups["1"].model_copy(update={"max_green": 12})}
    ruled = junction.model_copy(update={"groups": groups, "kept_reds": (KeptRed(groups=("2", "4"), min_red=40),)})
    with pytest.raises(intergreen.InputError, match=r"no signal can be retimed \(c: no plan fits its controller.*40 s"):
        intergreen.retime(config, network=Network(junctions={"c": ruled}), runs=10)


def test_a_standard_with_red_amber_needs_another_controller(tmp_path):
    config = turning_lanes(tmp_path, nema())
    with pytest.raises(intergreen.InputError, match=r"red-amber.*--control fixed"):
        signals_of(config, standard="de")
    assert signals_of(config, "fixed", "de").repaired


@pytest.mark.slow
@pytest.mark.thorough
def test_a_nema_network_file_can_be_edited_and_put_under_a_standard(tmp_path):
    config = turning_lanes(tmp_path, nema(maxRecall="4,8"), speed=22.3, end=300)
    data = intergreen.retime(config, runs=10).network.model_dump(exclude_unset=True)
    data["junctions"]["c"]["groups"]["4"]["min_green"] = 12
    result = intergreen.retime(config, runs=10, network=Network.model_validate(data), standard="us")
    assert result.is_new and result.nema["c"].after.controller.phases[4].min_green == 12
    assert logic_of(result).find("phase[@name='2']").get("state") == PROTECTED_ONLY[2]


@pytest.mark.slow
@pytest.mark.thorough
def test_a_search_with_few_runs_takes_a_coarser_step_and_its_comparison_does_not(tmp_path, monkeypatch):
    steps, run = defaultdict(set), Runner.run

    def noting(runner, programs, seed, label, *rest, **options):
        steps[label.purpose].add(options["case"].step)
        return run(runner, programs, seed, label, *rest, **options)

    monkeypatch.setattr(Runner, "run", noting)
    monkeypatch.setattr("simulation.pipeline.search.OPTIMISER", replace(OPTIMISER, runs_at_own_step=math.inf))
    monkeypatch.setattr(RacingSearch, "runs_left", lambda search: 0 if search.race.entries else 2)  # ends it at once
    monkeypatch.setattr(ComparisonParameters, "seeds_for", lambda *_: 2)
    result = intergreen.retime(turning_lanes(tmp_path, nema(), step=0.1, end=120), budget=600)
    assert (steps["survey"], steps["race"], steps["comparison"]) == ({0.1}, {0.5}, {0.1})
    assert sum("steps of 0.5 s" in note for note in result.notes) == 1


@pytest.mark.slow
def test_an_actuated_program_stays_actuated(tmp_path):
    result = intergreen.retime(crossroads(tmp_path, two_phases(40, 8, attributes='type="actuated"')), runs=14)
    assert (result.verdict, logic_of(result).get("type")) == ("better", "actuated")
    assert list(result.plan.actuated) == ["c"] and intergreen.check(result.network, result.plan) == []


@pytest.mark.slow
@pytest.mark.thorough
def test_gaps_and_maxima_are_raced_with_the_plans(tmp_path):
    config = crossroads(tmp_path, two_phases())
    result = intergreen.retime(config, runs=24, control="actuated")
    result.save(tmp_path / "out")
    assert (result.verdict, logic_of(result).get("type")) == ("better", "actuated")
    assert "other gaps and maxima" in (tmp_path / "out/runs.csv").read_text()
    assert intergreen.validate(config, [tmp_path / "out/signals.add.xml"], seeds=2, demand_change=0).violations == ()


@pytest.mark.parametrize(
    ("inside", "reason"),
    [
        ('<condition id="x" value="1"/>', "switching conditions"),
        ('<param key="vTypes" value="tram"/>', "tram priority"),
        ('<param key="nc_0" value="NO_DETECTOR"/>', "single lanes"),
        ('<param key="max-gap:nc_0" value="2"/>', "single lanes"),
    ],
)
def test_logic_of_its_own_is_left_alone_by_same_and_only_by_that(tmp_path, inside, reason):
    config = crossroads(tmp_path, ACTUATED.replace("</tlLogic>", f"{inside}</tlLogic>"))
    with pytest.raises(intergreen.InputError, match=f"logic of its own.*{reason}"):
        signals_of(config, "same")
    assert signals_of(config, "actuated").by_id["c"].control == Actuated(is_coordinated=False)


def test_each_control_gives_each_kind_its_own(tmp_path):
    coordinated = ACTUATED.replace("</tlLogic>", '<param key="coordinated" value="true"/></tlLogic>')
    kinds = {"static": two_phases(), "actuated": ACTUATED, "coordinated": coordinated}
    configs = {kind: crossroads(tmp_path / kind, text) for kind, text in kinds.items()}

    def controls(control):
        return [signals_of(config, control).by_id["c"].control for config in configs.values()]

    assert controls("same") == [FixedTime(), Actuated(), Actuated(is_coordinated=True)]
    assert controls("actuated") == [Actuated(), Actuated(), Actuated(is_coordinated=True)]
    assert controls("fixed") == [FixedTime()] * 3


def test_a_wrong_control_is_refused(tmp_path):
    config = crossroads(tmp_path, ACTUATED, settings='<end value="1200"/>')
    with pytest.raises(intergreen.InputError, match="choose same, fixed or actuated"):
        intergreen.retime(config, control="nema")


@pytest.mark.slow
def test_lights_that_break_a_rule_in_sumo_are_never_called_better(tmp_path, monkeypatch):
    hasty = program((5, NS), (1, yellow(NS)), (25, EW), (1, yellow(EW)), name="intergreen")
    monkeypatch.setattr(Actuated, "elements", lambda *_: [etree.fromstring(hasty)])
    result = intergreen.retime(crossroads(tmp_path, two_phases(40, 8)), runs=10, control="actuated")
    assert result.comparison.is_better
    assert (result.verdict, result.is_new) == ("not-better", False)
    assert "its signals broke a safety rule in SUMO" in result.summary


@pytest.mark.slow
def test_a_long_red_that_nobody_waits_at_does_not_cost_a_signal_its_actuation(tmp_path):
    flows = "".join(
        f'<flow id="{a}{b}" from="{a}c" to="c{b}" end="600" period="{period}" departLane="best"/>'
        for (a, b), period in {"we": 6, "ns": 12, "wn": 400}.items()
    )
    states = ("rrrrrGrrrrrG", "rrrGGrrrrGGr", NS)
    phases = (phase for state in states for phase in ((20, state), (3, yellow(state)), (2, "r" * 12)))
    config = turning_lanes(tmp_path, program(*phases), flows, step=1, end=600)
    result = intergreen.retime(config, control="actuated", runs=10, exact_trips=True)
    assert (result.is_new, result.skipped, list(result.plan.actuated)) == (True, {}, ["c"])
