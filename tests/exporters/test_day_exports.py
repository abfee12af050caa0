"""A day's plans are exported each with its own flows and settings."""

import pytest
from helpers import ROOT, SAMPLES, command, lone, plan_of
from lxml import etree
from openpyxl import load_workbook

import intergreen
from designer.files.formats import day_plan_text
from designer.model.actuation import Actuation
from designer.model.control.day import DayPlan, Period
from exporters.sumo.actuated.proposal import with_designs

MORNING, EVENING = 6 * 3600, 15 * 3600
PLANS = {MORNING: plan_of(60, A=(0, 40), B=(45, 55)), EVENING: plan_of(60, A=(0, 10), B=(15, 55))}


def junction(a, b):
    groups = {"A": {"queues": [{"flow": a}]}, "B": {"queues": [{"flow": b}]}}
    return lone(groups=groups, intergreens={"A": {"B": 5}, "B": {"A": 5}})


NETWORKS = {MORNING: junction(900, 200), EVENING: junction(200, 900)}


def highest_saturation(path, sheet):
    rows = list(load_workbook(path)[sheet].values)
    top, column = next((k, cells.index("v/c")) for k, cells in enumerate(rows) if "v/c" in cells)
    return max(cells[column] for cells in rows[top + 1 : top + 3])


@pytest.mark.slow
@pytest.mark.parametrize("files", ["am.json pm.toml pm.json", "day.json"])
def test_each_capacity_sheet_has_its_periods_flows(tmp_path, files):
    for name, start in {"am": MORNING, "pm": EVENING}.items():
        intergreen.write_network(tmp_path / f"{name}.toml", NETWORKS[start])
        intergreen.write_plan(tmp_path / f"{name}.json", NETWORKS[start], PLANS[start])
    day = DayPlan(periods=[Period.of(NETWORKS[start], plan, start) for start, plan in PLANS.items()])
    (tmp_path / "day.json").write_text(day_plan_text(NETWORKS[MORNING], day))
    periods = [] if files == "day.json" else ["--periods", "6:00,15:00"]
    paths = [tmp_path / name for name in ["am.toml", *files.split()]]
    done = command("export", *paths, *periods, "--to", "xlsx", "-o", tmp_path / "day.xlsx")
    assert done.returncode == 0, done.stderr
    # 900 an hour in 40 s of 60, at 1,800 an hour.
    assert [highest_saturation(tmp_path / "day.xlsx", f"main capacity {k}") for k in (1, 2)] == [0.75, 0.75]


def test_without_its_flows_a_period_has_no_capacity_sheet(tmp_path):
    export = intergreen.export(NETWORKS[MORNING], PLANS, tmp_path / "day.xlsx", to="xlsx")
    book = load_workbook(tmp_path / "day.xlsx")
    assert [name for name in book.sheetnames if "capacity" in name] == ["main capacity 1"]
    assert "from 15:00 are left out, as those periods' flows are not known" in export.notes[0]
    assert list(book["Schedule"].values)[-1][0].startswith("Plan 2 has no capacity sheets")


def test_a_periods_network_must_be_the_same_junction(tmp_path):
    other = lone(groups={"A": {"queues": [{"flow": 1}]}, "B": {}}, intergreens={"A": {"B": 5}, "B": {"A": 5}})
    with pytest.raises(intergreen.InputError, match="the plan from 15:00 does not have the movements"):
        intergreen.export(NETWORKS[MORNING], PLANS, tmp_path / "day.xlsx", to="xlsx", networks={EVENING: other})


def test_a_day_comes_back_from_controller_xml_with_each_periods_settings(tmp_path):
    source = (ROOT / "tests/data/utdf/leading-turns.csv").read_text()
    (tmp_path / "free.csv").write_text(source.replace("Control Type,1,3", "Control Type,1,2"))
    imported = intergreen.import_files(tmp_path / "free.csv")
    network, (plan,) = imported.network, imported.plans
    evening = plan.model_copy(update={"recalls": {"1": {4: "maximum"}}, "coordinated": ("1",)})
    night = with_designs(network, plan.model_copy(update={"actuated": {"1": Actuation(passage_time=3.1)}}))
    assert night.actuated["1"].transitions
    periods = [
        Period.of(network, plan, 0, "early"),
        Period(start=EVENING, plan=evening),
        Period(start=80000, plan=night),
    ]
    intergreen.export(network, day := DayPlan(periods=periods), tmp_path / "c.xml", to="controller-xml")
    tree = etree.parse(tmp_path / "c.xml")
    assert tree.xpath("program/signal/pattern/@is-free") == ["true", "false", "true"]
    assert tree.xpath("program/signal/pattern/recall[@id='4']/@value") == ["none", "maximum", "none"]
    intergreen.import_files(tmp_path / "c.xml").save(tmp_path / "back")
    back = intergreen.read_network(tmp_path / "back/network.toml")
    assert back.model_dump() == network.model_dump()
    assert intergreen.read_day_plan(tmp_path / "back/day.json", back) == day


def test_an_empty_plan_says_that_the_old_programs_stayed(tmp_path):
    with pytest.raises(intergreen.InputError, match="the existing timing was kept; there is nothing to export"):
        intergreen.export(NETWORKS[MORNING], intergreen.Plan(junctions={}), tmp_path / "x.xml", to="sumo")


def test_sumo_programs_have_the_plans_own_settings_also_for_one_junction(tmp_path):
    imported = intergreen.import_files(ROOT / "tests/data/utdf/leading-turns.csv")
    plan = imported.plans[0].model_copy(update={"recalls": {"1": {4: "maximum", 8: "maximum"}}})
    intergreen.export(imported.network, plan, tmp_path / "n.xml", to="sumo-nema", junction="1")
    (recalled,) = etree.parse(tmp_path / "n.xml").xpath("//param[@key='maxRecall']/@value")
    assert {"4", "8"} <= set(recalled.split(","))

    imported = intergreen.import_files(SAMPLES / "synchro.csv")
    plan = imported.plans[0].model_copy(update={"actuated": {"2": Actuation(passage_time=4.7)}})
    intergreen.export(imported.network, plan, tmp_path / "a.xml", to="sumo-actuated", junction="2")
    intergreen.export(imported.network, imported.plans[0], tmp_path / "usual.xml", to="sumo-actuated", junction="2")
    farther, usual = (etree.parse(tmp_path / n).xpath("//inductionLoop/@pos") for n in ("a.xml", "usual.xml"))
    assert min(map(float, farther)) < min(map(float, usual))  # a loop lies a passage before the stop line
    export = intergreen.export(imported.network, plan, tmp_path / "s.xml", to="sumo")
    assert "the plan's actuated program at signal 2 is not written; sumo-actuated writes that" in export.notes


def test_a_signal_may_keep_todays_program_in_a_period(tmp_path):
    imported = intergreen.import_files(SAMPLES / "synchro.csv")
    network, (plan,) = imported.network, imported.plans
    partial = plan.with_timings({"2": plan.junctions["2"]})
    periods = [
        Period(plan=plan.with_timings({})),
        Period.of(network, partial, MORNING),
        Period.of(network, plan, EVENING),
    ]
    intergreen.export(network, day := DayPlan(periods=periods), tmp_path / "day.xlsx", to="xlsx")
    rows = [row[:4] for row in load_workbook(tmp_path / "day.xlsx")["Schedule"].values if row[0] == "1"]
    assert [row[3] for row in rows] == ["keeps the existing program", "keeps the existing program", 90]
    intergreen.export(network, day, tmp_path / "c.xml", to="controller-xml")
    assert intergreen.import_files(tmp_path / "c.xml").day == day
    with pytest.raises(intergreen.InputError, match="each signal keeps its existing program in some period"):
        intergreen.export(network, day, tmp_path / "day.add.xml", to="sumo")
    export = intergreen.export(network, DayPlan(periods=periods[1:]), tmp_path / "day.add.xml", to="sumo")
    assert set(etree.parse(tmp_path / "day.add.xml").xpath("tlLogic/@id")) == {"2"}
    assert "no programs for signals 1 and 3" in export.notes[0]
