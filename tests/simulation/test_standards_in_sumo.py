"""National standards on SUMO scenarios: the audit, the mending, and what is written when the old programs are unfit."""

import json
import subprocess
import sys

import pytest
from helpers import SHARED, command, needs_shared
from lxml import etree
from scenarios import EW, FLOWS, NS, build, crossroads, measured, program, short_arterial, signal_of, two_phases, yellow

import intergreen
from designer.model.standard import built_in
from designer.standards.national import junction_under
from designer.standards.requirements import Requirements

EVEN = "".join(
    f'<flow id="{a}{b}" from="{a}c" to="c{b}" end="600" period="exp(0.08)"/>' for a, b in ("we", "ew", "ns", "sn")
)


WITH_CROSSINGS = ("--sidewalks.guess", "--crossings.guess")


def faults(fitness, rule):
    return {(fault.found, fault.needed) for fault in fitness.violations if fault.rule == rule}


def arms(folder, programs="", routes=FLOWS, height=0, end=600, **edges):
    """A crossroads whose roads take these attributes, by their side. The western road starts so much higher."""
    places = {"n": (0, 200), "e": (200, 0), "s": (0, -200), "w": (-200, 0)}
    nodes = '<node id="c" x="0" y="0" z="0" type="traffic_light"/>' + "".join(
        f'<node id="{arm}" x="{x}" y="{y}" z="{height * (arm == "w")}"/>' for arm, (x, y) in places.items()
    )
    roads = (
        f'<edge id="{a}{b}" from="{a}" to="{b}" {edges.get(arm, "")}/>'
        for arm in places
        for a, b in (arm + "c", "c" + arm)
    )
    return build(folder, nodes, "".join(roads), routes, programs, settings=f'<end value="{end}"/>')


def test_the_paths_are_the_nets_own(tmp_path):
    junction = signal_of(crossroads(tmp_path, two_phases())).junction
    conflicts = [row for rows in Requirements(built_in("de"), junction).conflicts.values() for row in rows]
    row = next(
        row
        for row in conflicts
        if (str(row.clearing), str(row.entering)) == ("southbound through", "eastbound through")
    )
    # The stop lines are 7.2 m from the centre, and each lane's middle 1.6 m from its road's.
    assert (row.clearing_way, row.entering_way) == pytest.approx((7.2 + 1.6, 7.2 - 1.6))
    assert row.exact == pytest.approx(3 + (8.8 + 6) / 10 - 5.6 / 11.1)


def test_the_audit_reads_the_lights_and_the_nets_speeds(tmp_path):
    fast = 'speed="19.44"'
    phases = [(20, NS), (3, yellow(NS)), (3, "r" * 12), (20, EW), (4, yellow(EW)), (3, "r" * 12)]
    fitness = intergreen.audit(arms(tmp_path, program(*phases), w=fast, e=fast), standard="de")
    assert (faults(fitness, "yellow"), faults(fitness, "red-amber")) == ({(4, 5)}, {(0, 1)})
    assert fitness.statuses == {"c": "unfit"}


@pytest.mark.slow
def test_the_audit_takes_grades_from_heights_and_volumes_from_a_run(tmp_path):
    routes = '<flow id="l" from="wc" to="cn" begin="4000" end="4600" number="40"/>'
    routes += '<flow id="t" from="ec" to="cw" begin="4000" end="4600" number="120"/>'
    routes += '<flow id="after" from="wc" to="cn" begin="7200" end="7500" number="50"/>'
    fitness = intergreen.audit(arms(tmp_path, two_phases(amber=4), routes, height=20, end=7200), standard="us")
    # 38 mph down about 10%: 1 + 55.9 / (20 - 6.4) = 5.1 s. The volumes are 240 and 720 an hour.
    assert faults(fitness, "yellow") == {(4, 6)}
    assert faults(fitness, "permissive turn") == {(240 * 720, 150_000)}
    assert not any("grade" in line for line in fitness.unchecked["c"])


def test_an_arrow_across_oncoming_green_is_a_fault_and_is_mended(tmp_path):
    both = NS.replace("g", "G")
    config = crossroads(tmp_path, program((20, both), (3, yellow(NS)), (20, EW), (3, yellow(EW))))
    found = [fault for fault in intergreen.audit(config, standard="de").violations if fault.rule == "permissive turn"]
    assert len(found) == 2 and all("shows a protected green" in fault.message for fault in found)
    junction = junction_under(built_in("de"), signal_of(config).junction)
    assert (junction.heads[0].group, junction.heads[6].group) in junction.conflicts


def test_an_arrow_across_a_green_crossing_is_a_fault(tmp_path):
    def barred(letter):
        # The left turn from the north runs alone, with the crossing of the east road.
        first, rest = f"GG{letter}rrrrrrrrrrGrr", ("rrrrrrGGGrrrrrrr", "rrrGGgrrrGGgGrGr", "rrrrrrrrrrrrrrrG")
        phases = [phase for state in (first, *rest) for phase in ((20, state), (4, yellow(state[:12]) + "rrrr"))]
        config = crossroads(tmp_path / str(ord(letter)), program(*phases), flags=WITH_CROSSINGS)
        return [v.message for v in intergreen.audit(config, standard="de").violations if v.rule == "permissive turn"]

    assert not any("southbound left" in message for message in barred("g"))
    assert any("southbound left" in message for message in barred("G"))


def test_a_program_in_tenths_is_held_to_tenths(tmp_path):
    # 31 + 7 mph: 3.8 s of yellow. The longest path is a left turn's, of 14.2 m: (46.6 + 20) / 29.4 - 1 = 1.3 s of red.
    def short(all_red):
        config = crossroads(tmp_path / str(all_red), two_phases(amber=3.8, all_red=all_red), EVEN)
        return {fault.rule for fault in intergreen.audit(config, standard="us").violations}

    assert (short(1.3), short(1.1)) == (set(), {"intergreen"})


def test_no_crossing_is_assumed_on_a_fast_road_or_a_motorway(tmp_path):
    config = arms(tmp_path, w='speed="22.2"', e='disallow="pedestrian bicycle"', s='disallow="pedestrian"')
    reds = Requirements(built_in("de"), signal_of(config).junction).kept_reds
    assert {red.name.split()[1] for red in reds} == {"north", "south"}
    assert any("roads east, west" in note for note in intergreen.audit(config, standard="de").notes)


def test_a_program_that_cannot_be_read_is_never_passed(tmp_path):
    config = crossroads(tmp_path, two_phases(attributes='type="swarm"'))
    run = command("check", config, "--standard", "de", "--json")
    result = json.loads(run.stdout)
    assert (run.returncode, result["status"], result["signals"]) == (1, "unchecked", {"c": "unchecked"})
    assert command("check", config).returncode == 2


def with_programs(config, programs):
    """The same scenario with these programs in force."""
    tree = etree.parse(config)
    tree.find("additional-files").set("value", f"a.add.xml,{programs}")
    tree.write(config.with_name("new.sumocfg"))
    return config.with_name("new.sumocfg")


@pytest.mark.slow
def test_unfit_programs_give_way_to_a_fit_plan_with_more_delay(tmp_path):
    config = crossroads(tmp_path, two_phases(12, 12, all_red=0), EVEN)
    run = command("retime", config, "-o", tmp_path / "out", "--runs", 20, "--standard", "uk", "--json")
    result = json.loads(run.stdout)
    assert (run.returncode, result["status"], result["is_new"]) == (0, "made-fit", True)
    assert (result["old_fitness"]["signals"], result["fitness"]["violations"]) == ({"c": "unfit"}, [])
    old, mended = result["mended"]["delay"]["before"], result["mended"]["delay"]["after"]
    assert old < result["comparison"]["delay"]["after"] <= mended
    assert intergreen.audit(with_programs(config, tmp_path / "out/signals.add.xml"), standard="uk").violations == ()
    assert (
        command("check", tmp_path / "out/network.toml", tmp_path / "out/plan.json", "--standard", "uk").returncode == 0
    )
    assert "existing timing, repaired" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    (tmp_path / "old.add.xml").write_text(f"<additional>{two_phases(12, 12, all_red=0, name='again')}</additional>")
    checked = {
        own: intergreen.validate(config, [tmp_path / own], seeds=2, demand_change=0, standard="uk")
        for own in ("old.add.xml", "out/signals.add.xml")
    }
    assert [bool(own.violations) for own in checked.values()] == [True, False]
    assert [own.fitness.status("c") == "unfit" for own in checked.values()] == [True, False]


@pytest.mark.slow
def test_stricter_rules_in_a_network_file_never_get_the_old_programs_back(tmp_path):
    config = crossroads(tmp_path, two_phases(12, 12, all_red=0), EVEN)
    network = measured(config)[0]
    assert intergreen.retime(config, runs=10, network=network).old_fitness.violations == ()
    junction = network.junctions["c"]
    apart = {pair for a, b in junction.conflicts for pair in ((a, b), (b, a))}
    rows = {a: {b: 9 if (a, b) in apart else s for b, s in row.items()} for a, row in junction.intergreens.items()}
    stricter = network.model_copy(
        update={"junctions": network.junctions | {"c": junction.model_copy(update={"intergreens": rows})}}
    )
    result = intergreen.retime(config, runs=14, network=stricter)
    assert (result.verdict, result.is_new, faults(result.old_fitness, "intergreen")) == ("made-fit", True, {(3, 9)})
    assert intergreen.check(stricter, result.plan) == []
    assert list(result.delays) == ["existing timing", "existing timing, repaired", "proposed timing"]


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"periods": [600]}, {"route_choice": True}, {"offsets_only": True}])
@pytest.mark.thorough
def test_every_mode_writes_fit_programs(tmp_path, options):
    config = crossroads(
        tmp_path, two_phases(12, 12, all_red=0), EVEN.replace("600", "1200"), settings='<end value="1200"/>'
    )
    result = intergreen.retime(config, runs=45, standard="uk", **options)
    assert (result.verdict, result.is_new, result.fitness.violations) == ("made-fit", True, ())
    assert result.mended.change("delay").after > result.mended.change("delay").before
    assert "u" in "".join(phase.get("state") for phase in etree.fromstring(result.programs.encode()).iter("phase"))


@pytest.mark.slow
def test_an_interrupted_retiming_saves_the_mending_and_not_the_unfit_programs(tmp_path):
    def interrupt(share, step):
        if step.startswith("searching"):
            raise KeyboardInterrupt

    result = intergreen.retime(crossroads(tmp_path, two_phases(all_red=0)), runs=14, standard="de", progress=interrupt)
    assert (result.verdict, result.is_mended, result.fitness.violations) == ("interrupted", True, ())


@pytest.mark.slow
def test_a_struck_out_crossing_stays_out_and_fit_programs_may_stay(tmp_path):
    config = crossroads(tmp_path, two_phases(all_red=0))
    first = intergreen.retime(config, runs=10, standard="de")
    first.save(tmp_path / "out")
    file = tmp_path / "out/network.toml"
    text = file.read_text(encoding="utf-8")
    for side in ("east", "west"):
        text = text.replace(f"assumed_crossings.{side}]\n", f"assumed_crossings.{side}]\nexists = false\n")
    file.write_text(text, encoding="utf-8")
    again = intergreen.retime(config, runs=10, network=intergreen.read_network(file), standard="de")
    sides = [
        {red.name.split()[1] for red in own.network.junctions["c"].kept_reds if red.name} for own in (first, again)
    ]
    assert (bool(sides[0] & {"east", "west"}), bool(sides[1] & {"east", "west"})) == (True, False)
    fit = intergreen.retime(with_programs(config, tmp_path / "out/signals.add.xml"), runs=10, standard="de")
    assert (fit.old_fitness.violations, fit.mended, fit.verdict == "made-fit") == ((), None, False)


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("standard", ["de", "us"])
@pytest.mark.thorough
def test_an_independent_judge_finds_the_samples_plan_fit(tmp_path, standard):
    config = short_arterial(tmp_path)
    (tmp_path / "new.add.xml").write_text(intergreen.retime(config, runs=12, standard=standard).programs)
    for programs, is_fit in (([], False), ([tmp_path / "new.add.xml"], True)):
        line = [
            sys.executable,
            SHARED / "tools/street.py",
            config,
            *programs,
            "--standard",
            standard,
            "--assume-crossings",
        ]
        assert (json.loads(subprocess.run(line, capture_output=True, check=False).stdout)["faults"] == []) == is_fit
