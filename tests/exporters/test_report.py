import re

import pytest
from helpers import SAMPLES, all_foes, lone, plan_of, with_flow
from lxml import html
from scenarios import short_arterial

import intergreen
from designer.model.wording.names import merged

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
    assert [cells(page, f"//table[@id='{side}']")[1][0] for side in ("gaining", "losing")] == ["lane a.1", "lane b.1"]
    assert [file.name for file in files[1:]] == ["001-main-timing.png", "002-main-phases.png"]
    assert all(file.read_bytes().startswith(b"\x89PNG") for file in files[1:])


def test_foes_that_a_rule_lets_start_together_are_marked_as_in_the_timing_sheet(tmp_path):
    groups, rule = {"a": with_flow(360), "b": with_flow(360)}, {"kind": "together-or-apart", "groups": ["a", "b"]}
    network = lone(groups=groups, intergreens=all_foes(groups, 5), rules=[rule])
    result = intergreen.evaluate(network, plan_of(60, a=(0, 30), b=(0, 25)))
    intergreen.write_report(tmp_path / "r.html", result, network)
    page = html.parse(tmp_path / "r.html").getroot()
    assert len(page.xpath("//table[@class='matrix']//td[@class='permitted']")) == 2
    assert "may be green together" in page.text_content()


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
    config = short_arterial(tmp_path)
    result = intergreen.retime(config, runs=10, lock=["B"])
    result.save(tmp_path)
    assert (result.verdict, result.plan.junctions["B"].cycle) == ("better", 90)
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    page, change = html.fromstring(text), result.comparison.change("delay")
    assert f"from {change.before:.1f} to {change.after:.1f} s" in page.get_element_by_id("verdict").text_content()
    for words in (
        "95% interval",
        "Who gains and who loses",
        "lowest so far",
        "Change in delay at each",
        "simulated vehicle",
        "Assumptions",
    ):
        assert words in text
    assert [len(part.xpath(".//figure")) for part in page.xpath("//section[@id]")] == [2] * len(result.plan.junctions)
    assert page.xpath("//section[@id='signal-2']/h2/text()") == ["Birch Rd & Main St (B)"]
    key = [row[0] for row in cells(page, "//section[@id='signal-1']/table[1]")]
    assert {"3 Main St westbound left", "7 Ash Rd north crossing"} <= set(key)
    assert all(re.fullmatch(r"\w+ (St|Rd) \w+bound", row[1]) for row in cells(page, "//table[@id='gaining']")[1:])
    assert text.count("Measured in SUMO over the whole period") == 1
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


@pytest.mark.slow
def test_in_a_browser_names_stay_text(page, tmp_path):
    network = two_groups(NASTY, "<img src=x>")
    intergreen.write_report(tmp_path / "r.html", intergreen.design(network), network)
    page.goto((tmp_path / "r.html").as_uri())
    assert page.locator("script, img").count() == 0
    assert page.locator("#signal-1 h2").inner_text() == NASTY
    assert "<img src=x>" in page.locator("svg text").all_text_contents()
    assert "<img src=x>" in page.locator(".timing b").all_text_contents()


def test_old_stands_beside_new_with_what_changed(tmp_path):
    groups = {"NBT": with_flow(360), "people": {"mode": "pedestrian"}}
    network = lone(groups=groups, intergreens=all_foes(groups, 5))
    result = intergreen.evaluate(network, plan_of(80, 7, NBT=(0, 60), people=(65, 75)))
    intergreen.write_report(tmp_path / "r.html", result, network, before=plan_of(60, NBT=(0, 30), people=(35, 55)))
    page = html.parse(tmp_path / "r.html")
    assert page.xpath("//ul[@class='changes']/li/text()") == [
        "The cycle goes from 60 to 80 s; the offset goes from 0 to 7 s; the phases keep their order.",
        "More green for group NBT: from 50% to 75% of the cycle.",
        "Less green for group people: from 33% to 12% of the cycle.",
        "The longest pedestrian wait goes from 40 to 70 s.",
    ]
    assert cells(page, "//table[contains(@class, 'timing')]")[2][::2] == [
        "NBT northbound through",
        "0\u201330",
        "0\u201360",
    ]
    assert cells(page, "//table[@id='road-users']")[1] == ["Pedestrians: longest wait", "40", "70", "worse"]


def test_the_same_result_is_the_same_file(tmp_path):
    network = intergreen.read_network(SAMPLES / "junction.toml")
    result = intergreen.design(network)
    first, second = (
        intergreen.write_report(tmp_path / own / "r.html", result, network, drawings="svg") for own in "ab"
    )
    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in second]
    assert "clipPath" in first[0].read_text(encoding="utf-8")


def test_notes_that_signals_share_are_said_once():
    notes = ["signal A: it is dark", "other", "signal B: it is dark", "signal C: it is not", "other"]
    assert merged(notes) == ["signals A and B: it is dark", "other", "signal C: it is not"]


def test_the_report_keeps_the_formula_and_the_signal_that_were_asked_for(tmp_path):
    network = intergreen.read_network(SAMPLES / "corridor.toml")
    plan = intergreen.coordinate(network, moves=5).plan
    result = intergreen.evaluate(network, plan, junction="Park", formula="webster")
    intergreen.write_report(tmp_path / "r.html", result, network)
    text = html.parse(tmp_path / "r.html").getroot().text_content()
    assert f"delay is {result.junctions['Park'].delay:.2f} s per road user" in text
    assert "Webster's formula" in text
    assert "Market" not in text


@pytest.mark.parametrize("corrections", [[], ["groups a and b meet, so they were given an intergreen"]])
def test_the_first_page_says_where_the_files_rules_were_corrected(tmp_path, corrections):
    groups = {"a": with_flow(360), "b": with_flow(360)}
    network = lone(groups=groups, intergreens=all_foes(groups, 5), corrections=corrections)
    result = intergreen.evaluate(network, plan_of(60, a=(0, 25), b=(30, 55)))
    intergreen.write_report(tmp_path / "r.html", result, network)
    links = html.parse(tmp_path / "r.html").xpath(
        "//p[@id='corrected']/a[@href=concat('#', //h2[.='Assumptions']/@id)]"
    )
    assert len(links) == len(corrections)
