"""Ctrl-C at a chosen point of a search."""

import itertools
import json
import random
import signal
import threading

import pulp  # noqa: F401  # isort: skip  # before highspy
import highspy
import pytest
from helpers import SAMPLES, lone, with_flow
from scenarios import crossroads, two_phases
from typer.testing import CliRunner

import intergreen
from designer.junction.branching import orders, tension
from designer.junction.problem import Problem
from designer.layout.formulation import LayoutMilp
from designer.search.annealing import SimulatedAnnealing
from designer.solvers import interrupts
from intergreen.cli import app


@pytest.fixture(autouse=True)
def _hears_ctrl_c(monkeypatch):
    monkeypatch.setattr(interrupts, "_GRACE", 3)  # for a slow machine
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def hard(tmp_path):
    rng, names = random.Random(1), [f"g{k}" for k in range(30)]
    intergreens = {name: {} for name in names}
    for a, b in itertools.combinations(names, 2):
        if rng.random() < 0.3:
            intergreens[a][b], intergreens[b][a] = rng.randint(3, 7), rng.randint(3, 7)
    groups = {name: with_flow(rng.randint(60, 200)) for name in names}
    network = lone(cycle={"min": 140, "max": 141}, groups=groups, intergreens=intergreens)
    intergreen.write_network(tmp_path / "hard.toml", network)
    return tmp_path / "hard.toml"


def ctrl_c_once():
    sent = []

    def send(*_):
        if not sent:
            sent.append(True)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    return send


def after_call(monkeypatch, owner, name, when=lambda *arguments: True):
    real, send = getattr(owner, name), ctrl_c_once()

    def call(*arguments):
        result = real(*arguments)
        if when(*arguments):
            send()
        return result

    monkeypatch.setattr(owner, name, call)


def interrupted(*arguments):
    done = CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False)
    assert (done.exit_code, "best found so far" in done.stderr) == (130, True)
    return json.loads(done.stdout)


def assert_safe(network_file, plan_file):
    network = intergreen.read_network(network_file)
    assert intergreen.check(network, intergreen.read_plan(plan_file, network)) == []


@pytest.mark.slow
def test_highs_is_stopped_and_its_best_plan_saved(hard, monkeypatch):
    real, send, statuses = highspy.Highs.run, ctrl_c_once(), []

    def run(highs):
        highs.cbMipImprovingSolution.subscribe(send)
        real(highs)
        statuses.append(highs.getModelStatus())

    monkeypatch.setattr(highspy.Highs, "run", run)
    plan = hard.with_name("plan.json")
    assert interrupted("design", hard, "--continuous", "--time-limit", 9999, "-o", plan)["status"] == "feasible"
    assert statuses[0] == highspy.HighsModelStatus.kInterrupt
    assert_safe(hard, plan)


@pytest.mark.slow
@pytest.mark.parametrize("as_command", [True, False])
def test_the_compiled_search_is_stopped_and_a_library_call_raises(hard, monkeypatch, as_command):
    real, send = orders.search, ctrl_c_once()

    def search(case, cutoff, gains, nodes, *rest):
        if nodes > 1000:
            threading.Timer(0.5, send).start()
        return real(case, cutoff, gains, nodes if nodes < 1000 else 10**12, *rest)

    monkeypatch.setattr(orders, "search", search)
    monkeypatch.setattr(interrupts, "_GRACE", 0)
    if as_command:
        assert interrupted("design", hard, "--time-limit", 9999, "-o", hard.with_name("p.json"))["status"] == "feasible"
        assert_safe(hard, hard.with_name("p.json"))
    else:
        with pytest.raises(KeyboardInterrupt):
            intergreen.design(intergreen.read_network(hard), time_limit=9999)
    assert not interrupts.is_interrupted()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_search_that_starts_just_after_ctrl_c_is_short(monkeypatch):
    asked, used, real = [], [], orders.search
    monkeypatch.setattr(tension, "_search", lambda *given: asked.append(given[5]) or (tension.UNLIMITED, given[5]))

    def search(case, cutoff, gains, nodes, *rest):
        signal.raise_signal(signal.SIGINT)
        used.append(real(case, cutoff, gains, 10**9, *rest)[1])
        return tension.UNLIMITED, 0

    monkeypatch.setattr(orders, "search", search)
    problem = Problem(lone(groups={"a": {}}).junctions["main"], 3600, {"a": (1, 1)}, (30, 30), traffic="none")
    with pytest.raises(KeyboardInterrupt):
        orders.OrderSolver(problem).first_feasible([30])  # this searches in the thread that gets the signal
    assert asked[0] < 10_000
    assert used == [10**9]  # which says that it proved nothing


def test_layout_keeps_its_first_layout(tmp_path, monkeypatch):
    after_call(monkeypatch, LayoutMilp, "solve")
    printed = interrupted("layout", SAMPLES / "t-junction-layout.toml", "-o", tmp_path)
    assert printed["status"] == "feasible"
    assert_safe(tmp_path / "network.toml", tmp_path / "plan.json")


def test_coordinate_keeps_a_safe_plan_beside_a_finished_one(tmp_path, monkeypatch):
    after_call(monkeypatch, SimulatedAnnealing, "_remember", lambda search: len(search.space.clusters) > 1)
    (tmp_path / "plan.json").write_text("a finished plan")
    interrupted("coordinate", SAMPLES / "corridor.toml", "--moves", 10**9, "-o", tmp_path / "plan.json")
    assert_safe(SAMPLES / "corridor.toml", tmp_path / "plan.interrupted-1.json")
    assert (tmp_path / "plan.json").read_text() == "a finished plan"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "step"), [({"periods": [0, 600]}, "period 2"), ({"route_choice": True}, "on its own routes")]
)
def test_a_retiming_of_several_parts_keeps_those_that_are_done(tmp_path, options, step):
    routes = '<flow id="we" from="wc" to="ce" period="exp(0.2)"/><flow id="ns" from="nc" to="cs" period="30"/>'
    config = crossroads(tmp_path, two_phases(50, 15), routes, settings='<end value="1200"/>')

    def progress(_, now):
        if step in now:
            raise KeyboardInterrupt

    result = intergreen.retime(config, runs=10, progress=progress, **options)
    result.save(tmp_path / "out")
    assert result.verdict == "interrupted"
    assert (result.periods.get(0) or result).is_new
    assert "nothing is drawn" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
