import pytest
from helpers import lone, plan_of, with_flow
from hypothesis import given, settings
from hypothesis import strategies as st

from designer.safety.recordings import check_recording
from intergreen import InputError, check

FOES = {"a": {"b": 4}, "b": {"a": 6}}


def broken(network, plan):
    return [(v.rule, v.groups, v.second) for v in check(network, plan)]


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ((0, 20), (24, 34), []),
        ((30, 10), (14, 24), []),
        ((0, 20), (23, 34), [("intergreen", ("a", "b"), 23)]),
        ((0, 20), (24, 35), [("intergreen", ("b", "a"), 0)]),
        ((0, 20), (15, 30), [("conflict", ("a", "b"), 15)]),
        ((0, 4), (24, 34), [("minimum green", ("a",), 0)]),
        ((0, 20), [], [("service", ("b",), None)]),
        ([(0, 8), (10, 20)], (24, 34), [("yellow", ("a",), 8)]),
        ([(0, 8), (12, 20)], (24, 34), [("minimum red", ("a",), 8)]),
    ],
)
def test_each_fault_is_listed_with_its_groups_and_second(a, b, expected):
    assert broken(lone(groups={"a": {}, "b": {}}, intergreens=FOES), plan_of(40, a=a, b=b)) == expected


@pytest.mark.parametrize(
    ("group", "green", "rule"),
    [
        ({"max_green": 19}, (0, 20), "maximum green"),
        ({"max_red": 16}, (0, 20), "maximum red"),
        ({"red_amber": 3}, (0, 35), "minimum red"),
        ({}, (0, 40), "minimum red"),
        (with_flow(900, max_saturation=0.9), (0, 22), "saturation"),
    ],
)
def test_a_groups_own_limits(group, green, rule):
    assert [v.rule for v in check(lone(groups={"a": group}), plan_of(40, a=green))] == [rule]


def test_the_cycle_has_limits():
    assert broken(lone(groups={"a": {}}), plan_of(121, a=(0, 20))) == [("cycle", (), None)]


def test_a_negative_intergreen_allows_just_that_overlap():
    network = lone(groups={"a": {}, "b": {}}, intergreens={"a": {"b": -2}, "b": {"a": 6}})
    assert broken(network, plan_of(40, a=(0, 20), b=(18, 34))) == []
    assert broken(network, plan_of(40, a=(0, 20), b=(17, 34))) == [("conflict", ("a", "b"), 17)]


@pytest.mark.parametrize(
    ("options", "turn", "ahead", "rules"),
    [
        ({}, (0, 20), (0, 20), []),
        ({}, (0, 30), (8, 20), []),
        ({}, (0, 15), (0, 20), ["yellow trap"]),
        ({"yellow_trap": True}, (0, 15), (0, 20), []),
        ({}, (0, 10), (12, 30), ["intergreen"]),
        ({"head_start": 2}, (2, 20), (0, 20), []),
        ({"head_start": 2}, (1, 20), (0, 20), ["head start"]),
        ({"head_start": 0}, (0, 20), (5, 20), ["head start"]),
    ],
)
def test_permitted_turns(options, turn, ahead, rules):
    network = lone(groups={"a": {}, "b": {}}, permitted=[{"group": "a", "gives_way_to": "b", **options}])
    assert [v.rule for v in check(network, plan_of(40, a=turn, b=ahead))] == rules


@pytest.mark.parametrize(
    ("rule", "kept", "not_kept"),
    [
        ({"kind": "together"}, (0, 9), (1, 20)),
        ({"kind": "together", "edges": ["end", "end"]}, (5, 20), (0, 19)),
        ({"kind": "lead", "min": 2}, (20, 30), (21, 30)),
        ({"kind": "lead", "min": -3, "max": 2}, (37, 9), (3, 9)),
        ({"kind": "offset", "seconds": 7, "edges": ["end", "start"]}, (27, 35), (26, 35)),
        ({"kind": "order", "groups": ["a", "b", "c"]}, (10, 20), (31, 39)),
    ],
)
def test_engineers_rules(rule, kept, not_kept):
    network = lone(groups={"a": {}, "b": {}, "c": {}}, rules=[{"groups": ["a", "b"]} | rule])
    assert check(network, plan_of(40, a=(0, 20), b=kept, c=(30, 38))) == []
    assert [v.rule for v in check(network, plan_of(40, a=(0, 20), b=not_kept, c=(30, 38)))] == ["rule"]


def test_together_or_apart():
    network = lone(
        groups={"a": {}, "b": {}}, intergreens=FOES, rules=[{"kind": "together-or-apart", "groups": ["a", "b"]}]
    )
    assert [len(check(network, plan_of(40, a=(0, 20), b=b))) for b in ((0, 9), (24, 34), (1, 9))] == [0, 0, 1]


def test_an_unknown_group_is_bad_input():
    with pytest.raises(InputError, match="unknown group 'z'"):
        check(lone(groups={"a": {}}), plan_of(40, a=(0, 20), z=(0, 9)))


GREENS = st.lists(st.tuples(st.integers(0, 29), st.integers(1, 14)), min_size=1, max_size=2)


@pytest.mark.slow
@settings(max_examples=1500, deadline=None, derandomize=True)
@given(GREENS, GREENS, st.integers(0, 6), st.integers(0, 6))
def test_the_check_agrees_with_watching_every_second(a, b, a_to_b, b_to_a):
    group = {"min_green": 2, "yellow": 1, "min_red": 1, "shortest_red": 0}
    network = lone(groups={"a": group, "b": group}, intergreens={"a": {"b": a_to_b}, "b": {"a": b_to_a}})

    def seconds(greens, beyond):
        return [(start + k) % 30 for start, length in greens for k in range(length + beyond)]

    is_safe = (
        all(length >= 2 for _, length in a + b)
        and all(len(set(seconds(greens, 2))) == len(seconds(greens, 2)) for greens in (a, b))
        and not set(seconds(a, a_to_b)) & set(seconds(b, 0))
        and not set(seconds(b, b_to_a)) & set(seconds(a, 0))
    )
    plan = plan_of(30, a=[(s, (s + n) % 30) for s, n in a], b=[(s, (s + n) % 30) for s, n in b])
    assert (check(network, plan) == []) == is_safe


def test_a_recorded_red_is_counted_from_the_end_of_the_yellow_that_was_shown():
    junction = lone(groups={"a": {"yellow": 3, "max_red": 40}}, heads=[{"group": "a"}]).junctions["main"]

    def rules(yellow_ends):
        lights = [(0, "r"), (5, "G"), (20, "y"), (yellow_ends, "r"), (65, "G"), (80, "y"), (85, "r")]
        return [breach.rule for breach in check_recording(junction, lights)]

    assert (rules(25), rules(24)) == ([], ["maximum red"])
