"""The terminal, --json, the report, the workbooks and the editor give one figure and one name to one thing."""

import json
import re
from functools import cached_property

import pytest
from helpers import SAMPLES, command
from lxml import html
from openpyxl import load_workbook
from scenarios import short_arterial

import intergreen
from designer.model.ground.places import Approach, Places, told_apart
from designer.standards.ground import paths_of
from intergreen.commands.edit import _opened
from intergreen.editor.requests import Shown
from intergreen.editor.views import Views

FOOT = 0.3048


def texts(row):
    return [" ".join(cell.text_content().split()) for cell in row]


def records(table):
    """A table's rows, by its headings in small letters."""
    headings, *rows = map(texts, table.iter("tr"))
    return [dict(zip(map(str.lower, headings), row, strict=True)) for row in rows]


def under(element, title):
    """The first table after the heading that starts so."""
    return element.xpath(".//*[self::h2 or self::h3][starts-with(., $title)]/following::table[1]", title=title)[0]


def sheet_table(sheet, title):
    """The table under a title, as `records` gives it."""
    rows = iter(sheet.iter_rows())
    next(row for row in rows if row[0].value == title)
    headings, found = [cell.value.lower() if cell.value else "" for cell in next(rows)], []
    for row in rows:
        if row[2].value is None:
            break
        found.append({name: shown(cell) for name, cell in zip(headings, row, strict=True) if name})
    return found


def shown(cell):
    if isinstance(cell.value, int | float):
        return f"{cell.value:.{len(cell.number_format.partition('.')[2])}f}"
    return cell.value or ""


def named(rows):
    """Without the column of marks, which has no heading."""
    return [{heading: cell for heading, cell in row.items() if heading} for row in rows]


def by_movement(rows):
    """A capacity table's rows by their whole names. An approach stands only in its first row."""
    found, approach = {}, ""
    for row in rows:
        approach = row["approach"] or approach
        found[f"{approach} {row['movement']}".strip()] = row
    return found


def editor_table(views, signal):
    table = views.capacity(signal)["tables"][0]
    return [dict(zip(map(str.lower, table["headings"]), row, strict=True)) for row in table["rows"]]


class Retimed:
    """One retiming, as each of the five shows it."""

    def __init__(self, source, folder, *options):
        retime, results, self.source, self.folder = intergreen.retime, [], source, folder / "out"

        def once(*arguments, **keys):
            results.extend([] if results else [retime(*arguments, **keys)])
            return results[0]

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(intergreen, "retime", once)
            line = ("retime", source, "--runs", 10, "--workers", 1, *options)
            self.said = " ".join(command(*line, "-o", self.folder).stdout.split())
            patch.setattr(type(results[0]), "save", lambda *_, **__: [])
            self.facts = json.loads(command(*line, "-o", folder / "again", "--json").stdout)
        assert self.facts["is_new"]
        self.page = html.parse(self.folder / "report.html").getroot()
        self.document = _opened(self.folder, None, None, None)
        self.views = Views(self.document.shown)
        self.network = self.document.shown.network

    @cached_property
    def editor(self):
        return self.views.of(self.document.step, Shown())

    def signals(self):
        """Yield each signal's id, its name, and its part of the report."""
        for part in self.page.xpath("//section[starts-with(@id, 'signal-')]"):
            name = part.findtext("h2")
            yield next(signal for signal, own in self.views.names.items() if own == name), name, part


@pytest.fixture(scope="module", params=["scenario", "street"])
def retimed(request, tmp_path_factory):
    """Both break the standard, so both get a new timing.

    The street has a tenth of the sample's traffic. Its file calls the eastbound traffic north-eastbound.
    """
    folder = tmp_path_factory.mktemp(request.param)
    if request.param == "scenario":
        return Retimed(short_arterial(folder), folder, "--standard", "de")
    text = (SAMPLES / "synchro.csv").read_text()
    text = re.sub(r"(?m)^(Volume,\d)(.*)", lambda row: row[1] + re.sub(r"(?<=\d)\d\b", "", row[2]), text)
    text = re.sub(r"\bWB(?=[LTR]?\b)", "SW", re.sub(r"\bEB(?=[LTR]?\b)", "NE", text))
    (folder / "street.csv").write_text(text)
    return Retimed(folder / "street.csv", folder, "--standard", "us")


@pytest.mark.slow
def test_a_retiming_has_one_figure_and_one_name_for_each_thing(retimed):
    """One test, so that parallel workers do not each repeat the retiming."""
    check_delay_and_its_interval(retimed)
    check_signals(retimed)
    check_capacity_tables(retimed)
    check_losses(retimed)
    check_pedestrian_waits(retimed)
    check_names_of_movements(retimed)
    if retimed.facts["nema"]:
        check_controllers(retimed)
        check_controllers_stay_pretimed(retimed)
        check_broken_rules(retimed)


def check_delay_and_its_interval(retimed):
    delay = retimed.facts["comparison"]["delay"]
    row = ["delay (s per vehicle)", f"{delay['before']:.1f}", f"{delay['after']:.1f}"]
    row += [f"{delay['after'] / delay['before'] - 1:+.0%}", f"{delay['low']:+.1f} to {delay['high']:+.1f}"]
    assert row in [list(own.values()) for own in records(under(retimed.page, "The figures"))]
    assert " ".join(row) in retimed.said
    headline = retimed.page.find_class("headline")[0].text_content()
    assert f"from {row[1]} to {row[2]} s" in headline and retimed.said.endswith(headline)


def check_signals(retimed):
    rows = {row["signal"]: row for row in records(under(retimed.page, "Signals"))}
    in_editor = {own["id"]: own for own in retimed.editor["signals"]}
    assert len(rows) == len(in_editor) == 3
    for signal, name, _ in retimed.signals():
        row, facts = rows[name], retimed.facts
        timing = facts["nema"][signal]["after"] if facts["nema"] else facts["junctions"][signal]
        for key in ("cycle", "offset"):
            assert float(row[f"{key} (s)"]) == timing[key] == in_editor[signal][key]
        before, after = (facts["capacity"][side][signal]["junction"] for side in ("before", "after"))
        delays = [f"{before['delay']:.1f}", f"{after['delay']:.1f}"]
        assert [row["delay before (s)"], row["delay after (s)"]] == delays
        assert (row["volume (/h)"], row["highest v/c"]) == (f"{after['volume']:.0f}", f"{after['saturation']:.2f}")
        assert row["los"] == after["level"] if "los" in row else row["hbs level"] == after["hbs_level"]
        line = rf"{re.escape(name)} \S+ {row['cycle (s)']}/{row['offset (s)']} {delays[0]} {delays[1]}"
        assert re.search(line, retimed.said)


def check_capacity_tables(retimed):
    book = load_workbook(retimed.folder / "capacity.xlsx")
    files = (retimed.folder / "network.toml", retimed.folder / "plan.json")
    evaluated = json.loads(command("evaluate", *files, "--json").stdout)["signals"]
    unit, size = ("ft", FOOT) if retimed.facts["nema"] else ("m", 1)
    assert retimed.editor
    for signal, name, part in retimed.signals():
        assert book[signal]["A1"].value == name
        for side, timing in (("before", "existing"), ("after", "proposed")):
            measured = records(under(part, f"Capacity in SUMO, with the {timing} timing"))
            assert named(measured) == sheet_table(book[signal], f"Capacity, with the {timing} timing")
            check_against_json(measured, retimed.facts["capacity"][side][signal], unit, size)
        calculated = records(under(part, "Capacity, calculated"))
        assert calculated == editor_table(retimed.views, signal)
        check_against_json(calculated, evaluated[signal]["capacity"], unit, size)
        # The two methods have the same movements, each with the same storage.
        measured, calculated = by_movement(measured), by_movement(calculated)
        turns = [turn for turn in measured.keys() & calculated.keys() if measured[turn]["movement"]]
        assert len(turns) >= 6
        for turn in turns:
            assert measured[turn][f"storage {unit}"] == calculated[turn][f"storage {unit}"], turn


def check_against_json(rows, table, unit, size):
    rows = by_movement(rows)
    for own in table["movements"]:
        row = rows[f"{own['approach']} {own['movement']}"]
        assert float(row["v/c"]) == pytest.approx(own["saturation"], abs=0.0051)
        assert float(row[f"queue 95% {unit}"]) == pytest.approx(own["queue_95"] / size, abs=0.51)
        assert float(row[f"storage {unit}"]) == pytest.approx(own["storage"] / size, abs=0.51)
        if "los" in row:
            assert (row["delay s"], row["los"]) == (f"{own['delay']:.1f}", own["level"])
        else:
            assert (row["mean wait s"], row["hbs level"]) == (f"{own['wait']:.1f}", own["hbs_level"])


def check_losses(retimed):
    listed = [texts(row)[1:5] for row in retimed.page.get_element_by_id("losing")]
    for losses in filter(None, retimed.facts["largest_losses"].values()):
        assert f"from {losses[0]['before']:.1f} to {losses[0]['after']:.1f} s" in retimed.said
        for loss in losses:
            table = retimed.facts["capacity"]["after"][loss["signal"]]
            rows = {f"{r['approach']} {r['movement']}".strip(): r for r in table["approaches"] + table["movements"]}
            row = rows[loss["approach"]]
            assert [loss["approach"], f"{row['volume']:.0f}", f"{loss['before']:.1f}", f"{row['delay']:.1f}"] in listed


def check_pedestrian_waits(retimed):
    before, after = (f"{max(w[side] for w in retimed.facts['waits_on_foot']):.0f}" for side in ("before", "after"))
    assert texts(retimed.page.get_element_by_id("road-users").findall("tr")[-1])[1:3] == [before, after]
    assert re.search(rf"pedestrian wait (stays at|goes from {before} to) {after} s", retimed.said)
    assert {own["label"]: own["value"] for own in retimed.editor["figures"]}["Longest pedestrian wait, s"] == after


def check_names_of_movements(retimed):
    """The standard's calculations, the protections and the worksheet name what the capacity tables name."""
    worksheet = list(load_workbook(retimed.folder / "clearances.xlsx").active.values)
    for signal, _, part in retimed.signals():
        junction = retimed.network.junctions[signal]
        places = Places(junction)
        approaches = {own.name: own.code for own in places.approaches.values()}
        assert {row["approach"] for row in retimed.facts["capacity"]["after"][signal]["approaches"]} <= set(approaches)
        turns = ("left", "through", "right")
        codes = {f"{name} {turn}": f"{code} {turn}" for name, code in approaches.items() for turn in turns}
        clearing = {row["clearing"].partition(", lane")[0] for row in records(part.find_class("working")[-1])}
        driven = clearing - {"any", *map(places.crossing, junction.legs)}
        assert len(driven) >= 4 and driven <= set(codes.values())
        assert driven <= {row[3] for row in worksheet if row[0] == signal}
        assert {turn.name.removeprefix("the ") for turn in junction.protected_turns} <= codes.keys()
        crossed = {row["approach"] for row in retimed.facts["capacity"]["after"][signal]["crossings"]}
        assert crossed <= set(map(places.crossing, junction.legs))
        rows = retimed.views.of(retimed.document.step, Shown(signal=signal))["signal"]["rows"]
        in_report = [texts(row)[0] for row in part.find_class("timing")[0].findall("tr")]
        assert in_report == [f"{row['group']} {row['traffic']}" for row in rows]


def check_controllers(retimed):
    book, exported = load_workbook(retimed.folder / "timing.xlsx"), retimed.folder.with_name("exported.xlsx")
    files = (retimed.folder / "network.toml", retimed.folder / "plan.json")
    command("export", *files, "--to", "xlsx", "--source", retimed.source, "-o", exported)
    again = load_workbook(exported)
    for signal, name, part in retimed.signals():
        settings = retimed.facts["nema"][signal]["after"]
        splits = {number: phase["split"] for number, phase in settings["phases"].items()}
        rows = {row.pop("phase"): row for row in records(part.find_class("settings")[1])}
        in_report = rows.get("split (s), after") or rows["split (s)"]
        assert {number: float(split) for number, split in in_report.items()} == splits
        view = retimed.views.of(retimed.document.step, Shown(signal=signal))["signal"]
        assert {str(own["number"]): own["split"] for ring in view["rings"] for own in ring["phases"]} == splits
        assert view["reference"] == f"at the {settings['reference']}"
        page = {row[0]: next((c for c in row[1:] if c is not None), None) for row in book[signal].values}
        assert {number: page[f"split, phase {number} (s)"] for number in splits} == splits
        assert (page["cycle (s)"], page["offset (s)"]) == (settings["cycle"], settings["offset"])
        assert name == f"{book[signal]['A1'].value} ({signal})"
        assert keyed_in(again[signal]) == keyed_in(book[signal])


def check_controllers_stay_pretimed(retimed):
    """SUMO ran them with maximum recalls and a passage time, which no file for the street may show."""
    files = (retimed.folder / "network.toml", retimed.folder / "plan.json")
    sheet, xml = (retimed.folder.with_name(name) for name in ("alone.xlsx", "alone.xml"))
    command("export", *files, "--to", "xlsx", "-o", sheet)
    command("export", *files, "--to", "controller-xml", "-o", xml)
    for signal, junction in retimed.network.signals.items():
        page = {row[0]: row[1:] for row in keyed_in(load_workbook(sheet)[signal]) if row}
        assert page["operation"] == ["pretimed"] and set(page["passage (s)"]) == {"-"}
        assert {(own.recall, own.passage, own.coordinated) for own in junction.nema.values()} == {(None, None, None)}
    assert [path.name for path in (*files, xml) if re.search("recall|passage", path.read_text(), re.IGNORECASE)] == []


def check_broken_rules(retimed):
    folder = retimed.folder.with_name("imported")
    command("import", retimed.source, "-o", folder)
    checked = command("check", folder / "network.toml", folder / "plan.json", "--standard", "us", "--json")
    faults = json.loads(checked.stdout)["violations"]
    assert f"breaks {len(faults)} rules" in retimed.said
    assert f"broke {len(faults)} rules" in " ".join(intergreen.import_files(retimed.source, standard="us").notes)
    assert "phase 8 has 6 s of minimum green, but needs 7 s" in [fault["message"] for fault in faults]


def keyed_in(page):
    """The rows of a controller's page from its phases to its ring diagram, but for the pattern's name."""
    rows = [[cell for cell in row if cell is not None] for row in page.values]
    return [row for row in rows[rows.index(["Phases"]) : rows.index(["Ring diagram"])] if row[:1] != ["name"]]


@pytest.mark.slow
def test_a_design_has_one_figure_for_each_thing(tmp_path):
    source, plan = SAMPLES / "t-junction.toml", tmp_path / "plan.json"
    said = " ".join(command("design", source, "-o", plan, "--report", tmp_path / "report.html").stdout.split())
    facts = json.loads(command("evaluate", source, plan, "--json").stdout)
    command("export", source, plan, "--to", "xlsx", "-o", tmp_path / "sheet.xlsx")
    page, document = html.parse(tmp_path / "report.html").getroot(), _opened(source, plan, None, None)
    views, delay = Views(document.shown), f"{facts['delay']:.2f}"
    editor = views.of(document.step, Shown())
    assert f"cycle {editor['signal']['cycle']:g} s, delay {delay} s" in said and editor["figures"][0]["value"] == delay
    headline = page.find_class("headline")[0].text_content()
    assert f"cycle of {editor['signal']['cycle']:g} s" in headline and f"delay is {delay} s" in headline
    rows = records(under(page, "Capacity, calculated"))
    sheet = next(own for own in load_workbook(tmp_path / "sheet.xlsx") if own.title.endswith("capacity"))
    assert rows == editor_table(views, editor["signal"]["id"]) and named(rows) == sheet_table(sheet, "Capacity")
    assert " ".join(filter(None, rows[-1].values())) in said
    assert rows[-1]["delay s"] == f"{facts['control_delay']:.1f}" and rows[-1]["los"] == facts["level"]


def test_a_movement_from_synchro_is_named_by_its_street_and_direction():
    junction = intergreen.import_files(SAMPLES / "synchro.csv").network.junctions["1"]
    names = {str(path) for path in paths_of(junction)}
    assert {"Oak Avenue northbound left", "Main Street eastbound left, lane 3"} <= names
    assert Places(junction).side("to 2001") == "south"


@pytest.mark.parametrize(
    ("arriving", "names"),
    [
        ([(10, None), (100, None)], ["northbound", "eastbound"]),
        ([(350, None), (40, None)], ["northbound", "north-eastbound"]),
        ([(10, None), (-10, None)], ["northbound (1)", "northbound (2)"]),
        ([(80, (90, 0)), (115, (0, 5)), (0, (0, 5))], ["eastbound (east)", "eastbound (west)", "northbound"]),
    ],
)
def test_approaches_that_are_alike_are_told_apart(arriving, names):
    found = told_apart({k: Approach("", heading, node) for k, (heading, node) in enumerate(arriving)}).values()
    assert [own.name for own in found] == names and len({own.code for own in found}) == len(names)
