"""Messages use the trade's words, in the reader's dialect."""

import ast
import json
import re

import pytest
from helpers import ROOT, SAMPLES, command

import intergreen
from designer.model.wording.dialect import Dialect
from designer.model.wording.notes import Note, of_kind
from designer.safety.plans import Violation
from designer.standards.audit import Fitness
from simulation.street import scenario_only

RETIRED = re.compile(
    r"\b(?:(?:un)?mend(?:s|ed|ing)?|kept reds?|unfit|as far as checked|barred|foes?|on foot|(?:old|new) programs"
    r"|(?:fresh|random|on|same) seeds|veto(?:ed)?|least greens?)\b",
    re.IGNORECASE,
)
# A status of the JSON, and the names of constraints, which only a saved MILP shows.
NO_MESSAGES = ("fit as far as checked", "foes apart ")


def sentences(source):
    """The strings of several words, without docstrings."""
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    strings = (node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
    return [text for text in strings if isinstance(text, str) and " " in text and text not in NO_MESSAGES]


def test_no_message_has_a_word_that_engineers_had_to_guess_at():
    files = [
        f for package in ("designer", "exporters", "simulation", "intergreen") for f in (ROOT / package).rglob("*.py")
    ]
    sources = {file: source for file in files if RETIRED.search(source := file.read_text(encoding="utf-8"))}
    assert len(files) > 100
    assert [(f.name, text) for f, source in sources.items() for text in sentences(source) if RETIRED.search(text)] == []


def shown_in(page):
    """A script's strings of several words; a template's text, and the like strings in its tags and expressions."""
    source = page.read_text(encoding="utf-8")
    source = re.sub(r"(?s){#.*?#}|<!--.*?-->|/\*.*?\*/|(?<!\S)//[^\n]*", "", source)
    code = r"(?s){{.*?}}|{%.*?%}|<[^<>]*>"
    is_script = page.suffix == ".js"
    strings = [
        re.sub(r"\${.*?}", "", text)
        for part in ([source] if is_script else re.findall(code, source))
        for _, text in re.findall(r"""(["'`])(.*?)\1""", part)
    ]
    return [text for text in strings if " " in text] + ([] if is_script else re.split(code, source))


def test_no_template_or_script_shows_such_a_word(tmp_path):
    folders = (ROOT / "exporters/report/templates", ROOT / "intergreen/editor/page")
    pages = [page for folder in folders for page in folder.iterdir() if page.suffix in (".html", ".js")]
    planted = {
        "a.js": 'const barred = on("mend", `${barred} is unfit`); // its foes',
        "b.html": '<p id="mend">{{ veto or "no kept red" }}People on foot</p>{# its foes #}',
    }
    for name, text in planted.items():
        (tmp_path / name).write_text(text)
    found = [
        (p.name, w) for p in (*pages, *map(tmp_path.joinpath, planted)) for w in RETIRED.findall("|".join(shown_in(p)))
    ]
    assert len(pages) > 20 and found == [("a.js", "unfit"), ("b.html", "kept red"), ("b.html", "on foot")]


@pytest.mark.parametrize(
    ("ours", "american"),
    [
        (
            "intergreen: group 8 starts 5 s after group 2 ends",
            "yellow and red clearance: phase 8 starts 5 s after phase 2 ends",
        ),
        ("Groups 2 and 6 have no intergreens.", "Phases 2 and 6 have no yellow and red clearances."),
        ("group NBL gives way to group 6 at a junction", "group NBL yields to phase 6 at an intersection"),
        ("yellow, intergreen at signal 1", "yellow, yellow and red clearance at signal 1"),
        ("lane group 2 at Apache Junction", None),
        ("run intergreen check junction.toml with --junction 'junction', or Intergreen on my/intergreens", None),
    ],
)
def test_american_terms_replace_ours_but_not_names_keys_or_commands(ours, american):
    assert Dialect(is_north_american=True, has_phases=True).say(ours) == (american or ours)
    assert Dialect().say(ours) == ours


def test_a_note_keeps_its_kind_in_another_dialect():
    notes = Dialect(is_north_american=True).notes([Note("intergreens", "unchecked"), "kerb"])
    assert of_kind(notes, "unchecked") == ["yellow and red clearances"]


def test_a_group_is_called_a_phase_only_where_it_has_that_phases_number():
    junction = intergreen.import_files([SAMPLES / "synchro.csv"]).network.junctions["1"]
    swapped = junction.model_copy(update={"nema": junction.nema | {2: junction.nema[4], 4: junction.nema[2]}})
    assert [Dialect.at([own]).say("group 2") for own in (junction, swapped)] == ["phase 2", "group 2"]


def test_a_synchro_file_is_imported_checked_and_exported_in_american_terms(tmp_path):
    files = tmp_path / "network.toml", tmp_path / "plan.json"
    runs = [
        command("import", SAMPLES / "synchro.csv", "-o", tmp_path),
        command("check", *files, "--standard", "us"),
        command("export", *files, "--to", "utdf", "-o", tmp_path / "back.csv"),
    ]
    said = " ".join(" ".join(run.stdout + run.stderr for run in runs).replace(str(tmp_path), "").split())
    assert [run.returncode for run in runs] == [0, 1, 0] and re.search(
        r"phase \d has [\d.]+ s of yellow, but needs", said
    )
    assert re.findall(r"groups? \d|intergreen[s:]|gives? way|junction|km/h|\d m\b|kerb", said) == []


@pytest.mark.slow
def test_a_layout_of_a_synchro_node_names_its_legs_in_american_terms(tmp_path):
    command("import", SAMPLES / "synchro.csv", "-o", tmp_path)
    said = command("layout", tmp_path / "network.toml", "--junction", "1", "--keep", "arrows", "--time-limit", 3).stdout
    assert re.search(r"Oak Avenue south +proposed +east \+ north \+ west", said)
    assert re.findall(r"to \d{4}|kerb|junction|today", said) == []


def test_the_notes_on_a_scenario_from_synchro_are_in_american_terms(tmp_path, monkeypatch):
    def noting(*arguments):
        arguments[-1].append("the junction has no intergreens")
        return built(*arguments)

    built = scenario_only.scenario_of
    monkeypatch.setattr(scenario_only, "scenario_of", noting)
    said = command("scenario", SAMPLES / "synchro.csv", "-o", tmp_path).stdout
    assert "Note: the intersection has no yellow and red clearances." in said


def test_the_verdict_on_a_standard_claims_only_the_rules_that_were_checked():
    gap = ("yellow of group 1: no grade is given",)
    assert Fitness("us", ("a",), unchecked={"a": gap}).summary == (
        "The signal meets the standard us in every rule that was checked."
    )
    assert Fitness("de", tuple("abc"), (Violation("c", "yellow", (), None, ""),)).summary == (
        "Of 3 signals, 2 meet the standard de and 1 does not meet the standard de."
    )


@pytest.mark.slow
def test_the_notes_of_validate_are_in_american_terms(tmp_path):
    imported = intergreen.import_files(SAMPLES / "synchro.csv", standard="us")
    config = intergreen.build_scenario(imported.network.model_copy(update={"period": 120}), imported.plans[0], tmp_path)
    line = ("--network", tmp_path / "scenario.toml", "--seeds", 2, "--demand-change", 0, "--workers", 1, "--json")
    notes = " ".join(json.loads(command("validate", config, config, *line).stdout)["notes"])
    assert "yellow and red clearances" in notes and "intergreens" not in notes
