import itertools
import json

import pytest
from helpers import assert_within, command
from lxml import etree
from scenarios import crossroads, measured, short_arterial, two_phases

import intergreen
from designer.model.network import Corridor
from designer.traffic.aims import Aim
from simulation.runs.comparison import Comparison
from simulation.runs.measures import RunMeasures
from simulation.runs.stops import StopCounter, TripStops


def greens_of(logic):
    """The links that are green in each phase without a yellow, and its seconds."""
    phases = [
        (p.get("state").upper(), int(p.get("duration"))) for p in logic.iter("phase") if "y" not in p.get("state")
    ]
    return [(state, sum(n for _, n in run)) for state, run in itertools.groupby(phases, lambda p: p[0]) if "G" in state]


@pytest.mark.slow
@pytest.mark.thorough
def test_the_written_program_stays_within_the_most_change(tmp_path):
    old = two_phases(north_south=60, east_west=20, attributes='type="static" offset="7"')
    config = crossroads(tmp_path, old)
    printed = json.loads(
        command("retime", config, "-o", tmp_path / "o", "--runs", 14, "--max-change", 6, "--json").stdout
    )
    logic = etree.parse(tmp_path / "o/signals.add.xml").find("tlLogic")
    (north, east), (new_north, new_east) = greens_of(etree.fromstring(old)), greens_of(logic)
    assert (printed["status"], new_north, new_east) == ("better", (north[0], 54), (east[0], 26))
    assert abs(float(logic.get("offset")) - 7) <= 6
    assert set(printed["cycle_scan"]["signals"]["c"]) >= {"84", "90", "96"}
    assert "Cost against cycle" in (tmp_path / "o/report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_stops_as_the_objective_give_fewer_in_sumo_for_more_delay(tmp_path):
    config = crossroads(tmp_path, two_phases(10, 10))
    usual, result = (intergreen.retime(config, runs=14, objective=objective) for objective in ("delay", "stops"))
    assert result.comparison.change("stops").after < 0.95 * usual.comparison.change("stops").after
    assert result.comparison.change("delay").after > usual.comparison.change("delay").after
    assert "Stops per vehicle: " in result.summary and "Delay: " in result.summary
    with pytest.raises(intergreen.InputError, match="cannot optimise bandwidth"):
        intergreen.retime(config, objective="bandwidth")


@pytest.mark.slow
@pytest.mark.thorough
def test_a_cap_is_judged_in_sumo_and_the_order_of_several_signals_kept(tmp_path):
    config = short_arterial(tmp_path)
    network, today = measured(config)
    (name, corridor), *_ = network.corridors.items()
    network = network.model_copy(update={"corridors": {name: corridor.model_copy(update={"max_stops": 0.01})}})
    result = intergreen.retime(config, runs=10, keep_order=True, network=network)
    assert result.is_new and 0.5 < result.caps[name].stops < 2 and "does not hold" in result.summary
    assert_within(today, result.plan, None)


def test_the_measures_of_stops_by_hand():
    routes = {"long": ("a", "b", "c"), "short": ("a", "b"), "free": ("x", "y")}
    trips = [TripStops("long", 1, 2000, 1), TripStops("short", 3, 500, 2), TripStops("free", 0, 500, 1)]
    capped = {"road": Corridor(junctions=("B", "A"), max_stops=0.75)}

    def figures(objective):
        counter = StopCounter(Aim.of(objective, 10), {("a", "b"): "A", ("b", "c"): "B"}, capped)
        return counter.figures(trips, routes)

    assert figures("stops")[:4] == pytest.approx(((1 / 2 + 1) / 2, 6.5 / 3, (1000 + 125 + 500) / 3, 10 * (1 + 2 * 3)))
    assert figures("stops")[4:] == ({"road": 1}, 0.25)
    assert figures("stopped-share").seconds == pytest.approx(10 * 1.5 * (1 / 2 + 2 * 1))
    assert figures("stops-per-km").seconds == pytest.approx(10 * 1 * (0.5 + 2 * 6))
    assert figures("distance-between-stops").seconds == pytest.approx(10 * 4 * (1000 + 2 * 375) / 1000)


def test_the_verdict_follows_the_objective():
    def compared(delay, stops, measure="stops"):
        old, new = (
            RunMeasures(100, d, n, 1, 0, 0, 0, 0, 0, 0, 0, 60, stop_measure=measure, cost_with_stops=d + 60 * n)
            for d, n in ((40, 1), (delay, stops))
        )
        return Comparison((1, 2), (old, old), (new, new)).is_better

    assert compared(45, 0.8) and not compared(30, 1.2) and not compared(55, 0.8)
    assert not compared(20, 1.1) and compared(20, 1.1, measure="")
