import pytest
from helpers import ROOT, SAMPLES, lone

import intergreen

MATRIX = "from,A,B\nA,,5\nB,5,\n"


def imported(folder, *tables, network=()):
    for k, text in enumerate(tables):
        (folder / f"{k}.csv").write_text(text, encoding="utf-8")
    return intergreen.import_files([*network, *(folder / f"{k}.csv" for k in range(len(tables)))])


def flow_of_a(result):
    return sum(m.flow for m in result.network.junctions["main"].movements.values() if m.group == "A")


def quarters(*rows):
    return "time,A\n" + "".join(f"{time},{count}\n" for time, count in rows)


NOON = ("11:45-12:00 PM", "12:00-12:15 PM", "12:15-12:30 PM", "12:30-12:45 PM", "12:45-1:00 PM", "1:00-1:15 PM")


@pytest.mark.parametrize(
    ("counts", "flow"),
    [
        ("group,flow\nA,300\n", 300),
        ("group,count (per 15 min)\nA,150\n", 600),
        ("group,count\uff08per 15 min\uff09\nA,150\n", 600),
        ("time,group,flow\n16:00-18:00,A,1200\n", 600),
        ("time,group,flow\n7:00-7:14,A,120\n", 480),
        ("time,group,flow\n2026-03-02 07:00,A,120\n2026-03-02 08:00,A,90\n", 120),
        (quarters(*zip(NOON, (1, 2, 100, 200, 300, 400), strict=True)), 4 * 400),
        (quarters(("16:00", 100), ("16:15", 150)), 4 * 150),
        (quarters(("23:00-23:30", 1), ("23:30-00:00", 20), ("00:00-00:30", 30)), 50),
    ],
)
def test_counts_become_flows_an_hour(tmp_path, counts, flow):
    assert flow_of_a(imported(tmp_path, MATRIX, counts)) == flow


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        (["group,flow\nA,900\n", "group,flow\nA,200\n"], "second count"),
        ([quarters(("7:00-7:15", 120), ("8:00-8:15", 100))], "no whole hour"),
        ([quarters(("7:00-7:15", 120), ("7:15-8:00", 100))], "another interval length"),
    ],
)
def test_counts_that_are_unclear_are_refused(tmp_path, tables, cause):
    with pytest.raises(intergreen.InputError, match=cause):
        imported(tmp_path, MATRIX, *tables)


def test_a_network_with_trips_takes_no_counts(tmp_path):
    with pytest.raises(intergreen.InputError, match="trips"):
        imported(tmp_path, "group,flow\nshort,500\n", network=[SAMPLES / "two-routes.toml"])


def test_likely_slips_get_a_note(tmp_path):
    groups, gap = "group,lanes,saturation flow\nA,2,3600\nB,1,1800\n", "time,A,B\n7:00,10,1\n7:30,,1\n"
    notes = " ".join(imported(tmp_path, groups, MATRIX.replace("5", "1"), gap).notes)
    for words in ("for each of its lanes", "missing at 7:30", "shorter than the yellow"):
        assert words in notes.replace("07:30", "7:30")


def test_on_their_own_lights_cyclists_count_whole(tmp_path):
    assert flow_of_a(imported(tmp_path, "group,mode\nA,cyclist\nB,car\n", MATRIX, "group,bicycle\nA,400\n")) == 400
    groups = {name: {"mode": name, "queues": [{"flow": {"bicycle": 400}}]} for name in ("cyclist", "car")}
    assert [queue.flow for queue in lone(groups=groups).junctions["main"].queues.values()] == [400, 80]


def test_feet_are_feet_in_any_brackets(tmp_path):
    def storage(heading, length):
        network = imported(tmp_path, f"group,flow,{heading}\nA,9,{length}\nB,9,{length}\n", MATRIX).network
        return network.junctions["main"].queues["A.1"].storage

    assert storage("storage\uff08ft\uff09", 250) == storage("storage (ft)", 250) == storage("storage", 76.2)


@pytest.mark.parametrize(
    "counts",
    [
        "from,to,car,truck\nwest,east,300,40\n",
        "Time,EBT cars,EBT trucks\n8:00-9:00,300,40\n9:00-10:00,100,90\n",
    ],
)
def test_counts_by_class_keep_their_vehicles_and_plain_counts_drop_old_classes(tmp_path, counts):
    def eastbound(result):
        movement = result.network.junctions["main"].movements["w"]
        return movement.mix.vehicles(movement.flow) if movement.mix else movement.flow

    result = imported(tmp_path, counts, network=[ROOT / "tests/data/junctions/forgotten-row.toml"])
    assert eastbound(result) == pytest.approx({"car": 300, "truck": 40})
    result.save(tmp_path / "out")
    assert eastbound(imported(tmp_path, "movement,flow\nw,200\n", network=[tmp_path / "out/network.toml"])) == 200
