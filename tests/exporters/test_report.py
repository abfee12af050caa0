import re
import shutil
import subprocess

import pytest
from helpers import SAMPLES, all_foes, lone, plan_of, with_flow
from lxml import html

import intergreen

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
NASTY = "<script>document.title='run'</script> & $x^$"


def two_groups(name="Elm Street", first="a"):
    groups = {first: with_flow(360), "b": with_flow(360)}
    return lone(name=name, groups=groups, intergreens=all_foes(groups, 5))


def cells(page, selector):
    return [[cell.text_content().strip() for cell in row] for row in page.xpath(f"{selector}//tr")]


def test_the_matrix_has_required_and_given_and_the_losers_are_named(tmp_path):
    network, before = two_groups(), plan_of(60, a=(0, 25), b=(30, 55))
    result = intergreen.evaluate(network, plan_of(60, a=(0, 32), b=(39, 55)))
    files = intergreen.write_report(tmp_path / "r.html", result, network, before=before, drawings="png")
    page = html.parse(tmp_path / "r.html")
    assert cells(page, "//table[@class='matrix']")[1:] == [["a", "", "5 / 7"], ["b", "5 / 5", ""]]
    assert [row[1] for row in cells(page, "//h3[.='Who is worse off']/following::table[1]")[1:]] == ["lane b.1"]
    assert len(files) - 1 == len(page.xpath("//svg")) == 2
    assert all(file.read_bytes().startswith(b"\x89PNG") for file in files[1:])


def test_an_unsafe_plan_is_marked_first(tmp_path):
    network = two_groups()
    intergreen.write_report(
        tmp_path / "r.html", intergreen.evaluate(network, plan_of(60, a=(0, 27), b=(30, 55))), network
    )
    page = html.parse(tmp_path / "r.html").getroot()
    assert page.get_element_by_id("verdict").text_content().startswith("Not safe")
    assert cells(page, "//table[@class='matrix']")[1] == ["a", "", "5 / 3 ✗"]


@pytest.mark.slow
def test_the_sample_arterial_improves_and_its_report_has_every_part(tmp_path):
    config = SAMPLES / "arterial/arterial.sumocfg"
    result = intergreen.retime(config, runs=10, lock=["B"])
    result.save(tmp_path)
    assert (result.verdict, result.plan.junctions["B"].cycle) == ("better", 90)
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    page, change = html.fromstring(text), result.comparison.change("delay")
    assert f"from {change.before:.1f} to {change.after:.1f} s" in page.get_element_by_id("verdict").text_content()
    for words in ("95% interval", "Who is worse off", "Change in delay at each", "simulated vehicle", "Assumptions"):
        assert words in text
    assert [len(part.xpath(".//svg")) for part in page.xpath("//section[@id]")] == [3] * len(result.plan.junctions)
    assert not re.findall(r'(?:href|src)="(?!#|data:)', text)

    (corridor,) = intergreen.validate(
        config, [tmp_path / "signals.add.xml"], seeds=2, demand_change=0
    ).corridors.values()
    assert corridor.signals in (("A", "B", "C"), ("C", "B", "A"))
    changes = corridor.changes
    assert changes["delay"].after < changes["delay"].before
    # Trips along the corridor are 0.6 to 1.3 km long, as the arterial is.
    assert 0.6 < changes["stops"].after / changes["stops_per_km"].after < 1.3
    assert 600 < changes["stops"].after * changes["metres_between_stops"].after < 1300


@pytest.mark.skipif(BROWSER is None, reason="there is no Chromium")
def test_in_a_browser_names_stay_text(tmp_path):
    network = two_groups(NASTY, "<img src=x>")
    intergreen.write_report(tmp_path / "r.html", intergreen.design(network), network)
    options = ["--headless", "--no-sandbox", "--disable-background-networking", f"--user-data-dir={tmp_path / 'b'}"]
    line = [BROWSER, *options, "--dump-dom", (tmp_path / "r.html").as_uri()]
    page = html.fromstring(subprocess.run(line, capture_output=True, check=True, encoding="utf-8", timeout=120).stdout)
    assert not page.xpath("//script|//img")
    assert page.xpath("//section/h2")[0].text_content() == NASTY
    assert "<img src=x>" in [text.text_content() for text in page.xpath("//svg//text")]


def test_the_report_keeps_the_formula_and_the_signal_that_were_asked_for(tmp_path):
    network = intergreen.read_network(SAMPLES / "corridor.toml")
    plan = intergreen.coordinate(network, moves=5).plan
    result = intergreen.evaluate(network, plan, junction="Park", formula="webster")
    intergreen.write_report(tmp_path / "r.html", result, network)
    text = html.parse(tmp_path / "r.html").getroot().text_content()
    assert f"delay is {result.junctions['Park'].delay:.1f} s a vehicle" in text
    assert "Webster's formula" in text
    assert "Market" not in text
