import gzip

import pytest
from scenarios import crossroads, measured, two_phases

from intergreen import InputError
from simulation.runs.record import RunLabel
from simulation.runs.runner import running

EVERY_KIND = """
<route id="ahead" edges="wc ce"/>
<routeDistribution id="mixed"><route edges="ec cw" probability="1"/></routeDistribution>
<flow id="f" route="mixed" begin="0" end="600" number="50"/>
<vehicle id="v" depart="5" route="ahead"/>
<trip id="t" depart="300" from="nc" to="cs"/>
<trip id="too-late" depart="700" from="nc" to="cs"/>
"""


def flows(network):
    return {name: movement.flow for name, movement in network.junctions["c"].movements.items() if movement.flow}


def test_flows_trips_vehicles_and_distributions_count_within_the_window(tmp_path):
    config = crossroads(tmp_path / "a folder, é", routes=EVERY_KIND)
    routes = config.with_name("r.rou.xml")
    routes.with_name("r.rou.xml.gz").write_bytes(gzip.compress(routes.read_bytes()))
    config.write_text(config.read_text().replace("<route-files", "<routes").replace("r.rou.xml", "r.rou.xml.gz"))
    routes.unlink()
    assert flows(measured(config)[0]) == {"ec_0 > cw": 300, "wc_0 > ce": 6, "nc_0 > cs": 6}


def test_without_an_end_the_window_is_that_of_the_demand(tmp_path):
    config = crossroads(tmp_path, routes='<flow id="f" from="wc" to="ce" number="100" period="10"/>', settings="")
    assert flows(measured(config)[0])["wc_0 > ce"] == pytest.approx(360, rel=0.02)


def test_a_jam_does_not_hide_the_demand(tmp_path):
    routes = '<flow id="f" from="wc" to="ce" end="600" vehsPerHour="1500"/>'
    network, _ = measured(crossroads(tmp_path, two_phases(north_south=100, east_west=5), routes))
    assert flows(network)["wc_0 > ce"] == pytest.approx(1500, rel=0.01)


def test_saturation_flow_is_measured(tmp_path):
    def saturation(tau):
        routes = f'<vType id="t" tau="{tau}" sigma="0"/>'
        routes += '<flow id="f" type="t" from="wc" to="ce" end="1800" vehsPerHour="1300"/>'
        network, _ = measured(crossroads(tmp_path, two_phases(40, 40), routes, settings='<end value="1800"/>'))
        return network.junctions["c"].movements["wc_0 > ce"].saturation

    # Each second of reaction time adds about a second to the headway.
    assert 3600 / saturation(2) - 3600 / saturation(1) == pytest.approx(1, abs=0.2)


def test_people_on_crossings_are_counted(tmp_path):
    routes = (
        '<flow id="f" from="wc" to="ce" end="600" number="30"/>'
        '<personFlow id="p" end="450" number="20" departPos="-9"><walk from="wc" to="ce" arrivalPos="9"/></personFlow>'
    )
    network, _ = measured(crossroads(tmp_path, routes=routes, flags=["--sidewalks.guess", "--crossings.guess"]))
    assert sum(flow for name, flow in flows(network).items() if name.startswith(":")) == pytest.approx(120, rel=0.1)


def test_the_scenarios_files_stay_in_use_and_its_folder_as_it_was(tmp_path):
    additional = '<include href="types.xml"/><inductionLoop id="d" lane="wc_0" pos="9" file="loop.xml"/>'
    additional += '<edgeData id="e" file="edges.xml"/>'
    settings = '<end value="600"/><fcd-output value="fcd.xml"/><log value="log.txt"/><output-prefix value="x"/>'
    routes = '<trip id="t" type="mine" depart="0" from="wc" to="ce"/>'
    config = crossroads(
        tmp_path,
        additional,
        routes,
        settings=settings,
        more={"types.xml": '<additional><vType id="mine"/></additional>'},
    )
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with running(config) as runner:
        assert runner.measure([], 1, RunLabel("check")).trips == 1
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("s.sumocfg", "<configuration>", "not valid XML"),
        ("s.sumocfg", "<configuration/>", "no net-file"),
        ("s.sumocfg", '<configuration><net-file value="gone.xml"/></configuration>', "gone.xml, which does not exist"),
        ("s.sumocfg", '<configuration><nett value="n"/></configuration>', "SUMO failed.*nett"),
        ("r.rou.xml", "<routes/>", "no demand"),
        ("r.rou.xml", '<routes><trip id="t" depart="900" from="wc" to="ce"/></routes>', "no demand"),
        ("r.rou.xml", '<routes><trip id="t" depart="0" from="wc" to="nowhere"/></routes>', "SUMO failed.*nowhere"),
        ("a.add.xml", '<!DOCTYPE a [<!ENTITY e SYSTEM "n.nod.xml">]><additional>&e;</additional>', "entities"),
        (
            "a.add.xml",
            '<additional><tlLogic id="c"><phase duration="x" state="G"/></tlLogic></additional>',
            "a.add.xml.*malformed",
        ),
        ("n.net.xml", "<net><edge", "n.net.xml.*not valid XML"),
    ],
)
def test_bad_scenarios_name_their_cause(tmp_path, name, text, cause):
    config = crossroads(tmp_path)
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=cause):
        measured(config)
