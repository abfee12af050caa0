"""Other days of a scenario's demand."""

import random
import statistics

import numpy as np
import pytest
from lxml import etree

from exporters.sumo.demand.days import Days
from exporters.sumo.demand.elements import DemandFiles

SEEDS = range(100)


def days_of(folder, *routes, additional="", begin=0, end=3600):
    paths = [folder / f"{k}.rou.xml" for k in range(len(routes))]
    for path, text in zip(paths, routes, strict=True):
        path.write_text(f"<routes>{text}</routes>", encoding="utf-8")
    (folder / "a.xml").write_text(f"<additional>{additional}</additional>")
    return Days(DemandFiles(paths, [folder / "a.xml"], {"coach": "bus"}), begin, end)


def trips(times, origin="a", more=""):
    return "".join(f'<trip id="{origin}{k}" depart="{t}" from="{origin}" to="z" {more}/>' for k, t in enumerate(times))


def drawn(days, seed, *tags):
    return list(etree.fromstring(days.draw(seed).encode()).iterchildren(*tags))


def departures(days, seed, origin="a"):
    return np.array([float(trip.get("depart")) for trip in drawn(days, seed, "trip") if trip.get("from") == origin])


def dispersion(times):
    counts = np.histogram(times, 120, (0, 3600))[0]
    return counts.var() / counts.mean()


def test_a_seed_is_always_the_same_day_and_another_seed_is_not(tmp_path):
    first, second = (days_of(tmp_path, trips(range(0, 3600, 20))) for _ in range(2))
    assert first.draw(1) == second.draw(1) != first.draw(2)


def test_counts_are_poisson_around_each_quarter_hours_own(tmp_path):
    days = days_of(tmp_path, trips([*range(0, 900, 9), *range(900, 1800, 3)]))
    counts = np.array([np.histogram(departures(days, seed), 4, (0, 3600))[0] for seed in SEEDS])
    assert counts.mean(axis=0) == pytest.approx([100, 300, 0, 0], rel=0.03)
    assert counts.var(axis=0) == pytest.approx([100, 300, 0, 0], rel=0.35)


@pytest.mark.parametrize(
    "times", [range(0, 3600, 6), range(0, 3600, 40), sorted(random.Random(1).choices(range(3600), k=600))]
)
def test_even_and_random_traffic_come_out_random_and_not_in_bunches(tmp_path, times):
    days = days_of(tmp_path, trips(times))
    assert statistics.fmean(dispersion(departures(days, seed)) for seed in range(20)) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("cycle", [60, 77, 90, 140])
def test_platoons_from_a_signal_keep_their_place_in_its_cycle(tmp_path, cycle):
    rng = random.Random(cycle)
    times = [start + 20 + 2 * k for start in range(0, 3500, cycle) for k in range(rng.randint(3, 9))]
    days = days_of(tmp_path, trips(times), trips(range(0, 3600, 10), "b"))
    seconds = np.concatenate([departures(days, seed) for seed in range(10)]) % cycle
    assert seconds.min() >= 19 and seconds.max() <= 37
    assert len({len(departures(days, seed)) for seed in range(10)}) > 5
    assert np.histogram(departures(days, 0, "b") % cycle, 5, (0, cycle))[0].min() > 40


def test_bunches_without_a_rhythm_stay_bunches_at_other_times(tmp_path):
    rng = random.Random(3)
    times = sorted(start + 2 * k for start in rng.sample(range(3560), 40) for k in range(12))
    days = days_of(tmp_path, trips(times))
    assert statistics.fmean(dispersion(departures(days, s)) for s in range(20)) == pytest.approx(dispersion(times), 0.2)
    in_old_bunches = np.isin(departures(days, 0) // 10, np.array(times) // 10).mean()
    assert in_old_bunches < 0.7


def test_what_keeps_a_timetable_stays_as_it_is(tmp_path):
    kept = """
        <vehicle id="awaited" depart="0" route="plain"/>
        <vehicle id="taxi" depart="triggered" route="plain"/>
        <vehicle id="coach" type="coach" depart="10" route="plain"/>
        <vehicle id="line" line="7" depart="20" route="plain"/>
        <vehicle id="van" depart="30"><route edges="a z"/><stop lane="z_0" duration="9"/></vehicle>
        <vehicle id="shuttle" depart="40" route="either"/>
        <flow id="buses" type="coach" begin="50" end="3600" period="600" route="plain"/>
        <flow id="random" begin="50" end="3600" period="exp(0.1)" route="plain"/>
        <person id="rider" depart="60"><ride from="a" to="z" lines="awaited"/></person>
        <trip id="late" depart="4000" from="a" to="z"/>"""
    routes = """<route id="plain" edges="a z"/><route id="stops" edges="a z"><stop lane="z_0" until="99"/></route>
        <routeDistribution id="either"><route refId="stops"/></routeDistribution>"""
    days = days_of(tmp_path, kept, trips(range(0, 3600, 60), "b"), additional=routes)
    wanted = {etree.tostring(element, with_tail=False) for element in etree.fromstring(f"<r>{kept}</r>")}
    for seed in range(5):
        others = (element for element in drawn(days, seed) if element.get("from") != "b")
        assert {etree.tostring(element, with_tail=False) for element in others} == wanted


@pytest.mark.parametrize(
    "rate", ['end="700" vehsPerHour="600"', 'end="700" period="6"', 'end="700" number="100"', 'period="6" number="100"']
)
def test_an_even_flow_becomes_a_random_one_of_the_same_rate(tmp_path, rate):
    days = days_of(tmp_path, f'<interval><flow id="f" from="a" to="z" begin="100" {rate}/></interval>')
    [flow] = drawn(days, 1)
    times = {"begin": "100", "end": "700.000", "period": "exp(0.166666667)"}
    assert days.is_varied and dict(flow.attrib) == {"id": "f", "from": "a", "to": "z"} | times


def test_a_day_is_one_sorted_file_with_its_types_first_and_unique_ids(tmp_path):
    walk = '<walk from="a" to="z"/>'
    people = "".join(f'<person id="Zoë &amp; &quot;{k}" depart="0:{k}:00">{walk}</person>' for k in range(60))
    days = days_of(tmp_path, people, '<vType id="t"/>' + trips(range(0, 3600, 30), more='type="t"'))
    kind, *day = drawn(days, 4)
    times, names = [float(each.get("depart")) for each in day], [each.get("id") for each in day]
    assert kind.tag == "vType" and times == sorted(times) and len(set(names)) == len(names)
    assert all(each.get("id").startswith('Zoë & "') and each[0].tag == "walk" for each in day if each.tag == "person")
    assert len({len(drawn(days, seed, "person")) for seed in range(10)}) > 3


def test_there_is_nothing_to_vary_in_random_flows_or_a_few_trips(tmp_path):
    flow = '<flow id="f" from="a" to="z" begin="0" end="3600" probability="0.1"/>'
    assert not days_of(tmp_path, flow + trips(range(5))).is_varied
    assert days_of(tmp_path, flow + trips(range(50))).is_varied
