import json

import pytest
from helpers import lone, plan_of, with_flow

import intergreen
from intergreen.editor.document import Document
from intergreen.editor.requests import Shown
from intergreen.editor.views import Views


@pytest.mark.parametrize(("lost", "word"), [(2, "overloaded"), (8, "no capacity")])
def test_a_delay_that_has_no_figure_is_shown_as_a_word(tmp_path, lost, word):
    network = lone(groups={"a": with_flow(400, start_lost=lost)})
    intergreen.write_plan(tmp_path / "plan.json", network, plan_of(60, a=(0, 5)))
    intergreen.write_network(tmp_path / "network.toml", network)
    document = Document(tmp_path / "network.toml", tmp_path / "plan.json", network)
    view = json.loads(json.dumps(Views(document.shown).of(document.step, Shown()), allow_nan=False))
    assert view["figures"][0]["value"] == view["signals"][0]["delay"]["value"] == word
    assert len(view["signals"][0]["no_capacity"]) == (word == "no capacity")


def test_the_models_figures_and_the_hcms_are_labelled_apart(tmp_path):
    network = lone(groups={"a": with_flow(400)})
    intergreen.write_plan(tmp_path / "plan.json", network, plan_of(60, a=(0, 30)))
    intergreen.write_network(tmp_path / "network.toml", network)
    document = Document(tmp_path / "network.toml", tmp_path / "plan.json", network)
    views = Views(document.shown)
    labels = {figure["label"] for figure in views.of(document.step, Shown())["figures"]}
    assert {"Model delay, s per road user", "Highest model v/c"} <= labels
    assert views.capacity("main")["tables"][0]["title"] == "Capacity by the HCM"
