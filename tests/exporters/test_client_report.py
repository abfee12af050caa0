import pickle
import random
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from helpers import SAMPLES, all_foes, lone, plan_of, with_flow
from lxml import html

import intergreen
from designer.analysis.change import Change
from designer.model.standard import built_in
from designer.model.wording.dialect import Dialect
from designer.model.wording.key import titled
from designer.model.wording.notes import Note, of_kind
from designer.progression.time_space import TimeSpace
from designer.safety.plans import Violation
from designer.standards.audit import Fitness
from exporters.drawings.network_map import delay_map
from exporters.drawings.time_space import time_space_panels
from exporters.report.changes import what_changes
from exporters.report.figures import client_figures
from exporters.report.findings import Advice, ApproachDelay, Findings, OldProgram
from exporters.report.modelled import plan_findings
from exporters.report.page import report_files
from exporters.report.periods import day_verdict, with_periods
from exporters.utdf.source import SynchroFile

CORRIDOR = intergreen.read_network(SAMPLES / "corridor.toml")


def page_of(findings):
    return html.fromstring(report_files(findings, Path("r.html"))[Path("r.html")])


def rows(page, name):
    return [[cell.text_content().strip() for cell in row] for row in page.get_element_by_id(name).iter("tr")]


def period(cycle, delay, *losses, **more):
    groups = {"NBT": with_flow(360), "people": {"mode": "pedestrian"}}
    network = lone(groups=groups, intergreens=all_foes(groups, 5))
    new = plan_of(cycle, NBT=(0, cycle - 20), people=(cycle - 15, cycle - 5))
    findings = plan_findings(network, new, plan_of(60, NBT=(0, 40), people=(45, 55)))
    turns = [ApproachDelay("main", *loss) for loss in losses]
    return replace(findings, delay=delay, turns=turns, are_places_lanes=False, places=turns[:1], **more)


def test_the_first_page_of_a_day_has_the_worst_of_every_period():
    morning = period(80, Change(40, 30, -12, -8), ("left", 20, 30, 60, True), ("through", 900, 10, 14, True))
    evening = period(
        110,
        Change(40, 45, 1, 9),
        ("left", 20, 30, 130, False),
        repaired_delay=52,
        skipped={"far": "it is dark"},
        advice=[Advice("The left turn lacks a lane.")],
        fitness=Fitness("us", ("main",), unchecked={"main": ("yellow of group NBT: no grade is given",)}),
        notes=[Note("a pedestrian call leaves the coordination", "coordination")],
    )
    night = period(60, Change(20, 25, 1, 9), ("right", 500, 10, 300, True), is_rejected=True, old={})
    periods = {"AM": morning, "PM": evening, "Night": night}
    day = replace(with_periods(morning, periods), verdict=day_verdict(periods))
    first = page_of(day).find_class("first")[0]
    assert "for 2 of 3 periods. With it, delay is clearly lower in 1 and clearly higher in 1." in first.text_content()
    assert rows(first, "periods")[2:] == [
        ["2 PM", "60 → 110", "40.0 → 45.0", "52.0", "+1.0 to +9.0", "worse"],
        ["3 Night", "60", "the existing timing stays"],
    ]
    assert rows(first, "losing")[-2:] == [
        ["left", "2", "20", "30.0", "130.0", "no"],
        ["through", "1", "900", "10.0", "14.0", "yes"],
    ]
    wait = "Pedestrians: longest wait, apart from signals left out"
    assert rows(first, "road-users")[1] == [wait, "50", "100", "worse"]
    for words in (
        "Signal far",
        "PM: The left turn lacks",
        "no grade is given",
        "In period 2, a pedestrian call leaves",
    ):
        assert words in first.text_content()
    assert client_figures(day)["largest_losses"]["turns"][0]["after"] == 130


def test_a_days_notes_on_coordination_share_lines_and_go_on_beyond_the_first_page():
    def leaving(signal):
        return period(80, Change(40, 30, -12, -8), notes=[Note(f"calls leave it at {signal * 200}", "coordination")])

    periods = dict(zip("abcd", map(leaving, "XXYZ"), strict=True))
    page = page_of(replace(with_periods(periods["a"], periods), plan=None))
    first = page.get_element_by_id("lost-coordination").text_content()
    assert "In periods 1 and 2, calls" in first and first.endswith("YY. And 1 more.")
    assert "In period 4, calls" in page.get_element_by_id("coordination").getnext().text_content()


def city():
    """21 signals with the ids that netconvert gives, each of which has some bad news."""
    draw = random.Random(1)
    ids = ["cluster_" + "_".join(str(draw.randrange(10**9)) for _ in range(6)) for _ in range(21)]
    names = titled(dict.fromkeys(ids, ("Friedrich-Ebert-Strasse", "Theodor-Heuss-Ring")))
    places = [
        ApproachDelay(signal, "Friedrich-Ebert-Strasse north-eastbound", 100, 30, 20 + 2 * k, k % 2)
        for k, signal in enumerate(ids)
    ]
    broken = {"yellow": ids, "intergreen": ids[:12], "permissive turn": ids[:5], "walk": ids[:5]}
    faults = tuple(Violation(signal, rule, ("1",), None, "") for rule, own in broken.items() for signal in own)
    unchecked = tuple(f"{rule} of group 1: the file does not give it" for rule in ("yellow", "intergreens", "walk"))
    return Findings(
        "city",
        "The new plan is better.",
        "",
        "",
        places=places,
        turns=[place._replace(approach=f"{place.approach} left") for place in places],
        names=names,
        positions={signal: (draw.uniform(0, 1500), draw.uniform(0, 1000)) for signal in ids},
        fitness=Fitness("de", tuple(ids), faults, dict.fromkeys(ids, unchecked)),
        skipped=dict.fromkeys(ids[:7], "it is dark"),
        taken_away=dict.fromkeys(ids[7:], ("an arrow",)),
        advice=[Advice(f"Signal {signal} is overloaded under any plan.") for signal in ids],
    )


def test_the_first_page_of_21_signals_with_long_ids_is_short_and_keeps_each_id_and_turn():
    findings = city()
    page, worst = page_of(findings), findings.places[-1].signal
    signal, turn, *_ = rows(page, "losing")[-4]
    assert signal.endswith(f"{worst[-4:]})") and turn.endswith("north-eastbound left")
    broken = page.get_element_by_id("broken").text_content()
    assert "yellow at all 21 signals" in broken and "permissive turn, walk at" in broken
    assert page.get_element_by_id("lacking").text_content().endswith("more.")
    text = " ".join(page.find_class("first")[0].text_content().split())
    assert "Yellow at 21 signals" in text and len(text) < 3000 and not any(signal in text for signal in findings.names)


def test_the_map_of_21_signals_overprints_no_name_and_has_the_worst_signals():
    findings = city()
    ax = delay_map(findings.by_signal(), findings.positions, (), findings.names)
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)
    assert any(text.get_text().endswith("+30.0 s") for text in ax.texts)
    assert f"names of {21 - len(boxes)} of" in ax.get_xlabel()


def test_a_signals_summary_names_each_safety_time_that_grows():
    def junction(intergreen, **times):
        return lone(groups={"a": times, "b": {}}, intergreens={"a": {"b": intergreen}, "b": {"a": 5}}).junctions["main"]

    timing = plan_of(60, a=(0, 20), b=(30, 50)).junctions["main"]
    assert what_changes(OldProgram(junction(5), timing), junction(7, red_amber=1), timing)[1:] == [
        "The red-amber is longer for group a.",
        "Of its 2 intergreens, 1 grows by up to 2 s.",
    ]


def test_a_rejected_plans_losses_are_called_so():
    page = page_of(period(80, Change(40, 39, -3, 1), ("left", 20, 30, 60, True), is_rejected=True, old={}))
    assert "Who would have lost under the rejected plan" in page.find_class("first")[0].text_content()


def test_a_note_keeps_its_kind_whatever_its_words():
    notes = pickle.loads(pickle.dumps((Note("any words", "todays-order"), "with today's phases in today's order")))
    assert of_kind(notes, "todays-order") == ["any words"]


@pytest.mark.parametrize(
    ("standard", "units", "has_rings", "expected"),
    [
        (None, None, False, ("A4", "m", "km/h")),
        ("us", None, False, ("Letter", "ft", "mph")),
        (None, None, True, ("Letter", "ft", "mph")),
        (None, "metric", True, ("Letter", "m", "km/h")),
        ("de", "us", False, ("A4", "m", "km/h")),
    ],
)
def test_the_dialect_follows_the_standard_the_file_and_the_controllers(standard, units, has_rings, expected):
    groups = {"a": with_flow(360), "b": with_flow(360)}
    nema = {2: {"groups": ["a"]}, 4: {"groups": ["b"]}} if has_rings else {}
    network = lone(groups=groups, intergreens=all_foes(groups, 5), nema=nema).model_copy(update={"units": units})
    dialect = Dialect.of(standard and built_in(standard), network)
    assert (dialect.paper, dialect.length.name, dialect.speed.name) == expected


@cache
def waves():
    """No offsets, and those of the drive up the street."""
    timing = intergreen.design(CORRIDOR, junction="Mill").plan.junctions["Mill"]
    offsets = {stop.signal: round(stop.time) for stop in TimeSpace(CORRIDOR, "high-street").ways[0].stops}
    return [
        intergreen.Plan(
            junctions={
                name: timing.model_copy(update={"offset": share * at % timing.cycle}) for name, at in offsets.items()
            }
        )
        for share in (0, 1)
    ]


def test_a_north_american_report_has_the_street_before_and_after_in_feet_on_letter():
    before, after = waves()
    findings = plan_findings(CORRIDOR.model_copy(update={"units": "us"}), after, before)
    page = page_of(replace(findings, is_part=True))
    assert "size: Letter" in page.findtext(".//style")
    texts = {text.text_content() for text in page.find_class("tall")[0].iter("text")}
    cycle = after.junctions["Mill"].cycle
    assert {f"Before: cycle {cycle:g} s", f"After: cycle {cycle:g} s", "1,050 ft", "28 mph"} <= texts  # 320 m in 26 s
    (band,) = findings.streets[0].bands
    assert band.after.forward > band.before.forward
    assert (
        f"{band.after.forward:.0f} / {band.after.backward:.0f} of {cycle:g}"
        in page.find_class("bands")[0].text_content()
    )


def test_old_programs_that_stay_are_drawn_although_none_is_a_safe_plan():
    findings = plan_findings(CORRIDOR, waves()[1])
    page = page_of(replace(findings, plan=intergreen.Plan(junctions={}), staying=findings.new))
    texts = {text.text_content() for text in page.find_class("tall")[0].iter("text")}
    assert f"Existing: cycle {waves()[1].junctions['Mill'].cycle:g} s" in texts


def test_a_signal_that_is_left_out_gets_a_grey_bar_and_close_names_move_apart():
    plan, diagram = waves()[1], TimeSpace(CORRIDOR, "high-street")
    diagram.places["Church"] = diagram.places["Market"] + 5
    timed = {name: (CORRIDOR.junctions[name], own) for name, own in plan.junctions.items() if name != "Park"}
    figure = time_space_panels(diagram, {"Plan": timed}, {name: f"Signal {name}" for name in plan.junctions}, Dialect())
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts if text.get_text().startswith("Signal")]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 4
    assert "free, or not known" in [text.get_text() for text in figure.legends[0].get_texts()]


def test_a_copy_of_a_synchro_file_keeps_the_name_that_titles_its_report(tmp_path):
    imported = intergreen.import_files(SAMPLES / "synchro.csv")
    today = SynchroFile(SAMPLES / "synchro.csv", "synchro", imported)
    busier = {key: volume._replace(vehicles=volume.vehicles + 10) for key, volume in today.volumes.items()}
    copy = today.with_volumes(busier, tmp_path / "busiest.csv")
    assert (copy.path.name, copy.network.name) == ("busiest.csv", "synchro")
