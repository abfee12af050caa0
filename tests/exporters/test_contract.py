"""The contractor's set, in the workbook and the report. Every second is read off the plan by hand."""

import pytest
from forms import rows_of
from helpers import lone, plan_of
from lxml import html
from openpyxl import load_workbook

import intergreen
from designer.analysis.phasing import PlannedTransition
from designer.model.actuation import Actuation
from designer.model.control.day import DayPlan, Period
from designer.model.wording.dialect import Dialect
from exporters.contract.pictures import layout_picture
from exporters.contract.program import SignalProgram
from exporters.drawings.phases import transition_row
from exporters.sumo.actuated.proposal import with_designs


def lane(leg, group, flow, **turns):
    return {
        "leg": leg,
        "movements": [{"group": group, "to": to, "turn": turn, "flow": flow} for to, turn in turns.items()],
    }


# K1 goes ahead and turns left from the west. The turn gives way to K2, which ends 12 s before K1.
NETWORK = lone(
    legs={"west": {"bearing": 270}, "east": {"bearing": 90}, "north": {"bearing": 0}},
    groups={"K1": {}, "K2": {}, "K3": {}},
    queues={
        "west": lane("west", "K1", 200, east="through", north="left"),
        "east": lane("east", "K2", 300, west="through"),
        "north": lane("north", "K3", 100, east="left"),
    },
    intergreens={"K1": {"K2": 6, "K3": 5}, "K2": {"K1": 4, "K3": 5}, "K3": {"K1": 5, "K2": 7}},
    permitted=[{"group": "K1", "gives_way_to": "K2"}],
)
MORNING = plan_of(60, K1=(2, 36), K2=(2, 24), K3=(41, 55))
EVENING = plan_of(70, K1=(2, 46), K2=(2, 34), K3=(51, 65))
ARROW = "K1 left arrow"


def program_of(plan):
    plan = with_designs(NETWORK, plan)
    return SignalProgram.of(NETWORK, "main", plan.junctions["main"], plan.actuated.get("main"))


def actuated(plan):
    return plan.model_copy(update={"actuated": {"main": Actuation()}})


def test_an_arrow_is_a_head_from_when_the_oncoming_traffic_has_cleared_until_its_group_ends():
    program = program_of(MORNING)
    assert program.timing.greens[ARROW] == ((28, 36),)
    assert program.phases == {"1": ("K1", "K2"), "2": ("K1", ARROW), "3": ("K3",)}
    lit, dark = program.transitions["1", "2"], program.transitions["2", "3"]
    assert (lit.ends, lit.starts, dark.ends) == ({"K2": 0}, {ARROW: 4}, {"K1": 0, ARROW: 0})
    assert not program_of(plan_of(60, K1=(2, 36), K2=(2, 30), K3=(41, 55))).arrows  # two seconds are no arrow


def test_an_actuated_design_shows_each_permitted_transition_and_each_detector_by_name():
    program = program_of(actuated(MORNING))
    assert set(program.transitions) == {(change.origin, change.target) for change in program.design.permitted}
    assert len(program.transitions) > len(program.phases) and ARROW in program.phases["2"]
    assert program.transitions["1", "2"].starts == {ARROW: 4}
    labels = {text.get_text().replace("\n", " ") for text in layout_picture(program, Dialect()).axes[0].texts}
    assert labels >= {"K1", "K2", "K3", ARROW, *program.design.detectors} and program.design.detectors


def test_a_green_that_lies_within_a_transition_is_drawn_from_its_start_to_its_end():
    change = PlannedTransition({"K1": 0, "K2": 12}, {"K2": 6, "K3": 17}, 17)
    ax = transition_row(NETWORK.junctions["main"], {"1 to 2": change}, (), 4).axes[0]
    green, yellow = (path.get_extents().intervalx.tolist() for path in ax.collections[3].get_paths()[:2])
    assert (green, yellow) == ([6, 12], [12, 15])


@pytest.mark.slow
def test_the_workbook_and_the_report_of_a_day_hold_the_set_and_show_what_periods_share_once(tmp_path):
    periods = (Period(name="am", plan=actuated(MORNING)), Period(name="pm", start=50400, plan=actuated(EVENING)))
    intergreen.export(NETWORK, DayPlan(periods=periods), tmp_path / "set.xlsx", to="xlsx")
    book = load_workbook(tmp_path / "set.xlsx")
    matrix = list(book["main intergreens"].values)[1:6]
    assert matrix == [
        ("ends \\ starts", "K1", ARROW, "K2", "K3"),
        ("K1", None, None, "(6)", 5),
        (ARROW, None, None, 6, 5),
        ("K2", "(4)", 4, None, 5),
        ("K3", 5, 5, 7, None),
    ]
    assert [rows_of(book[f"main plan {k}"])[ARROW][:3] for k in (1, 2)] == [["arrow", 28, 36], ["arrow", 38, 46]]
    assert [len(book[f"main {name}"]._images) for name in ("heads", "diagrams")] == [1, 2]
    assert rows_of(book["main actuation"])["D2"][-3:] == [31, 2, 2.2]  # 2.2 s at 50 km/h

    intergreen.write_report(tmp_path / "set.html", DayPlan(periods=periods), NETWORK)
    page = html.parse(tmp_path / "set.html")
    titles = page.xpath("//h3/text()")
    assert [titles.count(title) for title in ("Signal heads", "Detectors", "Permitted transitions", "Actuation")] == [
        1,
        1,
        1,
        2,
    ]
    assert page.xpath(f"//table[contains(@class, 'timing')]//tr[td/b = '{ARROW}']/td[3]/text()") == [
        "28\u201336",
        "38\u201346",
    ]
