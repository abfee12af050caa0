import itertools
import os
import random
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT, SAMPLES, all_foes, lone, with_flow

from designer.model.plan import Timing
from designer.progression.bandwidth import (
    BandPath,
    Stop,
    band_share,
    corridor_paths,
    link_paths,
    widest_band,
    with_widest_bands,
)
from designer.schedules.restrictions import Restrictions
from designer.search.annealing import Neighbourhoods
from designer.search.decomposition import FlatProfiles, optimise_isolated
from designer.search.space import SearchSpace
from designer.solvers.limits import SearchLimit
from designer.traffic.profiles import flat_profiles
from designer.traffic.traffic_model import TrafficModel
from intergreen import InputError, Network, Plan, check, coordinate, read_network, time_space_diagram

CORRIDOR = read_network(SAMPLES / "corridor.toml")
EVEN_SPLIT = Timing(cycle=60, greens={"main": [(0, 30)], "side": [(35, 55)], "walk": [(36, 51)]})
IN_FORCE = Plan(junctions=dict.fromkeys(CORRIDOR.junctions, EVEN_SPLIT))


def changed(**changes):
    return Network.model_validate(CORRIDOR.model_dump(exclude_unset=True) | changes)


def street(times, flows=(600, 600, 600), side=300, cycle=None):
    """Two-phase signals in a row, with traffic one way."""
    junctions = {}
    for k, flow in enumerate(flows):
        onward = [{"junction": f"J{k + 1}", "queue": "main.1", "time": times[k]}] if k < len(times) else []
        sides = side if isinstance(side, int) else side[k]
        groups = {"main": {"queues": [{"flow": flow, "onward": onward}]}, "side": with_flow(sides)}
        junctions[f"J{k}"] = {"groups": groups, "intergreens": all_foes(groups, 5)} | (
            {"cycle": cycle} if cycle else {}
        )
    return Network.model_validate({"junctions": junctions})


@pytest.mark.slow
@pytest.mark.parametrize("search", ["annealing", "surrogate"])
@pytest.mark.thorough
def test_the_search_finds_the_enumerated_optimum(search):
    network = street([17], flows=(600, 600), cycle=36)
    model = TrafficModel(network)

    def timing(green, offset):
        return Timing(cycle=36, offset=offset, greens={"main": [(0, green)], "side": [(green + 5, 31)]})

    options = itertools.product(range(12, 21), range(12, 21), range(36))
    best = min(model.cost(Plan(junctions={"J0": timing(a, 0), "J1": timing(b, offset)})) for a, b, offset in options)
    assert coordinate(network, moves=3000, search=search).estimate.delay == pytest.approx(best, rel=0.01)


@pytest.mark.slow
@pytest.mark.thorough
def test_a_large_network_finds_a_cycle_that_the_scan_passes_over():
    """A green wave both ways needs a cycle a little under twice the time between signals. The scan has 40 and 48 s."""

    def lane(way, to):
        onward = [{"junction": f"J{to}", "queue": f"main.{way}", "time": 24}] if 0 <= to < 32 else []
        return {"flow": 650, "onward": onward}

    groups = [{"main": {"queues": [lane(1, k + 1), lane(2, k - 1)]}, "side": with_flow(200)} for k in range(32)]
    junctions = {f"J{k}": {"groups": own, "intergreens": all_foes(own, 5)} for k, own in enumerate(groups)}
    network = Network.model_validate({"junctions": junctions})
    found = coordinate(network, moves=5000)
    assert all(42 <= timing.cycle <= 46 for timing in found.plan.junctions.values())
    assert found.estimate.delay < min(coordinate(network, cycle=c, moves=5000).estimate.delay for c in (40, 48))


def test_the_order_with_the_short_intergreens_is_found():
    intergreens = {"a": {"b": 9, "c": 3}, "b": {"a": 3, "c": 9}, "c": {"a": 9, "b": 3}}
    timing = coordinate(
        lone(groups={g: with_flow(350) for g in "abc"}, intergreens=intergreens), moves=2000
    ).plan.junctions["main"]
    assert sorted("abc", key=timing.spans) == ["a", "c", "b"]


def test_a_seed_gives_one_plan_on_any_number_of_cores():
    plans = [coordinate(CORRIDOR, moves=600, seed=4, workers=workers).plan for workers in (1, 2)]
    assert plans[0] == plans[1]
    assert check(CORRIDOR, plans[0]) == []


def test_a_fixed_cycle_a_lock_and_offsets_alone():
    assert {t.cycle for t in coordinate(CORRIDOR, cycle=71, moves=400).plan.junctions.values()} == {71}
    locked = coordinate(CORRIDOR, plan=IN_FORCE, lock=["Market"], moves=400)
    assert locked.plan.junctions["Market"] == EVEN_SPLIT
    shifted = coordinate(CORRIDOR, plan=IN_FORCE, offsets_only=True, moves=400)
    assert all(timing.greens == EVEN_SPLIT.greens for timing in shifted.plan.junctions.values())
    assert max(locked.estimate.delay, shifted.estimate.delay) < shifted.before.delay


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"lock": ["Mill"]}, "a safe fixed-time plan is needed"),
        ({"lock": ["Mil"]}, "did you mean"),
        ({"cycle": 21}, "allows cycles"),
        ({"corridor": "x"}, "no corridor"),
    ],
)
def test_options_that_cannot_work_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        coordinate(CORRIDOR, **options)


def test_a_light_junction_runs_a_double_cycle():
    plan = coordinate(street([15], flows=(150, 450), side=(1400, 400)), cycle=100, moves=2000).plan
    assert [timing.cycle for timing in plan.junctions.values()] == [100, 50]


def test_signals_far_apart_run_their_own_cycles():
    cycles = [
        t.cycle
        for t in coordinate(street([900], flows=(700, 700), side=(800, 100)), moves=2000).plan.junctions.values()
    ]
    assert cycles[0] > 1.4 * cycles[1]


def test_rules_and_fixed_offsets_are_kept():
    network = changed(offsets=[{"junctions": ["Mill", "Church"], "groups": ["main", "side"], "seconds": 3}]).model_dump(
        exclude_unset=True
    )
    network["junctions"]["Park"]["rules"] = [{"kind": "offset", "groups": ["walk", "side"], "seconds": 4}]
    network["junctions"]["Market"]["groups"]["side"]["max_saturation"] = 0.5
    network = Network.model_validate(network)
    mill, market, church, park = coordinate(network, moves=800).plan.junctions.values()
    assert (church.offset + church.spans("side")[0][0] - mill.offset - mill.spans("main")[0][0]) % mill.cycle == 3
    assert (park.spans("side")[0][0] - park.spans("walk")[0][0]) % park.cycle == 4
    assert market.spans("side")[0][1] >= 380 / 1800 * market.cycle / 0.5
    assert [v.rule for v in check(network, IN_FORCE) if v.junction == "Church"] == ["rule"]


@pytest.mark.slow
def test_no_plan_is_a_status_with_a_reason():
    result = coordinate(
        lone(cycle=30, groups={g: with_flow(100, min_green=12) for g in "ab"}, intergreens=all_foes("ab", 5))
    )
    assert (result.status, result.message) == (
        "infeasible",
        "signal main: groups a and b need a cycle of 34 s; the maximum is 30 s",
    )


@pytest.mark.slow
def test_objectives_and_weights_pull_their_way():
    plain, fewest_stops = (coordinate(CORRIDOR, objective=aim, moves=500) for aim in ("delay", "stops"))
    assert fewest_stops.estimate.stops < plain.estimate.stops
    weighted = coordinate(changed(corridors={"high": {"junctions": list(CORRIDOR.junctions), "weight": 6}}), moves=500)

    def along(result):
        return sum(
            queues[lane].delay for queues in result.estimate.queues.values() for lane in ("eastbound", "westbound")
        )

    assert along(weighted) < along(plain)
    banded = coordinate(CORRIDOR, objective="bandwidth", corridor="high-street", moves=500)
    assert sum(banded.bands["high-street"]) > sum(plain.bands["high-street"]) + 1


def test_a_crossing_where_nobody_was_counted_still_counts():
    groups = {"cars": with_flow(100), "walk": with_flow(0, mode="pedestrian")}
    assert (
        coordinate(lone(cycle={"min": 30, "max": 300}, groups=groups, intergreens=all_foes(groups, 5)), moves=1500)
        .plan.junctions["main"]
        .cycle
        < 100
    )


@pytest.mark.parametrize("seed", range(40))
def test_a_band_is_the_longest_run_of_seconds_that_get_through(seed):
    rng = random.Random(seed)
    cycles, times = [40, rng.choice((20, 40)), 40], [0, rng.randint(1, 60), rng.randint(61, 130)]
    greens = [(rng.randrange(c), rng.randint(3, c - 2), rng.randrange(c)) for c in cycles]
    plan = Plan(
        junctions={str(k): Timing.from_spans(cycles[k], {"g": [(s, n)]}, o) for k, (s, n, o) in enumerate(greens)}
    )
    passes = "".join(
        "x"
        if all((t + drive - o - s) % c < n for drive, c, (s, n, o) in zip(times, cycles, greens, strict=True))
        else " "
        for t in range(80)
    )
    way = BandPath(tuple(Stop(str(k), "g", drive, 0) for k, drive in enumerate(times)), 1)
    assert widest_band(way, plan)[1] == max(map(len, passes.split()), default=0)


@pytest.mark.slow
def test_the_milp_finds_the_widest_bands_of_all_offsets():
    short = Timing(cycle=20, greens={"main": [(0, 8)], "side": [(10, 18)], "walk": [(10, 18)]})
    start, links, through = (
        Plan(junctions=dict.fromkeys(CORRIDOR.junctions, short)),
        link_paths(CORRIDOR),
        corridor_paths(CORRIDOR, "high-street"),
    )
    plans = [
        Plan(
            junctions={
                name: short.model_copy(update={"offset": o})
                for name, o in zip(CORRIDOR.junctions, (0, *offsets), strict=True)
            }
        )
        for offsets in itertools.product(range(20), repeat=3)
    ]
    best = with_widest_bands(start, links)
    assert band_share(links, best) == pytest.approx(max(band_share(links, plan) for plan in plans))

    def fairest(plan):
        return min(widest_band(way, plan)[1] / way.weight for way in through)

    assert fairest(with_widest_bands(start, links, through)) == pytest.approx(max(map(fairest, plans)))


def test_the_diagram_shows_each_signal_and_both_bands():
    offsets = {"Mill": 0, "Market": 26, "Church": 45, "Park": 18}  # the drive up; down, the wave breaks at Mill
    wave = Plan(junctions={name: EVEN_SPLIT.model_copy(update={"offset": at}) for name, at in offsets.items()})
    ax = time_space_diagram(CORRIDOR, wave, "high-street")
    assert [label.get_text() for label in ax.get_yticklabels()] == [
        "Signal Mill, 0 m",
        "Signal Market, 320 m",
        "Signal Church, 560 m",
        "Signal Park, 970 m",
    ]
    assert [text.get_text() for text in ax.get_legend().get_texts()][2:] == ["band up: 30 s", "link bands down"]


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache is found by Linux's rules here")
def test_compiled_code_is_cached_when_the_package_cannot_be_written_to(tmp_path):
    shutil.copytree(ROOT / "designer", tmp_path / "designer", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "designer/traffic/__pycache__").write_text("")  # unlike a permission, this stops root too
    script = (
        "from designer.traffic.profiles import set_green, np; set_green(np.zeros((9, 1)), 0, 1.0, 2.0, 9); "
        "print(len(set_green.stats.cache_hits))"
    )
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment["XDG_CACHE_HOME"] = str(tmp_path / "cache")
    runs = [
        subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True)
        for _ in range(2)
    ]
    assert runs == ["0\n", "1\n"]


def test_profiles_that_one_junction_has_used_are_flat_again_for_the_next():
    space = SearchSpace(TrafficModel(CORRIDOR), Restrictions())
    flat, fresh = FlatProfiles(space), flat_profiles(space.model.index, 60)
    for (cluster,) in space.clusters.values():
        optimise_isolated(space, cluster, [60], [], Neighbourhoods(), SearchLimit(50), 0, flat)
        with flat.lent(cluster, 60) as lent:
            for name in ("green", "stream", "movement", "departed", "room"):
                assert (getattr(lent, name) == getattr(fresh, name)).all(), name


@pytest.mark.slow
def test_a_street_of_forty_signals_gets_its_green_wave():
    """With one-way traffic and 20 s between signals, the best offsets are about 20 s apart."""
    network = street([20] * 39, flows=(700,) * 40, cycle=60)
    timings = coordinate(network, moves=1500).plan.junctions
    starts = [timing.offset + timing.greens["main"][0][0] for timing in timings.values()]
    steps = [(later - first) % 60 for first, later in itertools.pairwise(starts)]
    assert sum(12 <= step <= 26 for step in steps) >= 36
