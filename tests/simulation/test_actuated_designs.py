"""An actuated design as data: its proposal, an engineer's edits, the controller XML, and its lights in SUMO."""

import itertools
import json
import re

import pytest
from helpers import ROOT, command, lone, plan_of
from lxml import etree
from scenarios import recorded

import intergreen
from designer.display.states import with_heads
from designer.files.formats import day_plan_text, plan_text
from designer.model.actuation import Actuation, Priority
from designer.model.control.day import DayPlan, Period
from exporters.contract.program import SignalProgram
from exporters.contract.tables import actuated_phase_table
from exporters.sumo.actuated.program import actuated_text
from exporters.sumo.actuated.proposal import with_designs

# Under German rules: a bus lane B1 with 4 buses an hour, the main street K1, a side street K2, and a crossing F1.
BUS_LANE, ITS_PLAN = (ROOT / f"tests/data/actuated/bus-lane.{suffix}" for suffix in ("toml", "json"))


def lane(leg, group, to, flow):
    return {"leg": leg, "movements": [{"group": group, "to": to, "turn": "through", "flow": flow}]}


def crossroads(people=12, side=150, west=None, crossings=None, period=1800, **more):
    """K1 runs east and west, and K2 from the north. With K2, people cross the west leg in F, and clear in 12 s."""
    crossings = crossings or {"F": {}}
    legs = {"w": {"bearing": 270} | (west or {}), "e": {"bearing": 90}, "n": {"bearing": 0}, "s": {"bearing": 180}}
    queues = {"w": lane("w", "K1", "e", 400), "e": lane("e", "K1", "w", 400), "n": lane("n", "K2", "s", side)}
    queues |= {f: {"leg": "w", "movements": [{"group": f, "flow": people}]} | own for f, own in crossings.items()}
    groups = {"K1": {}, "K2": {}} | {name: {"mode": "pedestrian"} for name in crossings}
    rows = {"K1": {"K2": 5} | dict.fromkeys(crossings, 5), "K2": {"K1": 5}} | {f: {"K1": 12} for f in crossings}
    network = lone(**{"legs": legs, "groups": groups, "queues": queues, "intergreens": rows} | more)
    return network.model_copy(update={"period": period})


PLAN = plan_of(70, K1=(0, 35), K2=(40, 65), F=(40, 58))


def designed(network, plan, **settings):
    return with_designs(network, plan.model_copy(update={"actuated": {"main": Actuation(**settings)}}))


def run(folder, network, plan, growth=1):
    """Each group's greens in SUMO, and the trips."""
    config = intergreen.build_scenario(network, plan.model_copy(update={"actuated": {}}), folder, growth=growth)
    (programs := folder / "new.add.xml").write_text(actuated_text(network, plan))
    states = recorded(config, programs, ["main"], "--tripinfo-output", folder / "trips.xml")["main"]
    greens = {}
    for k, head in enumerate(with_heads(network, "main").heads):
        spells = itertools.groupby(states, lambda time, k=k: states[time][k] in "Gg")
        greens[head.group] = [(own[0], own[-1] + 1) for own in (list(times) for is_on, times in spells if is_on)]
    return greens, etree.parse(folder / "trips.xml")


def reds(greens, yellow=3):
    return [start - end - yellow for (_, end), (start, _) in itertools.pairwise(greens)]


def test_a_phase_with_a_button_is_divided_so_that_both_parts_together_are_the_plans():
    design = designed(crossroads(), PLAN).actuated["main"]
    times = {name: (own.groups, own.min_green, own.max_green) for name, own in design.phases.items()}
    assert times == {"1": (("K1",), 5, 35), "2": (("K2", "F"), 5, 5), "2a": (("K2",), 5, 18)}
    # 2 s, the 5 s of phase 2a and 5 s more are the crossing's 12 s. With them, K2 has its 25 s.
    seconds = {(change.origin, change.target): change.seconds for change in design.permitted}
    assert seconds == {("1", "2"): 5, ("2", "2a"): 2, ("2a", "1"): 5, ("1", "2a"): 5}
    assert (design.rest, design.taken_over("2a"), design.with_buttons) == ("1", 7, {"F"})


@pytest.mark.parametrize("max_red", [None, 120])
def test_the_longest_wait_at_a_push_button_counts_from_the_call(tmp_path, max_red):
    groups = {"K1": {}, "K2": {}, "F": {"mode": "pedestrian", "max_red": max_red}}
    network = crossroads(people=16, period=900, groups=groups)
    config = intergreen.build_scenario(network, PLAN, tmp_path)
    (programs := tmp_path / "new.add.xml").write_text(actuated_text(network, designed(network, PLAN)))
    tables = intergreen.validate(config, programs, seeds=2, demand_change=0, workers=1).capacity
    ((fixed,), (called,)) = (tables[side]["main"].crossings for side in ("before", "after"))
    # People come minutes apart. Each waits at least for the 5 s of intergreen, and at most for one round of 70 s.
    assert fixed.wait == 70 - 18 and 5 <= called.wait <= 70 and called.hbs_level < "E"


def test_a_crossing_gets_green_about_as_often_as_it_is_called(tmp_path):
    greens, trips = run(tmp_path, network := crossroads(), designed(network, PLAN))
    people = len(trips.findall("personinfo"))
    assert people > 2 and people - 2 <= len(greens["F"]) <= people and len(greens["K2"]) > 4 * people
    assert max(float(walk.get("timeLoss")) for walk in trips.iter("walk")) < 70


def test_a_busy_crossing_has_no_button_and_is_served_in_every_cycle(tmp_path):
    plan = designed(network := crossroads(people=200, period=600), PLAN)
    greens, _ = run(tmp_path, network, plan, growth=0.05)
    assert not plan.actuated["main"].with_buttons and len(greens["F"]) > 15
    assert abs(len(greens["F"]) - len(greens["K1"])) <= 1


@pytest.mark.parametrize("coordinated", [False, True])
def test_under_saturation_vehicles_have_the_plans_green_whether_or_not_people_cross(tmp_path, coordinated):
    network = crossroads(people=8, side=400, period=900)
    greens, _ = run(tmp_path, network, designed(network, PLAN, coordinated=coordinated), growth=4)
    late = {group: {end - start for start, end in own[3:-1]} for group, own in greens.items()}
    assert (late["K1"], late["K2"]) == ({35}, {25}) and 0 < len(greens["F"]) < len(greens["K2"])


def test_a_bus_phase_runs_only_for_buses_under_a_standard_and_a_maximum_green(tmp_path):
    network = intergreen.read_network(BUS_LANE)
    plan = designed(network, intergreen.read_plan(ITS_PLAN, network))
    greens, trips = run(tmp_path, network, plan)
    buses = len(trips.findall("tripinfo[@vType='bus']"))
    assert len(greens["B1"][1:]) == buses > 0 and len(greens["K2"]) > 50  # the program starts in phase 1
    assert max(end - start for start, end in greens["K1"]) <= 70


def test_a_red_that_is_the_longest_allowed_in_the_plan_never_grows(tmp_path):
    """K2 has 42 s of red in the plan. Overtime for K1 would lengthen that."""
    groups = crossroads().junctions["main"].model_dump(exclude_unset=True)["groups"] | {"K2": {"max_red": 42}}
    network = crossroads(people=200, side=60, groups=groups, period=900)
    greens, _ = run(tmp_path, network, designed(network, PLAN, queue_threshold=99, passage_time=6), growth=2)
    assert max(reds(greens["K2"])) == 42


def test_an_island_is_crossed_in_one_go_or_the_design_is_refused():
    halves = {"Fa": {"crosses": "approach"}, "Fb": {"crosses": "exit"}}
    network = crossroads(west={"island": 2.5}, crossings=halves)
    plan = designed(network, plan_of(70, K1=(0, 35), K2=(40, 65), Fa=(40, 58), Fb=(40, 58)))
    design, walk = plan.actuated["main"], max(rule.seconds for rule in network.junctions["main"].rules)
    assert design.phases["2"].min_green == walk + 3 > 5
    phases = design.phases | {"2": design.phases["2"].model_copy(update={"min_green": 5})}
    with pytest.raises(intergreen.UnsafePlanError, match="do not wait"):
        designed(network, plan, **dict(design) | {"phases": phases})


def test_a_skip_keeps_a_green_for_as_long_as_no_start_has_to_wait():
    """Past the bus phase, K3 waits 9 s for the cyclists, so K1 can have 4 s more."""
    groups = {"K1": {}, "R1": {"mode": "cyclist"}, "B": {"mode": "bus"}, "K3": {}}
    rows = {"K1": {"B": 5, "K3": 5}, "R1": {"B": 5, "K3": 9}, "B": dict.fromkeys(("K1", "R1", "K3"), 5)}
    rows["K3"] = dict.fromkeys(("K1", "R1", "B"), 5)
    heads = [{"group": name, "links": [[f"{name}_0", "x_0"]]} for name in groups]
    network = lone(groups=groups, intergreens=rows, heads=heads)
    design = designed(network, plan_of(70, K1=(0, 30), R1=(0, 30), B=(35, 40), K3=(45, 65))).actuated["main"]
    skip = design.transition("1", "3")
    assert (skip.ends, skip.starts, skip.seconds) == ({"K1": 4, "R1": 0}, {"K3": 9}, 9)


def test_a_short_green_amid_other_changes_gets_a_phase_and_can_be_skipped():
    """The tram has its 5 s while K2 waits for its arrow, so the lights never stand as they would at rest."""
    groups = {"K1": {}, "K2": {}, "K3": {}, "S": {"mode": "tram"}}
    rows = {"K1": {"K2": 12, "K3": 5, "S": 5}, "K2": {"K1": 5, "K3": 5}, "S": {"K1": 5, "K3": 5}}
    rows["K3"] = dict.fromkeys(("K1", "K2", "S"), 5)
    heads = [{"group": g, "links": [[f"{g}_0", "x_0"]], "gives_way_to": ["K1"] * (g == "K2")} for g in groups]
    network = lone(groups=groups, intergreens=rows, heads=heads, permitted=[{"group": "K2", "gives_way_to": "K1"}])
    design = designed(network, plan_of(80, K1=(0, 30), K2=(0, 55), S=(35, 40), K3=(60, 75))).actuated["main"]
    (tram,) = (name for name, phase in design.phases.items() if "S" in phase.groups)
    assert any(tram in design.skipped(change.origin, change.target) for change in design.permitted)


def test_a_bus_takes_only_the_green_that_traffic_can_spare_or_five_cycles_make_up():
    def phases(side):
        queues = {"w": lane("w", "K1", "e", {"car": 900, "bus": 10}), "n": lane("n", "K2", "s", side)}
        network = crossroads(groups={"K1": {}, "K2": {}}, queues=queues, intergreens={"K1": {"K2": 5}, "K2": {"K1": 5}})
        settings = {"coordinated": True, "follows_traffic": False, "priority": Priority.of("bus")}
        return designed(network, plan_of(70, K1=(0, 35), K2=(40, 65)), **settings).actuated["main"].phases.values()

    assert [(own.kept_green, own.extension) for own in phases(700)] == [(34, 10), (24, 0)]
    assert [(own.kept_green, own.extension) for own in phases(100)] == [(34, 14), (5, 0)]


def edit(tmp_path, change):
    """The files of the crossroads, with a change to its proposed design."""
    intergreen.write_network(network := tmp_path / "n.toml", crossroads(period=900))
    intergreen.write_plan(plan := tmp_path / "p.json", crossroads(), designed(crossroads(), PLAN))
    data = json.loads(plan.read_text())
    change(data["actuated"]["main"])
    plan.write_text(json.dumps(data))
    return network, plan


def test_sumo_runs_the_engineers_values_and_not_the_plans(tmp_path):
    def change(design):
        design["phases"]["2a"] |= {"min_green": 11, "max_green": 11, "overtime": 0}
        design["phases"]["1"] |= {"min_green": 17}
        del design["detectors"]["P1"]

    network_file, plan_file = edit(tmp_path, change)
    done = command("actuate", network_file, plan_file, "-o", tmp_path / "a.json")
    assert "phase 2 runs in every cycle, as group F has no detector or push button" in " ".join(done.stdout.split())
    network = intergreen.read_network(network_file)
    plan = intergreen.read_plan(tmp_path / "a.json", network)
    greens, _ = run(tmp_path / "sumo", network, plan)
    assert not plan.actuated["main"].phases["2"].on_demand
    assert {end - start for start, end in greens["K2"][:-1]} == {5 + 2 + 11}
    assert min(end - start for start, end in greens["K1"][1:-1]) == 17
    assert '"2a": {"groups": ["K2"], "min_green": 11,' in (tmp_path / "a.json").read_text()


@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        (lambda d: d["phases"]["2a"].update(min_green=3), 1, "group K1 starts 10 s after group F ends, but needs 12 s"),
        (lambda d: d["transitions"][-1]["starts"].update(K2=4), 1, "group K2 starts 4 s after group K1 ends"),
        (lambda d: d["transitions"].pop(1), 2, "from phase 2 to the next, 2a, is missing"),
        (lambda d: d["detectors"]["D1"].update(lane="W"), 2, "detector D1 lies in the unknown lane 'W'"),
        (lambda d: d["phases"]["1"].update(continues=True), 2, "phase 1 continues phase 2a"),
    ],
)
def test_a_bad_edit_is_found_by_check_and_by_every_export(tmp_path, change, status, message):
    files = edit(tmp_path, change)
    exports = [("export", *files, "--to", to, "-o", tmp_path / "out") for to in ("sumo-actuated", "controller-xml")]
    for done in (command(*arguments) for arguments in (("check", *files), *exports)):
        assert done.returncode == status and message in " ".join((done.stdout + done.stderr).split())
    assert not (tmp_path / "out").exists()
    if status == 1:
        network = intergreen.read_network(files[0])
        plan = intergreen.read_plan(files[1], network)
        (fault,) = intergreen.check(network, plan)
        assert message in fault.message and intergreen.audit(network, plan).violations == (fault,)
        with pytest.raises(intergreen.UnsafePlanError, match="actuated design"):
            intergreen.write_plan(tmp_path / "out", network, plan)


def test_no_writer_of_a_plan_misses_an_unsafe_design():
    network = crossroads()
    data = designed(network, PLAN).model_dump()
    data["actuated"]["main"]["phases"]["2a"]["min_green"] = 3
    plan = intergreen.Plan.model_validate(data)
    for write, written in ((plan_text, plan), (day_plan_text, DayPlan(periods=(Period(start=0, plan=plan),)))):
        with pytest.raises(intergreen.UnsafePlanError, match=r"actuated design.*K1 starts 10 s after group F"):
            write(network, written)


def test_the_controller_xml_has_arrows_and_the_whole_design_and_reads_back(tmp_path):
    """K1 turns left across K3, which ends 12 s sooner and clears in 4 s."""
    junction = crossroads().junctions["main"].model_dump(exclude_unset=True)
    left = {"group": "K1", "to": "n", "turn": "left", "flow": {"car": 80, "bus": 6}}
    queues = junction["queues"] | {"e": lane("e", "K3", "w", 300)}
    queues["w"] = {"leg": "w", "movements": [*queues["w"]["movements"], left]}
    rows = {"K1": {"K2": 5, "F": 5, "K3": 6}, "K3": {"K2": 5, "F": 5, "K1": 4}}
    rows |= {"K2": {"K1": 5, "K3": 5}, "F": {"K1": 12, "K3": 12}}
    permitted = [{"group": "K1", "gives_way_to": "K3"}]
    network = crossroads(groups=junction["groups"] | {"K3": {}}, queues=queues, intergreens=rows, permitted=permitted)
    plan = plan_of(70, K1=(0, 35), K3=(0, 23), K2=(40, 65), F=(40, 58))
    free, in_step = designed(network, plan), designed(network, plan, coordinated=True, priority=Priority.of("bus"))
    day = DayPlan(periods=(Period(name="night", plan=free), Period(name="day", start=21600, plan=in_step)))
    intergreen.export(network, day, file := tmp_path / "c.xml", to="controller-xml")

    tree = etree.parse(file)
    etree.XMLSchema(etree.parse(ROOT / "exporters/controller/controller.xsd")).assertValid(tree)
    (arrow,) = tree.xpath("program[@id='2']/signal/arrow")
    assert (arrow.get("id"), arrow.xpath("green/@start | green/@end")) == ("K1 left arrow", ["27", "35"])
    assert arrow.xpath("phase/@value") == ["2"] and arrow.xpath("transition[@target='2']/@start") == ["4"]
    assert arrow.xpath("intergreen[@group='K3']/@before-arrow") == ["4"]
    assert {"vehicle", "button", "check-in", "check-out"} == set(tree.xpath("//detector/@kind"))
    back = intergreen.import_files(file)
    assert back.day == day and back.network.model_dump() == network.model_dump()

    arrow.find("green").set("start", "25")
    tree.write(file)
    with pytest.raises(intergreen.InputError, match="the arrows of signal 'main' disagree"):
        intergreen.import_files(file)


def test_the_manuals_design_is_safe_and_its_table_names_the_limits_that_a_controller_must_watch():
    page = (ROOT / "docs/files.md").read_text(encoding="utf-8")
    stated = json.loads("{" + re.search(r'(?s)```json\n("actuated".*?)```', page)[1] + "}")["actuated"]["main"]
    legs = {"west": {"bearing": 270}, "e": {"bearing": 90}, "north": {"bearing": 0}, "s": {"bearing": 180}}
    queues = {"west": lane("west", "K1", "e", 400), "north": lane("north", "K2", "s", 100)}
    groups = {"K1": {"max_green": 50}, "K2": {"max_red": 60}}
    network = lone(legs=legs, groups=groups, queues=queues, intergreens={"K1": {"K2": 5}, "K2": {"K1": 5}})
    plan = designed(network, plan_of(70, K1=(0, 35), K2=(40, 65)), **stated)
    table = actuated_phase_table(SignalProgram.of(network, "main", plan.junctions["main"], plan.actuated["main"]))
    assert "after a call: 60 s for K2." in table.method and "longest greens: 50 s for K1." in table.method
