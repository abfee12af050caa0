"""What a command prints fits a screen or two, ends with its verdict, and has the report's figures."""

import pytest
from helpers import SAMPLES, command
from lxml import html
from scenarios import short_arterial

import intergreen
from designer.safety.plans import Violation
from designer.safety.wording import violation_summary


@pytest.fixture(scope="module")
def retimed(tmp_path_factory):
    """The middle one of three signals breaks the standard and is locked, so it is left out."""
    folder = tmp_path_factory.mktemp("retimed")
    options = ("--runs", 10, "--workers", 1, "--standard", "us", "--lock", "B")
    said = command("retime", short_arterial(folder), "-o", folder / "out", *options).stdout
    return said, html.parse(folder / "out/report.html").getroot()


def cells(table):
    return [[cell.text_content() for cell in row] for row in table.findall("tr")]


@pytest.mark.slow
def test_a_retiming_ends_with_the_reports_verdict_after_its_bad_news(retimed):
    said, page = retimed
    lines = said.splitlines()
    assert lines[-1] == page.find_class("headline")[0].text_content() and len(lines) < 60
    _, _, _, before, after, _ = cells(page.get_element_by_id("losing"))[1]
    for words in (
        f"from {before} to {after} s",
        "longest pedestrian wait",
        "Left out, signal B",
        "Not checked: yellow",
    ):
        assert words in said


@pytest.mark.slow
def test_no_band_is_claimed_through_a_signal_that_is_left_out(retimed):
    page = retimed[1]
    assert "Birch Rd & Main St (B)" in page.find_class("passes")[0].text_content() and not page.find_class("bands")
    assert "Birch Rd & Main St (B)" in page.get_element_by_id("broken").text_content()
    assert "No rule is broken" not in page.text_content()


def test_evaluate_gives_several_signals_a_row_each_and_ends_with_its_verdict(tmp_path):
    intergreen.import_files(SAMPLES / "synchro.csv").save(tmp_path)
    lines = command("evaluate", tmp_path / "network.toml", tmp_path / "plan.json").stdout.splitlines()
    assert len(lines) < 40 and lines[-1].endswith("plan.json meets every safety rule in its network file.")


def test_many_faults_are_summed_up_by_signal_and_rule_with_the_worst_of_each():
    faults = [Violation(s, "yellow", (str(g),), None, f"needs {g}", 3, g) for s in "AB" for g in range(4, 20)]
    assert len(violation_summary(None, faults[:30])) == 30
    first, _, last = violation_summary(None, faults)
    assert first == "signal A, yellow: needs 19; also groups 4, 5, 6, 7, 8, 9 and 9 more" and "all 32" in last
