"""The main street's two-way band: against hand calculations and brute force, and as a preference of the search."""

import itertools
import random
from dataclasses import replace

import pytest
from helpers import all_foes, with_flow

import intergreen
from designer.model.plan import Timing
from designer.progression.main_street import TwoWayBand, main_street_bands, sections
from designer.search import preferences, wider_bands
from designer.search.parameters import PRICES
from exporters.report.streets import streets_of
from intergreen import Network, Plan

DRIVE = 20  # seconds between signals


def two_way(count=3, flows=(600, 600), drive=DRIVE, **at_b):
    """Signals A, B and so on. `at_b` has further keys for the eastbound movement at B."""
    names, junctions = "ABCD"[:count], {}
    for k, name in enumerate(names):
        queues = {}
        for lane, flow, step in (("east", flows[0], 1), ("west", flows[1], -1)):
            onward = [{"junction": names[k + step], "queue": lane, "time": drive}] if 0 <= k + step < count else []
            more = at_b if (name, lane) == ("B", "east") else {}
            queues[lane] = {"movements": [{"group": "main", "flow": flow, "onward": onward, **more}]}
        groups = {"main": {}, "side": with_flow(300)} | ({"lag": {}} if at_b and name == "B" else {})
        junctions[name] = {"groups": groups, "queues": queues, "intergreens": all_foes(groups, 5)}
    return Network.model_validate({"junctions": junctions, "corridors": {"high": {"junctions": list(names)}}})


def offsets(*seconds, cycle=60, green=30):
    greens = {"main": [(0, green)], "side": [(green + 5, cycle - 5)]}
    timings = (Timing(cycle=cycle, offset=offset, greens=greens) for offset in seconds)
    return Plan(junctions=dict(zip("ABCD", timings, strict=False)))


def test_the_band_is_given_before_and_after():
    # At 0, 30 and 0, a platoon comes 10 s early at B and 20 s early at the far end, whichever way it drives.
    [band] = main_street_bands(two_way(), offsets(0, 20, 40), offsets(0, 30, 0))
    assert (band.before, band.after) == (TwoWayBand(60, 30, 0), TwoWayBand(60, 10, 10))
    assert "from signal A to C and back: 10 s and 10 s in a cycle of 60 s, compared with 30 s and 0 s" in str(band)


def test_a_signal_at_another_cycle_ends_the_band():
    after = offsets(0, 20, 40).joined(Plan(junctions={"C": offsets(0, cycle=70).junctions["A"]}))
    whole, part = main_street_bands(two_way(), offsets(0, 20, 40), after)
    assert (whole.signals, whole.after) == (("A", "B", "C"), None)
    assert (part.signals, part.after) == (("A", "B"), TwoWayBand(60, 30, 10))


def test_a_band_follows_an_overlap_through_both_of_its_phases():
    at_b = Timing(cycle=60, offset=20, greens={"main": [(0, 12)], "lag": [(17, 30)], "side": [(35, 55)]})
    plan = offsets(0, 20).joined(Plan(junctions={"B": at_b}))
    [band] = main_street_bands(two_way(2, also=["lag"]), None, plan)
    assert band.after.forward == 30  # 12 s, the change of 5 s, and 13 s


@pytest.mark.parametrize("seed", range(4))
def test_the_nearest_offsets_with_a_band_are_those_of_brute_force(seed):
    rng, cycle = random.Random(seed), 20
    network, given = two_way(drive=rng.randint(7, 12)), [rng.randrange(cycle) for _ in range(3)]
    [section] = sections(network, None)

    def change(moved):
        return sum(min((a - b) % cycle, (b - a) % cycle) ** 2 for a, b in zip(moved, given, strict=True))

    def has_band(moved):
        band = section.band(offsets(*moved, cycle=cycle, green=8))
        return min(band.forward, band.backward) >= 2

    least = min(
        change(moved) for rest in itertools.product(range(cycle), repeat=2) if has_band(moved := (given[0], *rest))
    )
    found = wider_bands._nearest_with_band(offsets(*given, cycle=cycle, green=8), section, 0.25, {"A"})
    moved = [timing.offset for timing in found.junctions.values()]
    assert has_band(moved) and change(moved) == least


@pytest.mark.slow
def test_of_plans_that_nearly_tie_the_wider_band_wins(monkeypatch):
    def searched():
        today = offsets(0, 0, 0, 0)
        result = intergreen.coordinate(two_way(4, (300, 250), 15), plan=today, offsets_only=True, moves=200, workers=1)
        return result.estimate.delay, result.main_streets[0].after.efficiency

    delay, band = searched()
    monkeypatch.setattr(preferences, "PRICES", replace(PRICES, band=0))
    least_delay, its_band = searched()
    assert band > its_band and least_delay < delay < 1.01 * least_delay


@pytest.mark.parametrize(("uncounted", "drawn"), [("A", "BCD"), ("D", "ABC"), ("", "ABCD"), ("ABCD", None)])
def test_a_street_is_drawn_as_far_as_traffic_follows_it(uncounted, drawn):
    """No traffic is known to leave a signal without counts, or to use its lanes."""
    whole = two_way(4).model_dump()
    for name, junction in whole["junctions"].items():
        for movement in (own for queue in junction["queues"].values() for own in queue["movements"]):
            movement["onward"] = [link for link in movement["onward"] if not {name, link["junction"]} & {*uncounted}]
    streets = streets_of(Network.model_validate(whole), None, offsets(0, 20, 40, 0))
    assert ["".join(street.signals) for street in streets] == [drawn] * bool(drawn)
