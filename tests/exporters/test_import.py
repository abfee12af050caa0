import csv
import io
import json
import os
import random
import tomllib
import zipfile

import jsonschema
import pytest
from helpers import ROOT, SAMPLES, SHARED, command, needs_shared
from openpyxl import Workbook

import intergreen
from benchmarks.generated import utdf_text
from designer.files.schema import network_schema, plan_schema
from designer.layout.site import Site

UTDF = utdf_text(2)
GROUPS = "Group,Mode,Min green (s),Yellow,Saturation flow\nRué,car,6,3.5,1900\nside,car,5,3,\nwalk,pedestrian,7,,\n"
MATRIX = "from,Rué,side,walk\nRué,,4.5,6\nside,5,,\nwalk,10,,\n"
QUARTERS = "time,Rué,side\n" + "".join(
    f"{t},{a},{b}\n"
    for t, a, b in (
        ("7:00", 50, 10),
        ("7:15", 100, 20),
        ("7:30", 120, 30),
        ("7:45", 110, 25),
        ("8:00", 90, 15),
        ("8:15", 60, 9),
    )
)
TABLES = f"{GROUPS}\n{MATRIX}\n{QUARTERS}"
SWIFT = {
    "intersection": {
        "signalgroups": [
            {
                "id": name,
                "yellow_time": yellow,
                "min_greenyellow": 8,
                "max_greenyellow": 100,
                "min_red": 2,
                "max_red": 120,
                "traffic_lights": [{"capacity": 1800, "lost_time": 2}],
            }
            for name, yellow in (("a", 3), ("b", 3), ("c", 2))
        ],
        "conflicts": [{"id1": "a", "id2": "b", "setup12": 1, "setup21": 2}],
        "other_relations": [
            {"from_id": "a", "to_id": "c", "from_start_gy": False, "to_start_gy": False, "min_time": 0, "max_time": 0}
        ],
    },
    "arrival_rates": {"a": [400], "b": [300], "c": [50]},
    "fixed_time_schedule": {"period": 60, "greenyellow_intervals": {"a": [[0, 30]], "b": [[31, 58]], "c": [[5, 30]]}},
}


def imported(tmp_path, content, name="file.csv"):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return intergreen.import_files(tmp_path / name)


def rewritten(text, change=lambda row: row, **style):
    out = io.StringIO()
    csv.writer(out, **style).writerows(map(change, csv.reader(text.splitlines())))
    return out.getvalue()


def as_workbook(text):
    book, out = Workbook(), io.BytesIO()
    for row in csv.reader(text.splitlines()):
        book.active.append([float(cell) if cell.replace(".", "").isdigit() else cell or None for cell in row])
    book.save(out)
    return out.getvalue()


SAVED = {
    "marked": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
}
SPREADSHEET = SAVED | {
    "semicolons": lambda text: rewritten(text, lambda row: [cell.replace(".", ",") for cell in row], delimiter=";"),
    "tabs": lambda text: rewritten(text, delimiter="\t"),
    "padded": lambda text: rewritten(text, lambda row: [f" {cell} " for cell in row] + [""] * (30 - len(row))),
    "quoted": lambda text: rewritten(text, quoting=csv.QUOTE_ALL),
    "titled": lambda text: "Survey, spring\n\n" + text.replace("\n", "\n\n"),
    "capitals": lambda text: rewritten(
        text, lambda row: [c if "é" in c or c in ("side", "walk") else c.upper() for c in row]
    ),
    "xlsx": as_workbook,
}


def test_utdf_gives_lanes_flows_phases_and_links(tmp_path):
    result = imported(tmp_path, UTDF)
    junction, timing = result.network.junctions["1"], result.plans[0].junctions["2"]
    lanes = [junction.queues[f"EB {k}"] for k in (1, 2, 3)]
    # 900 ahead and 90 to the right, at 110% over a peak-hour factor of 0.9, fill two lanes evenly.
    assert [(m.turn, m.flow) for lane in lanes[:2] for m in lane.movements] == [
        ("right", 110),
        ("through", 495),
        ("through", 605),
    ]
    assert (lanes[0].saturation, lanes[2].storage) == (pytest.approx(1750), 8.0)  # a bay of 200 ft
    assert (lanes[2].movements[0].groups, lanes[2].movements[0].gives_way_to[0][:3]) == (("5", "2"), "WBR")
    assert (junction.intergreens["2"]["4"], junction.groups["2"].yellow, junction.groups["4"].min_green) == (
        5.8,
        4.3,
        19,
    )
    assert "6" not in junction.intergreens["2"]
    link = lanes[1].movements[0].onward[0]
    assert (link.junction, link.distance, link.time) == ("2", 402, 22.4)  # 1,320 ft through a bend
    assert (timing.cycle, timing.offset, timing.greens["2"]) == (90, 20.5, ((0, 39.7),))


@pytest.mark.parametrize(("record", "slip"), [("MinGreen", "MinGren"), ("Offset", "Ofset"), ("Distance", "Distanse")])
def test_a_misspelt_utdf_record_gets_a_suggestion(tmp_path, record, slip):
    row = 1 + next(k for k, line in enumerate(UTDF.splitlines()) if line.startswith(f"{record},"))
    notes = imported(tmp_path, UTDF.replace(f"\n{record},", f"\n{slip},", 1)).notes
    assert [note for note in notes if "did you mean" in note] == [
        f"row {row}: {slip!r} was not read; did you mean {record!r}?"
    ]


def test_metric_utdf_keeps_its_metres(tmp_path):
    assert (
        imported(tmp_path, UTDF.replace("Metric,0", "Metric,1"))
        .network.junctions["1"]
        .movements["EBT 2"]
        .onward[0]
        .distance
        == 1320
    )


@pytest.mark.parametrize(("code", "start"), [(0, 20.5), (1, 70.8), (2, 65), (3, 20.5)])
def test_without_start_times_the_offsets_reference_places_the_greens(tmp_path, code, start):
    text = "".join(line for line in UTDF.splitlines(True) if not line.startswith(("Start", "End")))
    timing = imported(tmp_path, text.replace("Referenced To,2,0", f"Referenced To,2,{code}")).plans[0].junctions["2"]
    assert (timing.offset + timing.greens["2"][0][0]) % 90 == pytest.approx(start)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["marked", "windows", "semicolons", "utf-16"])
def test_utdf_export_changes_the_timings_and_nothing_else(tmp_path, form):
    old = imported(tmp_path, SPREADSHEET[form](UTDF))
    old.save(tmp_path / "city")
    new = intergreen.coordinate(old.network, moves=20).plan
    for plan, name in ((old.plans[0], "same.csv"), (new, "new.csv")):
        intergreen.export(old.network, plan, tmp_path / name, to="utdf", source=tmp_path / "city/source.utdf.csv")
    assert (tmp_path / "same.csv").read_bytes() == (tmp_path / "file.csv").read_bytes()
    before, after = (
        (tmp_path / name).read_bytes().replace(b"\0", b"").splitlines() for name in ("file.csv", "new.csv")
    )
    changed = {b.replace(b";", b",").split(b",")[0] for a, b in zip(before, after, strict=True) if a != b}
    assert (
        {b"MaxGreen", b"Start", b"End"}
        <= changed
        <= {b"MaxGreen", b"Start", b"End", b"Cycle Length", b"Offset", b"BRP"}
    )
    back = intergreen.import_files(tmp_path / "new.csv").plans[0]
    for name, timing in new.junctions.items():
        for group in timing.greens:
            ((start, green),), ((written, longer),) = timing.spans(group), back.junctions[name].spans(group)
            early = round(start + timing.offset - written - back.junctions[name].offset, 3) % timing.cycle
            assert early + green <= longer + 1e-6  # idle time goes to the greens


@pytest.mark.parametrize("form", SPREADSHEET)
@pytest.mark.parametrize("text", [UTDF, TABLES], ids=["utdf", "tables"])
def test_tables_as_people_save_them_give_the_same(tmp_path, text, form):
    clean, saved = imported(tmp_path, text), imported(tmp_path, SPREADSHEET[form](text))
    assert (saved.network.model_dump(), saved.plans) == (clean.network.model_dump(), clean.plans)


@pytest.mark.parametrize("form", [*SAVED, "capitals"])
def test_our_own_files_as_people_save_them_give_the_same(tmp_path, form):
    text = (SAMPLES / "junction.toml").read_text(encoding="utf-8").replace("Mill", "Mühle")
    plan = '{"cycle": 60, "greens": {"east": [[0, 20]]}}'
    capitals = {
        "capitals": lambda t: (
            t.replace("min_green", "Min_Green")
            .replace('"pedestrian"', '"Pedestrian"')
            .replace("cycle", "CYCLE")
            .encode()
        )
    }
    found = []
    for save in (str.encode, (SAVED | capitals)[form]):
        (tmp_path / "n.toml").write_bytes(save(text))
        (tmp_path / "p.json").write_bytes(save(plan))
        network = intergreen.read_network(tmp_path / "n.toml")
        found.append((network, intergreen.read_plan(tmp_path / "p.json", network)))
    assert found[0] == found[1]


def test_a_name_is_the_same_however_its_accents_are_stored(tmp_path):
    (tmp_path / "n.toml").write_text("format = 1\n[groups.'Rue\u0301']\n", encoding="utf-8")
    (tmp_path / "p.json").write_text('{"cycle": 60, "greens": {"Ru\u00e9": [[0, 20]]}}', encoding="utf-8")
    plan = intergreen.read_plan(tmp_path / "p.json", intergreen.read_network(tmp_path / "n.toml"))
    assert list(plan.junctions["main"].greens) == ["Ru\u00e9"]


def test_a_matrix_may_have_a_column_of_remarks(tmp_path):
    remarked = MATRIX.replace("walk\n", "walk,Remarks\n").replace("4.5,6", "4.5,6,checked")
    networks = [imported(tmp_path, f"{GROUPS}\n{matrix}").network for matrix in (MATRIX, remarked)]
    assert networks[0] == networks[1]


def test_tables_give_a_junction_and_the_peak_hour(tmp_path):
    result = imported(tmp_path, TABLES)
    junction = result.network.junctions["main"]
    assert {name: queue.flow for name, queue in junction.queues.items()} == pytest.approx(
        {"Rué.1": 420 / 0.85, "side.1": 90 / 0.85, "walk.1": 0},
        abs=0.01,  # 510 in the hour, and 150 in its peak quarter
    )
    assert (junction.groups["Rué"].yellow, junction.intergreens["Rué"]) == (3.5, {"side": 4.5, "walk": 6})
    assert any("07:15" in note for note in result.notes)


def test_new_counts_replace_those_of_a_network(tmp_path):
    imported(tmp_path, UTDF).save(tmp_path)
    (tmp_path / "counts.csv").write_text("junction,movement,car,bus\n1,ebt,2000,100\n")
    run = command("import", tmp_path / "network.toml", tmp_path / "counts.csv", "-o", tmp_path / "new", "--json")
    movements = intergreen.read_network(tmp_path / "new/network.toml").junctions["1"].movements
    assert (json.loads(run.stdout)["junctions"], [movements[key].flow for key in ("EBT 1", "EBT 2", "EBR 1")]) == (
        2,
        [1045, 1155, 110],  # 2310 in all, and half in each lane
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Yellow", "Yelow", "row 1, column D: .*did you mean 'yellow'"),
        (",1900", ',"1,900"', "row 2, column E: '1,900' could be 1900 or 1,9"),
        ("side,5,,", "side,,,", "row 7, column C: .*is one-sided; add the one from side"),
        ("side,car,5", "side,car,five", "row 3, column C: expected a number"),
        ("7:30", "half past", "row 14, column A: expected a time"),
        ("time,Rué,side", "time,Rué,sid", "row 11, column C: .*did you mean 'side'"),
    ],
)
def test_a_table_that_is_unclear_names_the_cell(tmp_path, old, new, message):
    with pytest.raises(intergreen.InputError, match=message):
        imported(tmp_path, TABLES.replace(old, new))


def test_swift_times_include_the_yellow(tmp_path):
    result = imported(tmp_path, json.dumps(SWIFT), "j.json")
    junction = result.network.junctions["main"]
    assert (junction.intergreens, junction.groups["c"].min_green) == ({"a": {"b": 4}, "b": {"a": 5}}, 6)
    assert (junction.rules[0].kind, junction.rules[0].edges, junction.rules[0].seconds) == ("offset", ("end", "end"), 1)
    assert result.plans[0].junctions["main"].greens == {"a": ((0, 27),), "b": ((31, 55),), "c": ((5, 28),)}


def test_an_unsafe_plan_is_left_out_with_its_reason(tmp_path):
    result = imported(tmp_path, json.dumps(SWIFT).replace("[31, 58]", "[30, 58]"), "j.json")
    assert (result.plans, "needs 4" in result.skipped["plan 1 of main"]) == ((), True)


def test_limits_are_refused_before_the_work(tmp_path):
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sheet.xml", bytes(101_000_000))
    with pytest.raises(intergreen.InputError, match="unzipped"):
        intergreen.import_files(tmp_path / "bomb.xlsx")
    assert "limit of 600" in imported(tmp_path, UTDF.replace("Cycle Length,2,90", "Cycle Length,2,900")).skipped["2"]


def originals(tmp_path):
    network = imported(tmp_path, json.dumps(SWIFT), "j.json")
    for to, name in (("vissim", "c.sig"), ("controller-xml", "c.xml")):
        intergreen.export(network.network, network.plans[0], tmp_path / name, to=to)
    texts = {"utdf.csv": UTDF, "tables.csv": TABLES, "swift.json": json.dumps(SWIFT, indent=0)}
    files = [tmp_path / "c.sig", tmp_path / "c.xml", SAMPLES / "junction.toml", SAMPLES / "two-routes.toml"]
    return (
        {name: text.encode() for name, text in texts.items()}
        | {f.name: f.read_bytes() for f in files}
        | {"t.xlsx": as_workbook(TABLES)}
    )


def damaged(content, rng):
    start, kind = rng.randrange(len(content)), rng.random()
    numbers = [k for k, byte in enumerate(content) if chr(byte).isdigit()]
    if kind < 0.5:
        start = rng.choice(numbers)
        return (
            content[:start]
            + rng.choice([b"", b"0", b"-1", b"99999", b"1e400", b"nan", b"x", b"7"])
            + content[start + 1 :]
        )
    if kind < 0.8:
        lines = content.splitlines(True)
        lines[rng.randrange(len(lines))] = rng.choice([b"", rng.choice(lines)])
        return b"".join(lines)
    return content[:start] + rng.choice([b"", rng.randbytes(3) + content[start:], content[start + 20 :]])


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["utdf.csv", "tables.csv", "swift.json", "c.sig", "c.xml", "junction.toml", "two-routes.toml", "t.xlsx"]
)
@pytest.mark.thorough
def test_damaged_files_get_a_clear_error_and_never_a_traceback(tmp_path, name):
    content, rng, refused = originals(tmp_path)[name], random.Random(name), 0
    for _ in range(int(os.environ.get("INTERGREEN_DAMAGE", 150))):
        try:
            imported(tmp_path, damaged(content, rng), name).save(tmp_path / "out")
        except intergreen.InputError as error:
            refused += 1
            assert str(error)
    assert refused > 5


def test_starters_work_and_never_overwrite(tmp_path):
    intergreen.write_starter(tmp_path / "j.toml")
    intergreen.write_starter(tmp_path / "w.xlsx")
    for network in (intergreen.read_network(tmp_path / "j.toml"), intergreen.import_files(tmp_path / "w.xlsx").network):
        assert intergreen.design(network).status == "optimal"
    assert command("init", tmp_path / "j.toml").returncode == 2


def test_the_published_schemas_are_current_and_take_our_files(tmp_path):
    schemas = {"network": network_schema(Site), "plan": plan_schema()}
    assert schemas == {name: (ROOT / f"docs/{name}.schema.json").read_text(encoding="utf-8") for name in schemas}
    imported(tmp_path, UTDF).save(tmp_path)
    for path in [*SAMPLES.glob("*.toml"), tmp_path / "network.toml"]:
        jsonschema.validate(tomllib.loads(path.read_text(encoding="utf-8")), json.loads(schemas["network"]))
    jsonschema.validate(json.loads((tmp_path / "plan.json").read_text()), json.loads(schemas["plan"]))
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"groups": {"a": {"min_gren": 5}}}, json.loads(schemas["network"]))


@needs_shared
def test_the_swift_sample_matches_its_independent_figures():
    result = intergreen.import_files(SHARED / "data/swift/junction.json")
    network, plan = result.network, result.plans[0]
    assert intergreen.evaluate(network, plan).junctions["main"].delay == pytest.approx(69.17, abs=0.005)
    theirs = json.loads((SHARED / "data/swift/junction.json").read_text(encoding="utf-8"))["phase_diagram"]
    drawn = [{green["signalgroup"] for green in phase} for phase in theirs[2:] + theirs[:2]]
    assert [set(phase) for phase in intergreen.phases(network, plan)["main"].phases] == drawn
    assert len(intergreen.fewest_phases(network, plan)["main"].phases) <= 6
    best, shortest = (intergreen.design(network, objective=objective) for objective in ("delay", "cycle"))
    assert (best.assessment.delay, best.plan.junctions["main"].cycle) == (pytest.approx(58.854, abs=0.001), 180)
    assert shortest.plan.junctions["main"].cycle == 143


@pytest.mark.slow
@needs_shared
@pytest.mark.parametrize(("name", "signals"), [("bullhead", 8), ("utdf8", 19)])
@pytest.mark.thorough
def test_the_synchro_samples_go_all_the_way(tmp_path, name, signals):
    result = intergreen.import_files(SHARED / f"data/utdf/{name}.csv")
    network = result.network.model_copy(update={"period": 120})
    assert (len(result.plans[0].junctions), result.skipped) == (signals, {})
    assert any("far above capacity" in note for note in result.notes) == (name == "bullhead")
    plan = intergreen.coordinate(result.network, nema=True, moves=100).plan
    config = intergreen.build_scenario(network, result.plans[0], tmp_path, growth=0.3)
    intergreen.export(network, plan, tmp_path / "new.add.xml", to="sumo")
    validation = intergreen.validate(config, [tmp_path / "new.add.xml"], seeds=2, demand_change=0, network=network)
    assert (validation.violations, validation.unchecked) == ((), {})
    intergreen.export(network, plan, tmp_path / "new.csv", to="utdf", source=result.source)
    back = intergreen.import_files(tmp_path / "new.csv")
    assert {n: t.cycle for n, t in back.plans[0].junctions.items()} == {n: t.cycle for n, t in plan.junctions.items()}


@pytest.mark.slow
def test_utdf_gets_the_longer_safety_times_of_an_edited_network(tmp_path):
    data = imported(tmp_path, UTDF).network.model_dump(exclude_unset=True)
    junction = data["junctions"]["1"]
    junction["groups"]["2"] |= {"yellow": 5.5, "min_green": 31}
    for group in "26":
        junction["intergreens"][group] |= dict.fromkeys("48", 9)
    network = intergreen.Network.model_validate(data)
    plan = intergreen.design(network, junction="1", nema=True).plan
    intergreen.export(network, plan, tmp_path / "new.csv", to="utdf", source=tmp_path / "file.csv")
    back = intergreen.import_files(tmp_path / "new.csv")
    own = back.network.junctions["1"]
    assert (own.groups["2"].yellow, own.groups["2"].min_green, own.intergreen("6", "4")) == (5.5, 31, 9)
    assert intergreen.check(network, back.plans[0]) == []


def test_an_import_keeps_another_plan_and_carries_its_source_along(tmp_path):
    (tmp_path / "plan.json").write_text("mine")
    old = imported(tmp_path, UTDF.replace("Up ID", "Up\u00a0ID"))
    old.save(tmp_path)
    assert old.network.corridors
    assert (tmp_path / "plan.replaced-1.json").read_text() == "mine"
    intergreen.import_files(tmp_path / "network.toml").save(tmp_path / "next")
    assert (tmp_path / "next/source.utdf.csv").read_bytes() == (tmp_path / "file.csv").read_bytes()


def test_todays_plan_in_tenths_goes_to_sumo_and_comes_back_from_vissim(tmp_path):
    old = imported(tmp_path, UTDF)
    assert "whole seconds" in intergreen.export(old.network, old.plans[0], tmp_path / "a.xml", to="sumo").notes[0]
    files = intergreen.export(old.network, old.plans[0], tmp_path / "a.sig", to="vissim").files
    assert len(intergreen.import_files(files).plans[0].junctions) == 2
