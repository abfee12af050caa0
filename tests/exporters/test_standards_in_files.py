"""A standard's working and people's intervals in the report, the drawings and the exports; and Synchro files."""

import csv

import pytest
from helpers import SAMPLES, SHARED, lone, needs_shared, plan_of, with_flow
from lxml import etree, html
from openpyxl import load_workbook

import intergreen
from designer.model.standard import built_in


@pytest.fixture
def designed():
    """The paths cross 20 m along a and 10 m along b. The crossing of a is 15 m long."""
    paths = [
        {"name": "=north", "group": "a", "turn": "through", "road": "s", "speed": 50, "shape": "0,-20 0,20"},
        {"name": "<east>", "group": "b", "turn": "through", "road": "w", "speed": 50, "shape": "-10,0 30,0"},
        {"group": "p", "mode": "pedestrian", "shape": "-7.5,-10 7.5,-10"},
    ]
    groups = {"a": with_flow(500), "b": with_flow(300), "p": {"mode": "pedestrian"}}
    network = lone(groups=groups, intergreens={"a": {"b": 3, "p": 3}, "b": {"a": 3}, "p": {"a": 3}}, paths=paths)
    return network, plan_of(60, a=(0, 25), b=(30, 55), p=(30, 48)).model_copy(update={"standard": built_in("de")})


def test_the_report_opens_with_fitness_and_shows_the_working(tmp_path, designed):
    network, plan = designed
    before = plan_of(60, a=(0, 27), b=(30, 57), p=(30, 50))
    intergreen.write_report(tmp_path / "r.html", intergreen.evaluate(network, plan), network, before=before)
    page = html.parse(tmp_path / "r.html")
    (first,) = page.xpath("//section[@class='first']//p[@id='fitness']")
    assert first.text_content() == "The signal meets the standard de in every rule that was checked."
    assert (
        page.xpath("//h3[@id='fitness-by-signal']/following::td")[1]
        .text_content()
        .startswith("breaks rules: red-amber, intergreen")
    )
    rows = [[cell.text_content() for cell in row] for row in page.xpath("//table[@class='working'][2]//tr")]
    assert rows[1][:14] == ["1", "a", "=north", "b", "<east>", "3", "20", "6", "10", "10", "11.1", "4.7", "5", "5"]
    assert len(rows) == 1 + 4
    assert page.xpath("//figure[@aria-label='Conflict points']/svg")


def test_the_workbook_has_the_working_its_drawing_and_the_walks(tmp_path, designed):
    intergreen.export(*designed, tmp_path / "sheet.xlsx", to="xlsx")
    book = load_workbook(tmp_path / "sheet.xlsx")
    sheets = (book["main"], book["main working"])
    timing, working = ([[cell for cell in row if cell is not None] for row in sheet.values] for sheet in sheets)
    assert ["p", 30, 48, 18, 12] in timing
    assert next(row for row in timing if row[:2] == ["p", "pedestrian"]).count("c") == 12
    assert [1, "a", "=north", "b", "<east>", 3, 20, 6, 10, 10, 11.1, 4.7, 5, 5] in working
    assert all(cell.data_type != "f" for row in book.worksheets[1].iter_rows() for cell in row)
    assert len(book["main working"]._images) == 1


def test_the_drawing_and_the_controller_file_have_walk_and_clearance(tmp_path, designed):
    ax = intergreen.timing_drawing(*designed)
    (dotted,) = [bars for bars in ax.collections if "." in (bars.get_hatch() or "")]
    seconds = dotted.get_paths()[0].vertices[:, 0]
    assert (seconds.min(), seconds.max()) == (48, 60)
    intergreen.export(*designed, tmp_path / "supply.xml", to="controller-xml")
    (walk,) = etree.parse(tmp_path / "supply.xml").iter("walk")
    assert dict(walk.attrib) == {"group": "p", "start": "30", "walk": "18", "clearance": "12"}


def synchro(tmp_path, main_speed=40):
    """The sample, with 12 ft lanes, a median of 24 ft on the main street, and its eastbound approach 3% downhill."""
    text = (SAMPLES / "synchro.csv").read_text(encoding="utf-8").replace("Metric,0", "Metric,0\nDefWidth,12")
    rows = f"Speed,1,30,30,{main_speed},{main_speed}\nGrade,1,0,0,-3,0\nMedian,1,0,0,24,24"
    text = text.replace("Speed,1,30,30,40,40", rows)
    (tmp_path / "city.csv").write_text(text, encoding="utf-8")
    return tmp_path / "city.csv"


def cells(path, record):
    with path.open(encoding="utf-8") as file:
        return next(row[2:] for row in csv.reader(file) if row[:2] == [record, "1"])


@pytest.mark.slow
def test_synchros_widths_and_grades_set_the_times_that_are_written_back(tmp_path):
    source = synchro(tmp_path)
    today = intergreen.import_files(source)
    faults = intergreen.check(today.network, today.plans[0], standard="us", junction="1")
    # Yellow: 1 + 1.47 * 47 / (20 - 64.4 * 0.03) = 4.8. The crossing is 2 + 2 lanes and the median, 72 ft: 20.6 s, of
    # which 5.5 s are the yellow and the all-red.
    found = {(fault.rule, fault.groups): (fault.found, fault.needed) for fault in faults}
    assert found["yellow", ("2",)] == (4.3, 4.8)
    assert found["pedestrian clearance", ("4",)][0] == 12
    fit = intergreen.import_files(source, standard="us")
    assert any("repaired" in note for note in fit.notes)
    junction = fit.network.junctions["1"]
    change = min(junction.intergreens["4"].values())
    assert (junction.groups["2"].yellow, junction.groups["4"].walk_clearance) == (4.8, pytest.approx(20.6 - change))
    intergreen.export(fit.network, fit.plans[0], tmp_path / "new.csv", to="utdf", source=source)
    assert cells(tmp_path / "new.csv", "Yellow")[1] == "4.8"
    assert cells(tmp_path / "new.csv", "DontWalk")[3] == f"{20.6 - change:g}"
    assert cells(tmp_path / "new.csv", "MinGreen")[3] == "7"
    again = intergreen.import_files(tmp_path / "new.csv")
    assert intergreen.check(again.network, again.plans[0], standard="us") == []


@pytest.mark.slow
def test_a_left_turn_that_may_not_give_way_loses_its_permitted_phase(tmp_path):
    source = synchro(tmp_path, main_speed=50)
    fit = intergreen.import_files(source, standard="us")
    assert fit.network.junctions["1"].movements["EBL 3"].groups == ("5",)
    assert ("2", "6") not in fit.network.junctions["1"].conflicts
    intergreen.export(fit.network, fit.plans[0], tmp_path / "new.csv", to="utdf", source=source)
    assert (cells(source, "PermPhase1")[6], cells(tmp_path / "new.csv", "PermPhase1")[6]) == ("2", "")
    assert cells(tmp_path / "new.csv", "PermPhase1")[0] == "4"


@pytest.mark.slow
def test_a_nema_all_red_stays_when_its_yellow_grows(tmp_path):
    source = synchro(tmp_path)
    source.write_text(source.read_text().replace("AllRed,1,2,1.5,,2,2,1.5", "AllRed,1,2,5,,2,2,5"))
    fit = intergreen.import_files(source, standard="us")
    intergreen.export(fit.network, fit.plans[0], tmp_path / "new.csv", to="utdf", source=source)
    assert (cells(tmp_path / "new.csv", "Yellow")[1], cells(tmp_path / "new.csv", "AllRed")[1]) == ("4.8", "5")


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("name", ["bullhead", "utdf8"])
@pytest.mark.thorough
def test_real_synchro_files_are_mended_at_every_signal(name):
    fit = intergreen.import_files(SHARED / f"data/utdf/{name}.csv", standard="us")
    assert fit.plans[0].junctions.keys() == fit.network.signals.keys()
    assert intergreen.check(fit.network, fit.plans[0], standard="us") == []
