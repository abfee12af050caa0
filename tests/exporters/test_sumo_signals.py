"""What is read from each kind of program and link, and what is written back."""

import pytest
from helpers import SAMPLES
from scenarios import EW, NS, build, crossroads, program, signal_of, two_phases, yellow

from designer.display.states import states_by_second
from designer.safety.plans import check_timing
from designer.schedules.restrictions import Restrictions
from exporters.sumo.read.net import read_roads
from exporters.sumo.write.static import programs_text
from intergreen import InputError, Network, Plan, UnsafePlanError
from simulation.calibration.survey import survey
from simulation.runs.record import RunLabel
from simulation.runs.runner import running
from simulation.scenario.signals import Rules, read_signals


def shown(signal):
    return states_by_second(signal.junction, signal.old_timing)


def skipped(config):
    with running(config) as runner, pytest.raises(InputError) as error:
        read_signals(runner.scenario, read_roads(runner.scenario.net), Rules(None, None, None), Restrictions())
    return str(error.value)


def test_the_program_loaded_last_gives_groups_and_intergreens(tmp_path):
    signal = signal_of(crossroads(tmp_path, two_phases(name="first") + two_phases(amber=4, all_red=3)))
    junction = signal.junction
    assert [head.group for head in junction.heads] == list("111222333444")
    assert sorted(junction.conflicts) == [("1", "2"), ("1", "4"), ("2", "3"), ("3", "4")]
    assert {junction.intergreen(a, b) for a, b in junction.conflicts} == {7}
    assert {(p.group, p.gives_way_to, p.yellow_trap) for p in junction.permitted} >= {
        ("1", "3", False),
        ("3", "1", False),
    }
    assert (
        shown(signal) == [NS] * 20 + [yellow(NS)] * 4 + ["r" * 12] * 3 + [EW] * 20 + [yellow(EW)] * 4 + ["r" * 12] * 3
    )


def test_a_phase_in_between_is_no_intergreen_and_a_trap_is_only_inherited(tmp_path):
    north = "GGGrrrrrrrrr"
    phases = [
        (20, NS),
        (3, "GGgrrryyyrrr"),
        (10, north),
        (3, yellow(north)),
        (1, "r" * 12),
        (20, EW),
        (3, yellow(EW)),
        (1, "r" * 12),
    ]
    junction = signal_of(crossroads(tmp_path, program(*phases))).junction
    assert junction.intergreen("3", "2") == 4
    assert [(p.group, p.gives_way_to) for p in junction.permitted if p.yellow_trap] == [("3", "1")]


def test_unequal_and_fractional_clearances_are_kept_and_rounded_up(tmp_path):
    phases = [(20, NS), (3.5, yellow(NS)), (4.2, "r" * 12), (20, EW), (3, yellow(EW))]
    junction = signal_of(crossroads(tmp_path, program(*phases))).junction
    assert (junction.groups["1"].yellow, junction.intergreen("1", "2"), junction.intergreen("2", "1")) == (4, 8, 3)


def test_every_letter_is_read_and_yellow_wraps_round_the_cycle(tmp_path):
    phases = [
        (1, "YYyrrryyyrrr"),
        (2, "srruuurrruuu"),
        (20, "srrGGgrrrGGg"),
        (3, "rrryyyrrryyy"),
        (2, "uuurrruuurrr"),
        (20, NS),
        (2, "YYyrrryyyrrr"),
    ]
    signal = signal_of(crossroads(tmp_path, program(*phases)))
    assert (signal.junction.groups["1"].yellow, signal.junction.groups["1"].red_amber) == (3, 2)
    assert "".join(state[0] for state in shown(signal)) == "y" + "s" * 25 + "uu" + "G" * 20 + "yy"


@pytest.mark.parametrize("letter", "oOr")
def test_a_link_that_is_never_green_keeps_its_letter(tmp_path, letter):
    phases = [(n, letter + state[1:]) for n, state in ((20, NS), (3, yellow(NS)), (20, EW), (3, yellow(EW)))]
    assert {state[0] for state in shown(signal_of(crossroads(tmp_path, program(*phases))))} == {letter}


def test_offsets_by_begin_and_by_an_entry_without_phases(tmp_path):
    late = '<begin value="0:02:10"/><end value="600"/>'
    assert (
        signal_of(crossroads(tmp_path, two_phases(attributes='offset="begin"'), settings=late)).old_timing.offset == 30
    )
    assert (
        signal_of(
            crossroads(tmp_path, two_phases() + '<tlLogic id="c" programID="mine" offset="7"/>')
        ).old_timing.offset
        == 7
    )


def test_next_skips_phases(tmp_path):
    phases = [(20, NS), (3, yellow(NS), 'next="3"'), (50, "G" * 12), (20, EW), (3, yellow(EW))]
    signal = signal_of(crossroads(tmp_path, program(*phases)))
    assert (signal.old_timing.cycle, len(signal.junction.conflicts)) == (46, 4)


def test_a_spare_position_with_its_own_green_is_served_as_a_crossing(tmp_path):
    phases = [
        (20, NS + "rr"),
        (3, yellow(NS) + "rr"),
        (20, EW + "rr"),
        (3, yellow(EW) + "rr"),
        (12, "r" * 12 + "Gr"),
        (9, "r" * 14),
    ]
    signal = signal_of(crossroads(tmp_path, program(*phases)))
    junction = signal.junction
    assert (junction.groups["5"].mode, junction.heads[13].group) == ("pedestrian", None)
    assert all((group, "5") in junction.conflicts for group in "1234")
    assert junction.intergreen("5", "1") == junction.intergreen("1", "2") * 3 == 9
    assert "link index 12" in signal.notes[0]


@pytest.mark.parametrize(
    "flags", [["--lefthand"], ["--tls.group-signals"], ["--no-internal-links"], ["--tls.default-type", "actuated"]]
)
def test_netconverts_own_programs_come_back_letter_for_letter(tmp_path, flags):
    config = crossroads(tmp_path, flags=flags)
    with running(config) as runner:
        phases = runner.scenario.programs["c"].phases
    assert shown(signal_of(config)) == [state for seconds, state in phases for _ in range(int(seconds))]


def test_crossings_keep_their_clearance_and_turns_give_way_to_them():
    signal = signal_of(SAMPLES / "arterial/arterial.sumocfg", "A")
    junction = signal.junction
    crossing = junction.heads[12].group
    assert (junction.groups[crossing].mode, junction.groups[crossing].yellow) == ("pedestrian", 0)
    foes = {group for pair in junction.conflicts if crossing in pair for group in pair} - {crossing}
    assert min(junction.intergreen(crossing, foe) for foe in foes) >= 8  # 5 s of clearance, then a yellow
    assert {p.head_start for p in junction.permitted if p.gives_way_to == crossing} == {0}
    assert check_timing(junction, signal.old_timing) == []


def test_the_far_end_of_a_crossing_may_have_its_own_index(tmp_path):
    more = {"n.con.xml": '<connections><crossing node="c" edges="nc cn" linkIndex="12" linkIndex2="13"/></connections>'}
    junction = signal_of(crossroads(tmp_path, flags=["--sidewalks.guess", "-x", "n.con.xml"], more=more)).junction
    assert junction.heads[13].group == junction.heads[12].group is not None
    assert not signal_of(tmp_path / "s.sumocfg").notes


def test_one_controller_for_two_nodes(tmp_path):
    nodes = '<node id="w" x="-200" y="0"/><node id="e" x="260" y="0"/>' + "".join(
        f'<node id="{n}" x="{x}" y="0" type="traffic_light" tl="c"/><node id="{n}n" x="{x}" y="99"/>'
        for n, x in (("a", 0), ("b", 60))
    )
    edges = "".join(
        f'<edge id="{a}{b}" from="{a}" to="{b}"/>'
        for a, b in (("w", "a"), ("a", "b"), ("b", "e"), ("an", "a"), ("bn", "b"))
    )
    logic = program((20, "rGrG"), (3, "ryry"), (20, "GrGr"), (3, "yryr"))
    config = build(tmp_path, nodes, edges, '<trip id="t" depart="0" from="wa" to="be"/>', logic)
    # 1 and 3 ran together, as did 2 and 4. The net says nothing of 1 and 4, or of 2 and 3, so they stay apart.
    assert signal_of(config).junction.conflicts == [("1", "2"), ("1", "4"), ("2", "3"), ("3", "4")]


WAUT = '<WAUT id="w" startProg="0"><wautSwitch time="99" to="mine"/></WAUT><wautJunction wautID="w" junctionID="c"/>'


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"additional": '<tlLogic id="c" programID="off" type="static"/>'}, "switched off"),
        ({"additional": two_phases() + WAUT.replace("junctionID", 'procedure="GSP" junctionID')}, "WAUT"),
        ({"additional": program((9, "o" * 12))}, "never changes"),
        ({"kind": "priority"}, "no traffic signals"),
    ],
)
def test_signals_that_cannot_be_retimed_give_their_reason(tmp_path, options, reason):
    assert reason in skipped(crossroads(tmp_path, **options))


def test_a_rail_crossing_is_left_alone(tmp_path):
    nodes = '<node id="c" x="0" y="0" type="rail_crossing"/>' + "".join(
        f'<node id="{n}" x="{x}" y="{y}"/>' for n, x, y in (("w", -99, 0), ("e", 99, 0), ("n", 0, 99), ("s", 0, -99))
    )
    edges = '<edge id="wc" from="w" to="c"/><edge id="ce" from="c" to="e"/>'
    edges += '<edge id="nc" from="n" to="c" allow="rail"/><edge id="cs" from="c" to="s" allow="rail"/>'
    assert "rail" in skipped(build(tmp_path, nodes, edges, '<trip id="t" depart="0" from="wc" to="ce"/>'))


def test_sumo_shows_the_plan_at_every_second_after_a_late_begin(tmp_path):
    config = crossroads(tmp_path, two_phases(name="intergreen"), settings='<begin value="77"/><end value="300"/>')
    signal = signal_of(config)
    network, timing = Network(junctions={"c": signal.junction}), signal.old_timing.model_copy(update={"offset": 13.0})
    with running(config) as runner:
        roads = read_roads(runner.scenario.net)
        seen = survey(
            runner,
            roads,
            [programs_text(network, Plan(junctions={"c": timing}), runner.scenario.new_program_id)],
            1,
            RunLabel("survey"),
        )
    north = next(c for c in roads.connections if c.index == 1)
    assert [seen.light(north, t)[0] for t in range(77, 300)] == [
        ("G" * 20 + "yyy" + "r" * 27)[(t - 13) % 50] for t in range(77, 300)
    ]
    with pytest.raises(UnsafePlanError):
        programs_text(
            network, Plan(junctions={"c": timing.model_copy(update={"greens": timing.greens | {"2": ((21, 45),)}})})
        )


def test_a_turn_has_priority_only_while_its_foe_is_clear(tmp_path):
    signal = signal_of(crossroads(tmp_path, two_phases()))
    apart = {"1": ((0, 10),), "3": ((16, 26),), "2": ((31, 45),), "4": ((31, 45),)}
    states = states_by_second(signal.junction, signal.old_timing.model_copy(update={"greens": apart}))
    assert (states[5], states[20], states[35]) == ("GGGrrrrrrrrr", "rrrrrrGGGrrr", EW)
