"""Our runs against the user's own `sumo -c`, and the guards for what still differs."""

import gzip
import re
import subprocess
from dataclasses import replace

import cloudpickle
import pytest
from lxml import etree
from scenarios import FLOWS, crossroads, measured, two_phases

import intergreen
from intergreen import InputError
from simulation.runs.job import Job, ScenarioFiles
from simulation.runs.record import RunLabel
from simulation.runs.runner import Runner, running
from simulation.scenario import copies, options
from simulation.scenario.installation import sumo_program

END = '<end value="300"/>'
STEADY = '<flow id="we" from="wc" to="ce" end="300" period="4"/><flow id="ns" from="nc" to="cs" end="300" period="5"/>'
STARVING = two_phases(north_south=5, east_west=100, name="new")


def plain_sumo(config, *flags):
    """What SUMO says when the user runs it."""
    sumo, environment = sumo_program()
    line = [sumo, "-c", config.name, "--duration-log.statistics", "--no-step-log", *map(str, flags)]
    return subprocess.run(line, cwd=config.parent, env=environment, capture_output=True, text=True, check=True).stdout


def trips_of(config):
    return int(re.search(r"Inserted: (\d+)", plain_sumo(config))[1])


def one_run(config, *programs, **window):
    with running(config) as runner:
        runner.scenario = replace(runner.scenario, **window)
        return runner.measure([f"<additional>{p}</additional>" for p in programs], 1, RunLabel("test"))


def validated(config, program, **more):
    (file := config.parent.parent / "new.add.xml").write_text(f"<additional>{program}</additional>")
    return intergreen.validate(config, [file], seeds=3, demand_change=0, **more)


def flows_of(config):
    queues = measured(config)[0].junctions["c"].queues.values()
    return {movement.id: movement.flow for queue in queues for movement in queue.movements if movement.flow}


@pytest.mark.parametrize(
    ("routes", "settings"),
    [
        ('<flow id="f" from="wc" to="ce" number="25"/>', END),
        ('<flow id="f" from="wc" to="ce" period="13"/>', '<begin value="100"/>' + END),
        ('<interval begin="50" end="200"><flow id="f" from="wc" to="ce" number="7"/></interval>', END),
        ('<flow id="f" from="wc" to="ce" number="12" probability="0.02"/>', ""),
        ('<flow id="f" from="wc" to="ce" end="300" period="10"/>', '<scale value="0.5"/>' + END),
        ('<trip id="t" from="wc" to="ce" depart="0"/>', '<random-depart-offset value="500"/>'),
        ('<trip id="t" from="wc" to="ce" depart="begin"/>', '<begin value="0:01:40"/>' + END),
    ],
)
def test_the_trips_judged_are_those_of_plain_sumo(tmp_path, routes, settings):
    config = crossroads(tmp_path, two_phases(), routes, settings=settings)
    assert one_run(config).trips == trips_of(config)


@pytest.mark.parametrize(
    "routes",
    [
        '<routes xmlns="urn:old"><flow id="f" from="wc" to="ce" number="25"/></routes>',
        '<interval begin="0" end="600"><flow id="f" from="wc" to="ce" number="50"/></interval>',
        '<flow id="f" from="wc" to="ce" number="25"/>',
    ],
)
def test_a_root_may_have_a_namespace_or_be_demand_itself(tmp_path, routes):
    config = crossroads(tmp_path, two_phases(), settings=END, more={"r.rou.xml": routes})
    assert one_run(config).trips == trips_of(config) == 25


def test_files_that_sumo_is_told_to_ignore_are_ignored_but_ours_are_not(tmp_path):
    settings = END + '<ignore.additionalelements value="true"/>'
    config = crossroads(tmp_path, two_phases(), STEADY, settings=settings)
    loss = float(re.search(r"TimeLoss: (\S+)", plain_sumo(config))[1])
    assert one_run(config).delay < 2 * loss < one_run(config, STARVING).delay


def test_a_run_that_shows_nothing_of_a_signal_gets_no_verdict(tmp_path):
    with (
        running(crossroads(tmp_path, two_phases())) as runner,
        pytest.raises(InputError, match="no signal states for signal"),
    ):
        runner.run([], 1, RunLabel("test"), {"ignore.additionalelements": "true"}, lambda *_: None)


def test_new_lights_are_checked_at_a_signal_that_was_switched_off(tmp_path):
    network = measured(crossroads(tmp_path / "on", two_phases(), STEADY, settings=END))[0]
    config = crossroads(tmp_path / "s", '<tlLogic id="c" programID="off" type="static"/>', STEADY, settings=END)
    assert validated(config, two_phases(amber=1, all_red=0, name="new"), network=network).violations


WALKWAYS = ("--sidewalks.guess", "--crossings.guess")


def test_a_limit_on_persons_hides_nobody(tmp_path):
    routes = STEADY + '<personFlow id="p" number="20"><walk from="wc" to="ce"/></personFlow>'
    config = crossroads(tmp_path, "", routes, settings=END + '<max-num-persons value="2"/>', flags=WALKWAYS)
    assert one_run(config).walks == 20


def test_cars_that_wait_for_their_drivers_to_walk_there_do_not_spoil_a_comparison(tmp_path):
    plan = '<walk from="wc" to="sc" arrivalPos="180"/><personTrip from="sc" to="cn" modes="car"/>'
    routes = STEADY + f'<personFlow id="p" number="30">{plan}</personFlow><person id="bob" depart="0">{plan}</person>'
    run = one_run(crossroads(tmp_path, "", routes, settings=END, flags=WALKWAYS))
    assert run.trips > run.fixed_trips == 135


def test_a_flow_without_times_keeps_its_rate_in_a_later_period(tmp_path):
    config = crossroads(tmp_path, two_phases(), '<flow id="f" from="wc" to="ce" number="30"/>', settings=END)
    assert one_run(config, begin=200).trips == 10


def test_includes_variables_and_odd_folder_names_work_as_in_sumo(tmp_path, monkeypatch):
    monkeypatch.setenv("LAST", "300")
    monkeypatch.setenv("MORE", "r.rou.xml,sub/extra.rou.xml.gz")
    folder = tmp_path / "Acme, Inc 100%"
    (folder / "sub").mkdir(parents=True)
    more = {"sub/a.xml": '<routes><include href="b.xml"/></routes>', "sub/b.xml": f"<flows>{STEADY}</flows>"}
    config = crossroads(folder, two_phases(), '<include href="sub/a.xml"/>', settings='<e value="${LAST}"/>', more=more)
    extra = b'<routes><flow id="ew" from="ec" to="cw" number="6"/></routes>'
    (folder / "sub/extra.rou.xml.gz").write_bytes(gzip.compress(extra))
    config.write_text(config.read_text().replace('"r.rou.xml"', '"${MORE}"'))
    assert one_run(config).trips == 75 + 60 + 6
    with running(config) as runner:
        assert {path.name for path in runner.scenario.inputs} >= {"a.xml", "b.xml", "extra.rou.xml.gz"}


def test_an_included_root_counts_and_a_sign_reads_its_file(tmp_path):
    more = {
        "detour.xml": '<interval begin="0" end="9000"><destProbReroute id="cs"/></interval>',
        "slow.xml": '<vss><step time="0" speed="3"/></vss>',
    }
    added = '<rerouter id="r" edges="wc"><include href="detour.xml"/></rerouter>'
    added += '<variableSpeedSign id="v" lanes="cs_0" file="slow.xml"/>'
    routes = '<flow id="f" from="wc" to="ce" end="300" period="10"/>'
    config = crossroads(tmp_path, two_phases() + added, routes, settings=END, more=more)
    assert flows_of(config) == {"wc_0 > cs": 360}
    assert one_run(config).travel_time > 190 / 3


def test_a_vehicle_counts_only_at_the_stop_lines_that_it_crosses(tmp_path):
    routes = "".join(
        f'<flow id="{edges[0]}" end="300" period="10" {part}><route edges="{edges}"/></flow>'
        for edges, part in (("wc ce", 'departEdge="1"'), ("ec cw", 'arrivalEdge="0"'), ("nc cs", ""))
    )
    assert flows_of(crossroads(tmp_path, two_phases(), routes, settings=END)) == {"nc_0 > cs": 360}


@pytest.mark.parametrize(
    "settings",
    [
        '<no-internal-links value="true"/>',
        '<step-length value="0.5"/><lateral-resolution value="0.8"/><threads value="2"/>',
        '<human-readable-time value="true"/><precision value="0"/><output-prefix value="TIME"/>',
        '<output.format value="csv"/><random value="true"/><verbose value="true"/><print-options value="true"/>',
        '<device.tripinfo.probability value="0.3"/><device.vehroute.probability value="0"/>',
        '<max-num-vehicles value="5"/><max-num-teleports value="0"/><time-to-teleport value="5"/>',
    ],
)
def test_options_of_each_family_leave_the_survey_whole(tmp_path, settings):
    hidden = '<vType id="DEFAULT_VEHTYPE"><param key="has.tripinfo.device" value="false"/></vType>'
    config = crossroads(tmp_path, two_phases(), hidden + STEADY, settings=END + settings)
    assert flows_of(config) == pytest.approx({"wc_0 > ce": 900, "nc_0 > cs": 720})


@pytest.mark.parametrize(
    "settings", ['<max-depart-delay value="10"/>', '<time-to-teleport value="20"/><time-to-teleport.remove value="1"/>']
)
def test_trips_that_sumo_would_remove_are_run_to_their_end(tmp_path, settings):
    config = crossroads(tmp_path / "s", two_phases(), STEADY, settings=END + settings)
    result = validated(config, STARVING, standard="simulation", exact_trips=True)
    assert {run.trips for run in (*result.comparison.before, *result.comparison.after)} == {135}
    assert result.status == "worse"
    assert "the runs leave out" in result.notes[0]


def test_if_trips_go_missing_all_the_same_there_is_no_verdict(tmp_path, monkeypatch):
    monkeypatch.setattr(options, "_OVERRIDDEN", {})
    config = crossroads(tmp_path / "s", two_phases(), STEADY, settings=END + '<max-depart-delay value="10"/>')
    result = validated(config, two_phases(north_south=5, east_west=250, name="new"))
    assert result.status == "not-better"
    assert "cannot be compared" in result.summary


def test_a_run_that_reports_on_fewer_vehicles_than_it_ran_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(copies, "_DEVICE_KEY", re.compile("nothing"))
    hidden = '<vType id="shy"><param key="has.tripinfo.device" value="false"/></vType>'
    config = crossroads(tmp_path, two_phases(), hidden + STEADY.replace('id="ns"', 'id="ns" type="shy"'), settings=END)
    with pytest.raises(InputError, match="ran 135 vehicles but reported on 75"):
        one_run(config)


def test_a_calibrators_own_vehicles_do_not_spoil_a_comparison(tmp_path):
    calibrator = '<route id="r" edges="ce"/><calibrator id="k" edge="ce" pos="50" period="30">'
    calibrator += '<flow begin="0" end="300" vehsPerHour="1300" route="r"/></calibrator>'
    config = crossroads(tmp_path / "s", two_phases(60, 10) + calibrator, STEADY, settings=END)
    comparison = validated(config, two_phases(20, 25, name="new")).comparison
    assert comparison.before[0].trips != comparison.after[0].trips
    assert comparison.is_better


def with_saved_state(folder):
    config = crossroads(folder, two_phases(), FLOWS.replace("exp(0.04)", "7"))
    plain_sumo(config, "--save-state.times", 60, "--save-state.files", "warm.xml", "--save-state.rng")
    config.write_text(config.read_text().replace("<end ", '<load-state value="warm.xml"/><end '))
    return config


def test_a_saved_state_gives_its_traffic_but_not_its_lights_or_its_luck(tmp_path):
    config = with_saved_state(tmp_path / "s")
    result = validated(config, STARVING)
    assert result.status == "worse"
    assert len({run.trips for run in result.comparison.before}) > 1
    assert "saved state" in result.notes[0]
    with pytest.raises(InputError, match="remove load-state"):
        intergreen.retime(config, runs=10, route_choice=True)
    (config.parent / "a.add.xml").write_text(f"<additional>{two_phases()}{STARVING}</additional>")
    with pytest.raises(InputError, match="runs program 'mine' at signal 'c', but the scenario loads 'new' last"):
        one_run(config)


def test_a_state_that_is_shifted_to_before_second_0_is_refused(tmp_path):
    config = with_saved_state(tmp_path)
    config.write_text(config.read_text().replace("<end ", '<load-state.offset value="60"/><begin value="0"/><end '))
    with pytest.raises(InputError, match=r"load-state\.offset"):
        one_run(config)


def test_a_program_that_does_not_run_gets_no_verdict(tmp_path):
    waut = '<WAUT id="w" refTime="0" startProg="0"><wautSwitch time="100" to="mine"/></WAUT>'
    config = crossroads(tmp_path / "s", two_phases() + waut + '<wautJunction wautID="w" junctionID="c"/>')
    with pytest.raises(InputError, match="from second 100, signal 'c' ran program 'mine' in place of 'new'"):
        validated(config, STARVING)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ('<mesosim value="true"/>', "mesosim ignores the signals"),
        ('<meso-ltm value="true"/>', "meso-ltm ignores the signals"),
        ('<mesosim value="1"/><meso-junction-control value="1"/><meso-tls-penalty value="1"/>', "meso-tls-penalty"),
        ('<tls.all-off value="yes"/>', "switches every signal off"),
        ('<device.fcd-replay.files value="r.rou.xml"/>', "recorded paths"),
        ('<step-length value="-inf"/>', "step-length is not a time"),
        ('<step-length value="0"/>', "step-length is 0"),
        ('<weight-files value="gone.xml"/>', "gone.xml, which does not exist"),
    ],
)
def test_what_makes_the_lights_pointless_is_refused(tmp_path, settings, said):
    with pytest.raises(InputError, match=said):
        one_run(crossroads(tmp_path, two_phases(), settings=END + settings))


def test_mesosim_that_obeys_the_lights_can_be_validated_but_not_retimed(tmp_path):
    settings = END + '<mesosim value="true"/><meso-junction-control value="true"/>'
    config = crossroads(tmp_path / "s", two_phases(), STEADY, settings=settings)
    assert validated(config, STARVING).status == "worse"
    with pytest.raises(InputError, match="no stop line can be measured"):
        intergreen.retime(config, runs=10)


def test_sumos_errors_name_the_users_file(tmp_path):
    config = crossroads(tmp_path, two_phases() + '<busStop id="b" lane="nowhere_0"/>')
    with pytest.raises(InputError, match=r"s\.sumocfg: SUMO failed: .*nowhere_0") as raised:
        one_run(config)
    assert "../scenario" not in str(raised.value)


def with_outputs_everywhere(folder):
    names = ["net", "loop", "edges", "ssm", "toc", "event", "calibrator", "summary", "log", "state"]
    out = {name: folder / f"{name}.out.xml" for name in names}
    included = (
        f'<inductionLoop id="l" lane="wc_0" pos="9" file="{out["loop"]}"/><edgeData id="e" file="edges.out.xml"/>'
    )
    added = f'<include href="more.xml"/><timedEvent type="SaveTLSStates" source="c" dest="{out["event"]}"/>'
    added += f'<calibrator id="k" edge="cw" pos="9" output="{out["calibrator"]}"><flow begin="0" end="9" speed="9"/>'
    added += "</calibrator>"
    devices = f'<param key="has.ssm.device" value="true"/><param key="device.ssm.file" value="{out["ssm"]}"/>'
    routes = f'<vType id="DEFAULT_VEHTYPE">{devices}</vType>{STEADY}'
    settings = f'<summary value="{out["summary"]}"/><log value="log.out.xml"/><save-state.times value="5"/>'
    settings += '<save-state.files value="state.out.xml"/>'
    more = {"more.xml": f"<additional>{included}</additional>"}
    flags = ("--tls.default-type", "actuated")
    config = crossroads(folder, added, routes, settings=END + settings, more=more, flags=flags)
    net = folder / "n.net.xml"
    net.write_text(net.read_text().replace("</tlLogic>", '<param key="file" value="net.out.xml"/></tlLogic>'))
    for path in out.values():
        path.write_text("mine")
    return config


@pytest.mark.parametrize("knows_outputs", [True, False])
def test_no_output_reaches_the_users_folder_not_even_one_that_we_do_not_know(tmp_path, monkeypatch, knows_outputs):
    if knows_outputs:
        monkeypatch.setattr("simulation.runs.job._prefix_into", lambda folder: "")
    else:
        monkeypatch.setattr(copies, "_silence", lambda holder: None)
    config = with_outputs_everywhere(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert one_run(config).trips == 135
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    plain_sumo(config)
    assert sum(path.read_bytes() != content for path, content in before.items()) >= 8


@pytest.mark.parametrize("name", ["signals.add.xml", "best-so-far.add.xml", "period-2/signals.add.xml"])
def test_an_output_that_is_an_included_input_is_refused_before_any_run(tmp_path, monkeypatch, name):
    (tmp_path / "out/period-2").mkdir(parents=True)
    more = {f"out/{name}": f"<additional>{two_phases()}</additional>"}
    config = crossroads(tmp_path, f'<include href="out/{name}"/>', settings='<end value="1200"/>', more=more)
    monkeypatch.delattr(Runner, "run")
    with pytest.raises(InputError, match="would overwrite an input"):
        intergreen.retime(config, runs=20, periods=[0, 600], checkpoints=tmp_path / "out", output=tmp_path / "out")


def test_a_tuned_export_does_not_overwrite_the_scenario(tmp_path):
    config = crossroads(tmp_path, two_phases())
    network, plan = measured(config)
    with pytest.raises(InputError, match="would overwrite an input"):
        intergreen.export(network, plan, tmp_path / "a.add.xml", to="sumo-actuated", scenario=config)


@pytest.mark.slow
def test_nothing_that_would_go_to_a_worker_holds_a_path(tmp_path, monkeypatch):
    config, sent, perform = crossroads(tmp_path / "s", two_phases(40, 12)), [], Job.perform

    def noting(job, sumo, home):
        sent.extend([cloudpickle.dumps(job), cloudpickle.dumps(ScenarioFiles.of(home / "scenario"))])
        sent.extend(file.read_bytes() for file in (home / "scenario").iterdir())
        assert not any(str(home).encode() in each for each in sent)
        return perform(job, sumo, home)

    monkeypatch.setattr(Job, "perform", noting)
    intergreen.retime(config, runs=10, route_choice=True)
    validated(config, STARVING)
    assert not any(str(tmp_path).encode() in each or b"PosixPath" in each for each in sent)


MIXED = """
<vType id="bus" vClass="bus"/>
<vTypeDistribution id="cars"><vType id="a"/><vType id="b" length="7"/></vTypeDistribution>
<route id="served" edges="wc ce"><stop busStop="s" duration="5"/></route>
<vehicle id="lift" depart="triggered"><route edges="sc cn"/></vehicle>
<flow id="line" type="bus" line="1" from="wc" to="ce" end="300" period="100"><stop busStop="s" duration="9"/></flow>
<flow id="shuttle" route="served" number="2"/>
<flow id="cars" type="cars" from="nc" to="cs" number="30"/>
<flow id="late" departEdge="1" number="4"><route edges="ec cw"/></flow>
<person id="rider" depart="5"><ride from="sc" to="cn" lines="lift"/></person>
<trip id="one.0" depart="20" fromJunction="e" toJunction="w"/>
<trip id="unsorted" depart="10" from="ec" to="cw"/>
"""


@pytest.mark.slow
def test_route_choice_loses_nobody_and_adds_nobody(tmp_path):
    added = '<busStop id="s" lane="wc_0" startPos="40" endPos="60"/><flow id="x" from="ec" to="cs" number="5"/>'
    config = crossroads(tmp_path, two_phases(12, 40) + added, MIXED, settings=END + '<junction-taz value="true"/>')
    result = intergreen.retime(config, runs=10, route_choice=True)
    result.save(tmp_path / "out")
    assert {run.trips for run in (*result.comparison.before, *result.comparison.after)} == {46} == {trips_of(config)}
    assert "Inserted: 46" in plain_sumo(config, "-r", "out/routes.rou.xml")
    saved = etree.parse(tmp_path / "out/routes.rou.xml")
    assert {flow.get("id") for flow in saved.iter("flow")} == {"line", "shuttle", "late"}
    assert (len(saved.findall("vehicle")), len(saved.findall("person"))) == (32, 1)
