"""Plans for the controllers of a Synchro file: in tenths, held, running free, or under a standard."""

import pytest
from helpers import ROOT, SAMPLES

import intergreen
from designer.model.control.pattern import Pattern, at_full_splits
from designer.model.errors import InputError
from designer.standards.national import as_run

UTDF = ROOT / "tests/data/utdf"
QUICKLY = {"moves": 60, "workers": 1}


def imported(path, **options):
    result = intergreen.import_files([path], **options)
    return result.network, at_full_splits(result.network, result.plans[0])


def test_a_signal_that_runs_free_stays_free_and_leaves_the_cycle_to_the_others():
    network, today = imported(UTDF / "free-signal.csv")
    result = intergreen.coordinate(network, plan=today, cycle=90, **QUICKLY)
    assert [result.plan.junctions[name].cycle for name in "12"] == [90, 90]
    free = Pattern.of(as_run(network, result.plan).junctions["3"], result.plan.junctions["3"])
    assert free.is_free and result.plan.junctions["3"].offset == 0 and free.cycle > 90
    assert any("signal 3 runs free" in note for note in result.notes)
    locked = intergreen.coordinate(network, plan=today, lock=["3"], **QUICKLY).plan.junctions
    assert locked["3"] == today.junctions["3"] and locked["1"].cycle == locked["2"].cycle < 120


def test_a_free_signal_joins_the_common_cycle_if_the_user_says_so(tmp_path):
    network, today = imported(UTDF / "free-signal.csv")
    plan = intergreen.coordinate(network, plan=today, cycle=140, join=["3"], **QUICKLY).plan
    intergreen.write_plan(tmp_path / "plan.json", network, plan)
    saved = intergreen.read_plan(tmp_path / "plan.json", network)
    assert saved.junctions["3"].cycle == 140 and not as_run(network, saved).free_signals
    assert at_full_splits(network, saved) == saved
    assert intergreen.coordinate(network, plan=today, cycle=90, join=["3"], **QUICKLY).status == "infeasible"


def test_platoons_are_not_timed_to_a_free_signal_whose_cycle_happens_to_be_the_common_one():
    network, today = imported(SAMPLES / "synchro.csv")
    phases = {
        n: p.model_copy(update={"recall": "none", "coordinated": None}) for n, p in network.junctions["2"].nema.items()
    }
    freed = network.junctions | {"2": network.junctions["2"].model_copy(update={"nema": phases})}
    turned = today.with_timings(today.junctions | {"2": today.junctions["2"].model_copy(update={"offset": 60.5})})

    def change(junctions):
        before, after = (
            intergreen.evaluate(network.model_copy(update={"junctions": junctions}), p) for p in (today, turned)
        )
        return abs(after.estimate.delay / before.estimate.delay - 1)

    assert change(freed) < 0.002 < 0.02 < change(network.junctions)


@pytest.mark.parametrize("objective", ["delay", pytest.param("bandwidth", marks=pytest.mark.thorough)])
def test_held_signals_keep_their_tenths(objective):
    network, today = imported(SAMPLES / "synchro.csv")
    poor = today.junctions | {"3": today.junctions["3"].model_copy(update={"offset": 3.3})}
    today = today.with_timings(poor).model_copy(update={"recalls": {"1": {4: "maximum"}}})
    options = {"plan": today, "objective": objective} | QUICKLY
    turned = intergreen.coordinate(network, offsets_only=True, **options)
    assert turned.estimate.delay < turned.before.delay and turned.plan.recalls == today.recalls
    for name, timing in turned.plan.junctions.items():
        assert (timing.cycle, timing.greens) == (90, today.junctions[name].greens)
        assert round(timing.offset - today.junctions[name].offset, 6).is_integer()
    around = intergreen.coordinate(network, lock=["3"], **options)
    assert around.plan.junctions["3"] == today.junctions["3"]
    assert around.plan.junctions["1"].greens != today.junctions["1"].greens
    assert at_full_splits(network, around.plan) == around.plan
    assert around.estimate == intergreen.evaluate(network, around.plan).estimate


def test_a_signal_that_cannot_be_held_is_named_with_its_fault():
    network, today = imported(SAMPLES / "synchro.csv")
    first = network.junctions["1"]
    groups = first.groups | {"2": first.groups["2"].model_copy(update={"min_green": 45})}
    stricter = network.junctions | {"1": first.model_copy(update={"groups": groups})}
    with pytest.raises(InputError, match=r"timing of signal '1'.*phase 2 has 39.7 s of green, but needs 45"):
        intergreen.coordinate(network.model_copy(update={"junctions": stricter}), plan=today, lock=["1"], **QUICKLY)


def test_a_yellow_in_tenths_is_mended_under_a_standard():
    network, plan = imported(UTDF / "ramp-in-tenths.csv", standard="us")
    old_network, old = imported(UTDF / "ramp-in-tenths.csv")
    assert intergreen.check(old_network, old, standard="us") != []
    assert intergreen.check(network, plan, standard="us") == []
    # Longer clearances come out of the greens, so no split has to change.
    assert Pattern.of(network.junctions["1"], plan.junctions["1"]) == Pattern.of(
        old_network.junctions["1"], old.junctions["1"]
    )


@pytest.mark.parametrize(("flow", "groups"), [(140, ("5", "6")), (400, ("5",))])
def test_a_flashing_yellow_arrow_keeps_its_permissive_phase_unless_that_is_barred(tmp_path, flow, groups):
    # 140 x 420 asks only for an arrow, which phase 5 is. 400 x 420 bars the turn from giving way.
    text = (UTDF / "flashing-yellow-arrow.csv").read_text(encoding="utf-8")
    (tmp_path / "street.csv").write_text(text.replace(",20,140,400,", f",20,{flow},400,"), encoding="utf-8")
    network, plan = imported(tmp_path / "street.csv", standard="us")
    assert [m.groups for m in network.junctions["1"].movements.values() if m.id.startswith("EBL")] == [groups]
    assert intergreen.check(network, plan, standard="us") == []
    faults = intergreen.check(*imported(tmp_path / "street.csv"), standard="us")
    assert any(fault.rule == "permissive turn" for fault in faults) == (len(groups) == 1)
