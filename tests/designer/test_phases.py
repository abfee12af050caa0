import itertools
import json
import random

import pytest
from helpers import SAMPLES, all_foes, command, lone, plan_of, random_plan, with_flow

import intergreen
from designer.model.signals import Head
from designer.phases.transitions import transition
from designer.safety.recordings import check_recording


def diagram_of(network, plan):
    return intergreen.fewest_phases(network, plan)["main"]


def test_a_free_group_is_spread_over_every_phase_that_it_fits():
    intergreens = all_foes("abc", 4)
    intergreens["a"]["d"], intergreens["d"] = 4, {"a": 4}
    network = lone(groups={name: {} for name in "abcd"}, intergreens=intergreens)
    plan = plan_of(60, a=(0, 16), b=(40, 56), c=(20, 36), d=(20, 26))
    assert diagram_of(network, plan).phases == (("a",), ("c", "d"), ("b", "d"))


def test_five_groups_in_a_ring_of_conflicts_need_three_phases_though_the_plan_shows_five():
    names = "abcde"
    ring = {a: {names[k - 1]: 3, names[(k + 1) % 5]: 3} for k, a in enumerate(names)}
    plan = plan_of(50, **{name: (20 * k % 50, (20 * k + 17) % 50) for k, name in enumerate(names)})
    assert len(diagram_of(lone(groups={name: {} for name in names}, intergreens=ring), plan).phases) == 3


def test_a_protected_turn_keeps_its_own_phase():
    groups = {"ahead": {}, "left": {}, "side": {}}
    network = lone(
        groups=groups, intergreens=all_foes(groups, 4), permitted=[{"group": "left", "gives_way_to": "ahead"}]
    )
    plan = plan_of(60, ahead=(0, 20), left=(0, 32), side=(36, 56))
    assert diagram_of(network, plan).phases == (("ahead", "left"), ("left",), ("side",))


def turns_round(sequence):
    return min(sequence[k:] + sequence[:k] for k in range(len(sequence)))


@pytest.mark.parametrize("seed", range(40))
def test_no_phase_holds_foes_and_the_order_is_kept(seed):
    network, plan = random_plan(random.Random(seed))
    junction, timing, phases = network.junctions["main"], plan.junctions["main"], diagram_of(network, plan).phases
    assert not any({a, b} <= set(phase) for phase in phases for a, b in junction.conflicts)
    starts = [g for k, phase in enumerate(phases) for g in phase if g not in phases[k - 1]]
    planned = [
        g for _, g in sorted((s, g) for g in timing.greens for s, _ in timing.spans(g) if not timing.stays_green(g))
    ]
    foes = {frozenset(pair) for pair in junction.conflicts}
    for size in (1, 2, 3):
        for clique in itertools.combinations(set(planned), size):
            if all(frozenset(pair) in foes for pair in itertools.combinations(clique, 2)):
                assert turns_round([g for g in starts if g in clique]) == turns_round(
                    [g for g in planned if g in clique]
                )


def test_a_transition_waits_for_minimum_greens_and_intergreens():
    groups = {"a": {"min_green": 8}, "b": {"red_amber": 1}, "c": {}}
    junction = lone(groups=groups, intergreens={"a": {"b": 5, "c": 3.5}, "b": {"a": 4}, "c": {"a": 4}}).junctions[
        "main"
    ]
    change = transition(junction, {"a"}, {"b", "c"}, {"a": 6})
    assert (change.ends, change.starts, change.seconds) == ({"a": 2}, {"b": 7, "c": 6}, 7)


def test_no_transition_traps_a_turning_driver():
    junction = lone(groups={"ahead": {}, "left": {}}, permitted=[{"group": "left", "gives_way_to": "ahead"}])
    assert transition(junction.junctions["main"], {"ahead", "left"}, {"ahead"}, {}) is None


@pytest.mark.parametrize(
    ("a", "b", "rule"),
    [
        ("GGGGGGyyyrrrrrrrrrrrrr", "rrrrrrrrrrGGGGGGyyyrrr", None),
        ("GGGGGGyyyrrrrrrrrrrrrr", "rrrrrrrrrGGGGGGGyyyrrr", "intergreen"),
        ("GGGGGGyyrrrrrrrrrrrrrr", "rrrrrrrrrrGGGGGGyyyrrr", "yellow"),
        ("GGGGGGyyyrrrrrrrrrrrrr", "rrrrrrrrrrGGGGyyyrrrrr", "minimum green"),
        ("GGGGGGyyyrrrrrrrrrrrrr", "rrrrGGGGGGGGGGGGyyyrrr", "conflict"),
        ("GGGGGGGGGGGGGGGGGGGGGG", "GGGGGGGGGGGGGGGGGGGGGG", "conflict"),
        ("GGGGGGyyyrGGGGGGGyyyrr", "rrrrrrrrrrrrrrrrrrrrrr", "minimum red"),
        ("GGyyyrrrrrrrrrrrrrrrGG", "rrrrrrrrrrGGGGGGyyyrrr", None),
    ],
)
def test_recorded_lights_are_checked(a, b, rule):
    network = lone(groups={"a": {}, "b": {}}, intergreens=all_foes("ab", 4), heads=[{"group": "a"}, {"group": "b"}])
    breaches = check_recording(network.junctions["main"], list(enumerate(map("".join, zip(a, b, strict=True)))))
    assert {breach.rule for breach in breaches} == ({rule} if rule else set())


@pytest.mark.parametrize(
    ("left", "ahead", "rule"),
    [
        ("rrgggggggyyyrrr", "rrGGGGGGGyyyrrr", None),
        ("rrGGGGGGGyyyrrr", "rrGGGGGGGyyyrrr", "priority"),
        ("rrgggggyyyrrrrr", "rrGGGGGGGGGyyyr", "yellow trap"),
        ("rGGGGGGyyyrrrrr", "rrrrrrrrGGGGGGG", "intergreen"),
    ],
)
def test_recorded_turns_that_give_way_are_checked(left, ahead, rule):
    junction = lone(groups={"left": {}, "ahead": {}}, permitted=[{"group": "left", "gives_way_to": "ahead"}]).junctions[
        "main"
    ]
    junction = junction.model_copy(update={"heads": (Head(group="left", gives_way_to=("ahead",)), Head(group="ahead"))})
    breaches = check_recording(junction, list(enumerate(map("".join, zip(left, ahead, strict=True)))))
    assert {breach.rule for breach in breaches} == ({rule} if rule else set())


@pytest.mark.slow
def test_the_command_gives_text_json_and_a_drawing(tmp_path):
    network = lone(groups={name: with_flow(300) for name in ("$a$", "b")}, intergreens=all_foes(("$a$", "b"), 5))
    intergreen.write_network(tmp_path / "n.toml", network)
    intergreen.write_plan(tmp_path / "p.json", network, plan_of(40, **{"$a$": (0, 15), "b": (20, 35)}))
    files = (tmp_path / "n.toml", tmp_path / "p.json")
    answer = json.loads(command("phases", *files, "--json", "--drawing", tmp_path / "d.svg").stdout)
    assert answer["phases"] == [["$a$"], ["b"]]
    assert answer["transitions"][0] == {"ends": {"$a$": 0}, "starts": {"b": 5}, "seconds": 5}
    assert "$a$" in (tmp_path / "d.svg").read_text(encoding="utf-8")
    assert "2 phases" in command("phases", *files).stdout
    assert "for an actuated controller" in command("phases", *files, "--fewest", "--drawing", tmp_path / "f.svg").stdout


def test_the_thesis_t_junction_has_three_phases():
    network = intergreen.read_network(SAMPLES / "t-junction.toml")  # groups 3, 5 and 12 all conflict
    assert len(diagram_of(network, intergreen.design(network).plan).phases) == 3
