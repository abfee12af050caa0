"""The clearance worksheet and the survey that comes back on it. Required times are worked out by hand."""

import pytest
from forms import worksheet_rows
from helpers import SAMPLES, all_foes, lone, plan_of
from openpyxl import load_workbook

import intergreen
from designer.model.standard import built_in
from designer.standards.national import under_standard
from designer.standards.survey import SurveyRow, rows_by_signal, surveyed_network
from exporters.sheets.forms.survey_table import read_survey

IMPORTED = intergreen.import_files(SAMPLES / "synchro.csv")
NETWORK, (PLAN,) = IMPORTED.network, IMPORTED.plans
SURVEY = "signal,phase,movement,speed,grade,width,crossing\n1,2,,45,-4,160,98\n1,5,EBL,,,127,\n"


def audited(folder, survey=None, network=NETWORK):
    path = folder / "worksheet.xlsx"
    fitness = intergreen.audit(network, PLAN, standard="us", junction="1", survey=survey, worksheet=path)
    return fitness, worksheet_rows(load_workbook(path).active)


def table(folder, text):
    (folder / "survey.csv").write_text(text, encoding="utf-8")
    return folder / "survey.csv"


def values(row, *headings):
    return [row[heading].value for heading in headings]


def test_surveyed_values_give_the_required_times_and_the_checks_faults(tmp_path):
    fitness, rows = audited(tmp_path, table(tmp_path, SURVEY))
    through, left = rows["1", "2", "EB through"], rows["1", "5", "EB left"]
    assert values(through, "speed (mph)", "grade (%)", "width (ft)", "crossing (ft)") == [45, -4, 160, 98]
    assert {cell.value for heading, cell in through.items() if heading.startswith("source")} == {"surveyed"}
    # 1 + 1.47 * 52 / (20 - 64.4 * 0.04) = 5.39, and (160 + 20) / (1.47 * 52) - 1 = 1.35.
    assert values(through, "existing yellow (s)", "required yellow (s)", "required red (s)") == [4.3, 5.4, 1.4]
    # The turn has its approach's speed and grade: 1 + 1.47 * 40 / 17.42 = 4.37, and (127 + 20) / (1.47 * 20) - 1 = 4.
    assert values(left, "existing red (s)", "required yellow (s)", "required red (s)") == [2, 4.4, 4]
    assert left["existing is short of"].value == "yellow, red" and left["existing red (s)"].font.b
    messages = [fault.message for fault in fitness.violations]
    assert (
        "phase 2 has 4.3 s of yellow, but needs 5.4 s" in messages
        and "phase 2 has 0 s of walk, but needs 7 s" in messages
    )
    # The sample has speeds, but no lane widths.
    assert values(rows["1", "6", "WB through"], "source of speed", "source of width") == ["file", "assumed"]


def test_a_standard_gives_a_plan_the_surveyed_times_and_its_file_keeps_the_survey(tmp_path):
    surveyed = surveyed_network(NETWORK, read_survey(table(tmp_path, SURVEY), built_in("us")))
    intergreen.write_network(tmp_path / "network.toml", surveyed)
    junction = under_standard(intergreen.read_network(tmp_path / "network.toml"), built_in("us")).junctions["1"]
    assert (junction.groups["5"].yellow, junction.intergreen("5", "6")) == (4.4, 8.4)
    # 98 ft at 3.5 ft/s take 28 s, which the pedestrian clearance shares with the yellow and the red.
    assert 28 <= junction.groups["2"].walk_clearance + junction.intergreen("2", "4") < 29


def test_the_worksheet_is_its_own_survey_and_keeps_what_was_entered(tmp_path):
    _, rows = audited(tmp_path)
    row = rows["1", "2", "EB through"]
    assert row["speed (mph)"].protection.locked and not row["surveyed speed (mph)"].protection.locked
    row["surveyed speed (mph)"].value, row["surveyed grade (%)"].value = 45, "-4%"
    row["speed (mph)"].parent.parent.save(tmp_path / "worksheet.xlsx")
    for _ in range(2):
        _, rows = audited(tmp_path, tmp_path / "worksheet.xlsx")
        assert values(rows["1", "2", "EB through"], "required yellow (s)", "surveyed grade (%)") == [5.4, -4]


def test_a_plan_under_its_standard_is_not_given_the_surveys_longer_times_unseen(tmp_path):
    network = under_standard(NETWORK, built_in("us"))
    _, rows = audited(tmp_path, table(tmp_path, SURVEY), network)
    assert rows["1", "2", "EB through"]["existing yellow (s)"].value == network.junctions["1"].groups["2"].yellow < 5.4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("signal,phase,speed\n7,2,45", "row 2: there is no signal '7'"),
        ("signal,phase,speed\n1,3,45", "row 2: this signal has no phase '3'"),
        ("signal,phase,speed\n1,2,45\n1,5,40", "row 3: the speed of EB differs from that in row 2"),
        ("signal,phase,movement,width\n1,2,NB left,45", "phase 2 has EB"),
        ("signal,phase,grade\n1,2,-0.04", "column C: the grade -0.04 may mean -4%"),
        ("signal,phase,speed\n1,2,450", "the speed is 450; give 3 to 124 mph"),
        ("signal,phase,speed,widht\n1,2,45,80", "the heading 'widht' is not known"),
        ("signal,phase,speed\n1,2,", "no surveyed value is filled in"),
        ("a,b\n1,2", "no row has the headings of a survey"),
    ],
)
def test_a_survey_that_cannot_be_used_says_where_and_why(tmp_path, text, message):
    with pytest.raises(intergreen.InputError, match=message):
        audited(tmp_path, table(tmp_path, text))
    assert not (tmp_path / "worksheet.xlsx").exists()


def test_units_may_stand_in_a_heading_or_a_cell(tmp_path):
    (row,) = read_survey(table(tmp_path, "Phase;Speed (km/h);Width;Crossing m\n2;60;100 ft;12,5"), built_in("us"))
    assert row.values == {"speed": 60, "width": 30.48, "crossing": 12.5}


def test_an_id_that_is_one_signals_and_another_agencys_is_not_guessed():
    ids = {"8": "11", "9": "8"}
    assert list(rows_by_signal([SurveyRow("row 2", "8", "8", "2", False, "", {})], ids)) == ["9"]
    with pytest.raises(intergreen.InputError, match="the agency's id of signal 9"):
        rows_by_signal([SurveyRow("row 2", "8", "", "2", False, "", {})], ids)


def test_a_surveyed_speed_holds_at_only_one_of_a_controllers_two_intersections(tmp_path):
    def path(group, x):
        shape = f"{x},-10 {x},10"
        return {"group": group, "turn": "through", "road": group, "node": str(x), "speed": 72.4, "shape": shape}

    groups = {"ramp": {}, "frontage": {}}
    network = lone(groups=groups, intergreens=all_foes(groups, 5), paths=[path("frontage", 90), path("ramp", 0)])
    survey, plan = table(tmp_path, "movement,speed\nNB/east through,25"), plan_of(60, ramp=(0, 20), frontage=(30, 50))
    intergreen.audit(network, plan, standard="us", survey=survey, worksheet=tmp_path / "w.xlsx")
    rows = worksheet_rows(load_workbook(tmp_path / "w.xlsx").active)
    speeds = {movement: row["speed (mph)"].value for (_, _, movement), row in rows.items()}
    assert speeds == {"NB/west through": 45, "NB/east through": 25}
    with pytest.raises(intergreen.InputError, match="has NB/east through and NB/west through; name one"):
        intergreen.audit(network, plan, standard="us", survey=table(tmp_path, "movement,speed\nNBT,25"))


def test_a_width_that_follows_from_the_lanes_is_called_an_estimate(tmp_path):
    junction = NETWORK.junctions["1"]
    legs = {name: leg.model_copy(update={"width": 15}) for name, leg in junction.legs.items()}
    junctions = NETWORK.junctions | {"1": junction.model_copy(update={"legs": legs})}
    _, rows = audited(tmp_path, network=NETWORK.model_copy(update={"junctions": junctions}))
    assert values(rows["1", "6", "WB through"], "source of speed", "source of width") == ["file", "estimated"]
