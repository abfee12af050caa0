"""Files that are too large, too deep or subtly broken. Several were found by mutating good ones at random."""

import gzip

import pytest
from helpers import SAMPLES, all_foes, edited, lone, plan_of, with_flow
from lxml import etree
from scenarios import NS, program
from typer.testing import CliRunner

import intergreen
from exporters.common import safe_xml
from exporters.sumo.read.programs import read_programs
from intergreen import InputError
from intergreen.cli import app


@pytest.mark.parametrize("key", ["a." * 25000 + "a = 1", "[" + '"a" . ' * 99 + "b]", "x = {" + "'a'." * 99 + "b = 1}"])
def test_a_toml_key_of_very_many_parts_is_refused(tmp_path, key):
    (tmp_path / "dots.toml").write_text(key)
    with pytest.raises(InputError, match="more than 50 parts"):
        intergreen.import_files(tmp_path / "dots.toml")


def test_xml_that_unzips_beyond_reason_is_refused_unread(tmp_path):
    (tmp_path / "a.xml").write_bytes(gzip.compress(b"<additional>" + b"<a/>" * 5_000_000 + b"</additional>"))
    with pytest.raises(InputError, match="unzips to over 300 times"):
        safe_xml.root_of(tmp_path / "a.xml")


@pytest.mark.parametrize("zipped", [False, True])
def test_sumos_files_have_a_larger_limit_than_others_and_memory_has_one_too(tmp_path, monkeypatch, zipped):
    content, path = b"<a><b>" + b"<c/>" * 1000 + b"</b></a>", tmp_path / "a.xml"
    path.write_bytes(gzip.compress(content) if zipped else content)
    monkeypatch.setattr(safe_xml, "LARGEST_FILE", 2000)
    assert sum(1 for _ in safe_xml.stream(path, "c")) == 1000
    with pytest.raises(InputError, match="larger than"):
        safe_xml.read_tree(path)
    monkeypatch.setattr(safe_xml, "_MOST_HELD", 500)
    with pytest.raises(InputError, match="holds more than 500"):
        list(safe_xml.stream(path, "c"))


@pytest.mark.parametrize("to", ["vissim", "controller-xml", "sumo", "sumo-actuated", "svg"])
def test_a_control_character_in_a_name_leaves_xml_well_formed(tmp_path, to):
    names = ["north\vleft\x01", "east"]
    network = lone(name="Mill\vRoad", groups={name: with_flow(300) for name in names}, intergreens=all_foes(names, 5))
    if to == "sumo-actuated":
        heads = [{"group": name, "links": [[f"in{k}_0", f"out{k}_0"]]} for k, name in enumerate(names)]
        network = edited(network, heads=heads)
    plan, path = plan_of(60, **dict(zip(names, [(0, 25), (30, 55)], strict=True))), tmp_path / "out.svg"
    if to == "svg":
        intergreen.save_drawing(path, intergreen.timing_drawing(network, plan))
    else:
        intergreen.export(network, plan, path, to=to)
    assert len(etree.parse(path).getroot())
    assert to.startswith("sumo") or "north?left?" in path.read_text(encoding="utf-8")


def test_a_vissim_command_with_an_unknown_display_is_an_error(tmp_path):
    network = lone(groups={name: with_flow(300) for name in "ab"}, intergreens=all_foes("ab", 5))
    intergreen.export(network, plan_of(60, a=(0, 25), b=(30, 55)), path := tmp_path / "a.sig", to="vissim")
    path.write_text(path.read_text().replace('<cmd display="3"', '<cmd display="77"', 1))
    with pytest.raises(InputError, match="no signal display '77'"):
        intergreen.import_files(path)


def test_a_phase_shorter_than_sumos_clock_is_an_error(tmp_path):
    (tmp_path / "a.xml").write_text(f"<additional>{program(('1e-320', NS))}</additional>")
    with pytest.raises(InputError, match="a phase lasts"):
        read_programs([tmp_path / "a.xml"])


def test_a_vanishing_saturation_flow_leaves_its_signal_out(tmp_path):
    lines = (SAMPLES / "synchro.csv").read_text().splitlines()
    row = next(k for k, line in enumerate(lines) if line.startswith("SatFlow,"))
    lines[row] = ",".join(cell if k < 2 or not cell else "1e-320" for k, cell in enumerate(lines[row].split(",")))
    (tmp_path / "u.csv").write_text("\n".join(lines))
    assert "SatFlow" in intergreen.import_files(tmp_path / "u.csv").skipped["1"]


def test_a_vanishing_cycle_leaves_its_signal_out(tmp_path):
    text = (SAMPLES / "synchro.csv").read_text().replace("Cycle Length,1,90", "Cycle Length,1,1e-320")
    (tmp_path / "u.csv").write_text(text)
    assert "no cycle" in intergreen.import_files(tmp_path / "u.csv").skipped["1"]


@pytest.mark.parametrize("place", ["configuration", "output"])
def test_a_name_too_long_for_the_file_system_is_exit_2(tmp_path, place):
    (tmp_path / "s.sumocfg").write_text(f'<configuration><net-file value="{"9" * 400}"/></configuration>')
    line = ["retime", tmp_path / "s.sumocfg"]
    if place == "output":
        line = ["design", SAMPLES / "t-junction.toml", "-o", tmp_path / ("9" * 400)]
    done = CliRunner().invoke(app, list(map(str, line)), catch_exceptions=False)
    assert (done.exit_code, done.stderr.startswith("error: ")) == (2, True)
