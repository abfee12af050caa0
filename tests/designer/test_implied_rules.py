"""What a junction's geometry and its stated times imply is enforced, whatever its matrix has left out."""

import itertools
import json
import math
import random
import tomllib

import pytest
from helpers import ROOT, all_foes, command, lone, plan_of, safe_timings, with_flow
from pydantic import ValidationError

import intergreen
from designer.analysis.assessment import assess
from designer.display.states import states_by_second, with_heads
from designer.model.ground.shape import Shape
from designer.safety.doubts import compatible_pairs, doubts
from designer.safety.plans import check_timing
from designer.safety.recordings import check_recording

JUNCTIONS = ROOT / "tests/data/junctions"


def read(name):
    return intergreen.read_network(JUNCTIONS / f"{name}.toml")


def changed(name, **changes):
    data = tomllib.loads((JUNCTIONS / f"{name}.toml").read_text(encoding="utf-8"))
    return lone(**{key: value for key, value in data.items() if key not in ("format", "standard")} | changes)


def broken(network, plan, **options):
    return {(fault.rule, *sorted(fault.groups)) for fault in intergreen.check(network, plan, **options)}


@pytest.mark.parametrize("standard", [None, "de", "uk", "us"])
@pytest.mark.parametrize("name", ["forgotten-row", "permitted-throughs"])
def test_crossing_through_streams_conflict(name, standard, tmp_path):
    network, plan = read(name), plan_of(60, main=(0, 30), south=(0, 30), north=(36, 54))
    assert ("conflict", "main", "south") in broken(network, plan, standard=standard)
    with pytest.raises(intergreen.UnsafePlanError, match="south starts while the conflicting group main is green"):
        intergreen.export(network, plan, tmp_path / "signals.add.xml", to="sumo")
    assert "groups main and south" in doubts(network)[0]


def test_a_forgotten_intergreen_is_worked_out():
    # All legs are 6.5 m wide, so each stop line is 8.25 m from the centre, and each lane's middle 1.625 m from it.
    # Northbound traffic is clear of the westbound lane after about 8.25 + 1.625 + 1 m, and westbound traffic is
    # within a metre of that point after 8.25 - 1.625 - 1 m: 3 + (10.9 + 6) / 10 - 5.6 / 11.1 = 4.2 s.
    junction = read("forgotten-row").junctions["main"]
    assert junction.intergreens["south"] == {"main": 5}
    assert junction.intergreens["north"] == {"main": 6}  # as stated


def test_the_command_names_a_forgotten_pair_and_fails(tmp_path):
    (tmp_path / "plan.json").write_text(
        '{"cycle": 60, "greens": {"K1": [[0, 45]], "K2": [[57, 52]], "F1": [[50, 55]]}}'
    )
    done = command("check", JUNCTIONS / "forgotten-pair.toml", tmp_path / "plan.json")
    assert done.returncode == 1
    assert "group K1 starts while the conflicting group K2 is green" in done.stdout
    assert "the eastbound through and the northbound through cross" in done.stderr


def test_a_pair_that_is_declared_compatible_runs_together_and_is_reported(tmp_path):
    network = changed("forgotten-row", compatible=[{"groups": ["south", "main"], "reason": "a flyover"}])
    assert not broken(network, plan_of(60, main=(0, 30), south=(0, 30), north=(36, 54)))
    assert compatible_pairs(network) == ["groups south and main are declared compatible: a flyover"]
    intergreen.write_report(tmp_path / "report.html", intergreen.design(network), network)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Groups south and main are declared compatible: a flyover" in page
    assert 'href="#compatible"' in page.partition("</section>")[0]


def test_crossing_streams_in_one_group_are_refused():
    queues = {
        "w": {"leg": "west", "movements": [{"group": "main", "to": "east"}]},
        "s": {"leg": "south", "movements": [{"group": "main", "to": "north"}]},
    }
    with pytest.raises(
        ValidationError, match=r"the eastbound through and the northbound through cross .* both are in group"
    ):
        changed("forgotten-row", queues=queues)


@pytest.mark.slow
def test_a_site_that_permits_crossing_through_streams_gets_them_apart_and_is_told():
    turns = {"south": {"north": 400}, "west": {"east": 400}}
    bearings = {"north": 0, "east": 90, "south": 180, "west": 270}
    legs = {name: {"bearing": bearing, "room": 2, "turns": turns.get(name, {})} for name, bearing in bearings.items()}
    site = intergreen.Site(legs=legs, permitted=[{"group": "south>north", "gives_way_to": "west>east"}])
    network = intergreen.layout(site).best.networks["main"]
    assert network.junctions["main"].are_apart(*(f"K{list(legs).index(leg) + 1}" for leg in ("south", "west")))
    assert "so they are kept apart" in doubts(network)[0]


def test_stated_paths_show_a_forgotten_pair():
    junction = changed("uk-crossing", intergreens={"S": {"E": 8}, "E": {"S": 8}}).junctions["main"]
    assert junction.are_apart("E", "X") and junction.are_apart("S", "X")
    assert junction.intergreen("X", "E") == 10  # 12 m at 1.2 m/s, less the 3 m that a car drives at 11.1 m/s


def test_without_geometry_a_permitted_pair_needs_a_turn():
    groups = {name: {"queues": [{"flow": 300, "turn": "through"}]} for name in "ab"}
    permitted = [{"group": "a", "gives_way_to": "b"}]
    assert lone(groups=groups, intergreens=all_foes("ab", 5), permitted=permitted).junctions["main"].are_apart("a", "b")
    with pytest.raises(ValidationError, match="has no turn that gives way"):
        lone(groups=groups, permitted=permitted)


def test_without_geometry_groups_that_have_no_foes_get_a_warning():
    assert "groups a and b have no intergreens" in doubts(lone(groups={"a": {}, "b": {}}))[0]
    assert not doubts(lone(groups={"a": {}, "b": {}}, intergreens=all_foes("ab", 5)))


def test_an_all_red_typed_as_the_intergreen_is_replaced_where_streams_cross():
    network = changed(
        "forgotten-row", intergreens={"main": {"north": 6, "south": 6}, "north": {"main": 6}, "south": {"main": 2}}
    )
    assert network.junctions["main"].intergreen("south", "main") == 5
    assert "less than the yellow" in doubts(network)[0]


def test_no_foe_starts_within_a_stated_pedestrian_clearance():
    [fault] = intergreen.check(read("short-clearance"), plan_of(60, main=(0, 20), walk=(26, 33), side=(35, 55)))
    assert (fault.groups, fault.found, fault.needed) == (("walk", "side"), 2, 10)


def test_a_green_holds_the_walk_and_the_clearance_beside_it():
    network = read("walk-beside")
    [(_, green)] = intergreen.design(network).plan.junctions["main"].spans("side")
    assert green >= 7 + 25
    assert broken(network, plan_of(60, main=(0, 30), side=(36, 49), walk=(36, 49))) == {("minimum green", "side")}


def test_the_walk_of_a_crossing_is_enforced_too():
    network = lone(groups={"a": {}, "p": {"mode": "pedestrian", "walk": 9}}, intergreens=all_foes("ap", 5))
    assert broken(network, plan_of(40, a=(0, 20), p=(25, 33))) == {("minimum green", "p")}


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({"groups": {"a": {"yellow": 0}}}, "0 s of yellow"),
        ({"groups": {"a": {}}, "peak_hour_factor": 90}, "less than or equal to 1"),
        ({"groups": {"a": {"walk": 7, "walk_clearance": 20, "max_green": 25}}}, "its pedestrians need 27 s"),
    ],
)
def test_impossible_values_are_errors(keys, fault):
    with pytest.raises(ValidationError, match=fault):
        lone(**keys)


@pytest.mark.parametrize("key", ["ofset", "standart"])
def test_a_misspelt_key_is_an_error_in_a_plan_with_figures_around_it(key, tmp_path):
    plan = {"status": "optimal", "delay": 12, "cycle": 60, "greens": {"main": [[0, 30]]}, key: 5}
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    with pytest.raises(intergreen.InputError, match=f"unknown key '{key}'"):
        intergreen.read_plan(tmp_path / "plan.json", read("forgotten-row"))


def with_trap(longest):
    """A light turn whose green is wanted by its foe c, beside heavy oncoming traffic."""
    groups = {"turn": with_flow(10), "oncoming": with_flow(900), "c": with_flow(700)}
    pair = {"group": "turn", "gives_way_to": "oncoming", "yellow_trap": True, "longest_trap": longest}
    return lone(groups=groups, intergreens=all_foes(["turn", "c"], 4), permitted=[pair], cycle=24)


@pytest.mark.parametrize(("trap", "is_safe"), [(0, True), (2, True), (3, False)])
def test_a_yellow_trap_may_stay_but_not_grow(trap, is_safe):
    network, plan = with_trap(2), plan_of(24, turn=(0, 6), oncoming=(0, 6 + trap), c=(10, 20))
    assert broken(network, plan) == (set() if is_safe else {("yellow trap", "oncoming", "turn")})
    junction = with_heads(network, "main")
    recording = list(enumerate(states_by_second(junction, plan.junctions["main"]) * 3))
    assert [breach.rule for breach in check_recording(junction, recording)] == ([] if is_safe else ["yellow trap"])


@pytest.mark.slow
@pytest.mark.parametrize("longest", [1, 3])
def test_the_best_plan_with_a_limited_trap_is_that_of_brute_force(longest):
    short = {"min_green": 2, "yellow": 1, "min_red": 0, "shortest_red": 0, "start_lost": 0}
    groups = {"turn": short, "oncoming": with_flow(300, **short), "c": with_flow(300, **short)}
    pair = {"group": "turn", "gives_way_to": "oncoming", "yellow_trap": True, "longest_trap": longest}
    network = lone(groups=groups, intergreens=all_foes(["turn", "c"], 1), permitted=[pair], cycle=9)
    junction, result = network.junctions["main"], intergreen.design(network)
    best = min(assess(junction, timing, 3600).delay for timing in safe_timings(junction, [9]))
    assert result.assessment.delay == pytest.approx(best)
    assert not check_timing(junction, result.plan.junctions["main"])


# The property test: sound files, damaged as a person might.


def sound_junction(rng):
    """Three or four legs, each with a lane ahead and to the kerb, a lane for the far turn, and perhaps a crossing."""
    names = rng.sample(["north", "east", "south", "west"], rng.choice((3, 4, 4)))
    usual = {"north": 0, "east": 90, "south": 180, "west": 270}
    left_hand, far_turns_give_way = rng.random() < 0.3, rng.random() < 0.5
    groups, queues, permitted = {}, {}, []
    crossed = [name for name in names if rng.random() < 0.5]

    def towards(leg, degrees):
        return next((name for name in names if usual[name] == (usual[leg] + degrees) % 360), None)

    for leg in names:
        near, ahead, far = (
            towards(leg, 90 if left_hand else 270),
            towards(leg, 180),
            towards(leg, 270 if left_hand else 90),
        )
        turns = {near: "left" if left_hand else "right", ahead: "through", far: "right" if left_hand else "left"}
        far_group = f"{leg}-far" if rng.random() < 0.6 else leg
        for lane, group, exits in ((f"{leg} 1", leg, (near, ahead)), (f"{leg} 2", far_group, (far,))):
            if movements := [{"group": group, "to": to, "turn": turns[to], "flow": 40} for to in exits if to]:
                groups[group], queues[lane] = {}, {"leg": leg, "movements": movements}
        if far and ahead and far_turns_give_way:
            permitted.append({"group": far_group, "gives_way_to": ahead, "yellow_trap": True})
        if near in crossed:
            permitted.append({"group": leg, "gives_way_to": f"{near}-walk"})
    for leg in crossed:
        groups[f"{leg}-walk"] = {"mode": "pedestrian"}
        queues[f"{leg}-walk"] = {"leg": leg, "movements": [{"group": f"{leg}-walk", "flow": 50}]}
    legs = {name: {"bearing": usual[name] + rng.randint(-12, 12)} for name in names}
    data = {
        "legs": legs,
        "left_hand": left_hand,
        "groups": groups,
        "queues": queues,
        "permitted": permitted,
        "cycle": 150,
    }
    junction = lone(**data).junctions["main"]
    assert not junction.corrections
    return data | {"intergreens": {a: dict(row) for a, row in junction.intergreens.items()}}


def damage(data, rng):
    rows, permitted = data["intergreens"], data["permitted"]
    pairs = [(a, b) for a, row in rows.items() for b in row]
    a, b = rng.choice(pairs)
    kind = rng.choice(
        ["pair", "pair", "row and column", "row", "direction", "permitted", "permitted", "reversed", "all-red"]
    )
    forgotten = {
        "pair": [(a, b), (b, a)],
        "row and column": [pair for pair in pairs if a in pair],
        "row": [pair for pair in pairs if pair[0] == a],
        "direction": [(a, b)],
    }
    for ending, starting in forgotten.get(kind, ()):
        del rows[ending][starting]
    if kind == "permitted":
        permitted.append({"group": a, "gives_way_to": b, "yellow_trap": True})
    if kind == "reversed" and permitted:
        pair = rng.choice(permitted)
        pair["group"], pair["gives_way_to"] = pair["gives_way_to"], pair["group"]
    if kind == "all-red":
        rows[a][b] = 1


def crossing_heads(junction):
    """The positions of the SUMO state whose streams cross, judged by their ends on a circle round the junction."""
    shape, side = Shape(junction), -1 if junction.left_hand else 1

    def ends(user):
        if user in shape.crossings:
            bearing = junction.legs[user.leg].bearing
            return bearing - 20, bearing + 20
        return junction.legs[user.leg].bearing - side * (10 - user.lane), junction.legs[user.to].bearing + side * 10

    for (i, a), (j, b) in itertools.combinations(enumerate(shape.users), 2):
        (start, end), others = ends(a), ends(b)
        is_inside = [0 < (other - start) % 360 < (end - start) % 360 for other in others]
        if is_inside[0] != is_inside[1] and not any(math.isclose(x, y) for x in (start, end) for y in others):
            yield i, j, all(user in shape.crossings or user.turn == "through" for user in (a, b))


@pytest.mark.slow
def test_no_damaged_file_gives_a_plan_in_which_crossing_streams_have_priority_together():
    rng, planned = random.Random(7), 0
    for _ in range(60):
        data = sound_junction(rng)
        for _ in range(rng.choice((1, 1, 2, 3))):
            damage(data, rng)
        try:
            network = lone(**data)
        except ValidationError:
            continue
        junction = with_heads(network, "main")
        crossing = list(crossing_heads(junction))
        for timing in plans_that_pass(junction, rng):
            planned += 1
            for state in set(states_by_second(junction, timing)):
                for i, j, go_straight in crossing:
                    assert state[i] + state[j] != "GG", (data, timing)
                    assert not (go_straight and {state[i], state[j]} <= set("Ggy")), (data, timing)
    assert planned > 200


def plans_that_pass(junction, rng):
    """Plans that run as much together as the check lets through: each group in turn with all that it may join."""
    for first in junction.groups:
        stages = [[first]]
        for name in rng.sample(list(junction.groups), len(junction.groups)):
            stage = next((stage for stage in stages if not any(junction.are_apart(name, g) for g in stage)), None)
            if name != first:
                stage.append(name) if stage else stages.append([name])
        greens, clock = {}, 0
        for stage, following in zip(stages, [*stages[1:], stages[0]], strict=True):
            greens |= dict.fromkeys(stage, (clock, clock + 7))
            clock += 7 + math.ceil(max(junction.intergreen(a, b) for a in stage for b in following))
        timing = plan_of(max(clock, 150), **greens).junctions["main"]
        if not check_timing(junction, timing):
            yield timing
