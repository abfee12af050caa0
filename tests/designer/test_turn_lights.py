"""Under German and British rules, a turn's own light promises a free way."""

import math

import pytest

import intergreen
from designer.layout.building import Builder
from designer.layout.descent import Descent
from designer.layout.scope import scope_of, todays_lanes
from designer.standards.remarks import remarks_on


def crossroads(far=40, ahead=300, speed=50, **more):
    """The main road has a lane for each turn across the oncoming traffic."""
    side = -1 if more.get("left_hand") else 1
    legs = {
        "n": {"bearing": 0, "lanes": [["s"]], "turns": {"s": 100}},
        "e": {"bearing": 90 * side, "lanes": [["w"], ["s"]], "turns": {"w": ahead, "s": far}},
        "s": {"bearing": 180, "lanes": [["n"]], "turns": {"n": 100}},
        "w": {"bearing": 270 * side, "lanes": [["e"], ["n"]], "turns": {"e": ahead, "n": far}},
    }
    legs = {name: leg | {"speed": speed} for name, leg in legs.items()}
    no_crossings = {name: {"exists": False} for name in legs}
    return intergreen.Site.model_validate({"legs": legs, "standard": "de", "assumed_crossings": no_crossings} | more)


def with_lights(site):
    builder, lanes = Builder(site, todays_lanes(site)), todays_lanes(site)
    descent = Descent(builder, builder.by_stream(lanes), scope_of(builder, "arrows"), math.inf)
    junction = builder.junction(descent.with_lights(lanes), 0)
    return " ".join(junction.groups), {pair.group for pair in junction.permitted}


@pytest.mark.parametrize(
    ("keys", "groups", "giving_way"),
    [
        ({}, "K1 K2 K3 K4", {"K2", "K4"}),
        ({"standard": "uk", "left_hand": True}, "A B C D", {"B", "D"}),
        ({"standard": "us"}, "SBT WBT WBL NBT EBT EBL", {"WBL", "EBL"}),
        ({"far": 300, "ahead": 700}, "K1 K2 K2L K3 K4 K4L", set()),
        ({"speed": 80}, "K1 K2 K2L K3 K4 K4L", set()),
        ({"phases": [["e>w", "w>e"], ["e>s", "w>n"], ["n", "s"]]}, "K1 K2 K2L K3 K4 K4L", set()),
        ({"far": 300, "ahead": 700, "phases": [["e", "w"], ["n", "s"]]}, "K1 K2 K3 K4", {"K2", "K4"}),
    ],
    ids=["de", "uk", "us", "too few gaps", "barred", "stated apart", "stated together"],
)
def test_a_turn_gives_way_under_its_approachs_light_or_is_protected_by_its_own(keys, groups, giving_way):
    assert with_lights(crossroads(**keys)) == (groups, giving_way)


def test_a_layout_has_those_lights():
    (network,) = intergreen.layout(crossroads(cycle=60), keep="arrows").best.networks.values()
    assert [queue.groups for queue in network.junctions["main"].queues.values() if queue.leg == "e"] == [("K2",)] * 2


@pytest.mark.parametrize(("standard", "notes"), [("de", 2), ("us", 0)])
def test_a_file_whose_turn_gives_way_under_its_own_light_gets_a_note(standard, notes):
    site = crossroads()
    junction = Builder(site, todays_lanes(site)).junction(todays_lanes(site), 0)
    found = remarks_on(intergreen.Network(standard=standard, junctions={"main": junction}))
    assert [note.partition(", which")[0] for note in found if "its own" in note] == [
        f"group {name} must give way but has its own signal head" for name in ("K2L", "K4L")[:notes]
    ]
