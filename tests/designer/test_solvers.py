"""The solvers behind PuLP, and the model files. A written model is read back by HiGHS's own reader."""

import math
import random

import pulp  # isort: skip  # before highspy
import highspy
import pytest
from helpers import SAMPLES, all_foes, lone, with_flow

import intergreen
from designer.solvers import solving
from designer.solvers.milp import Milp
from designer.solvers.solving import minimise

T_JUNCTION = intergreen.read_network(SAMPLES / "t-junction.toml")

needs_cbc = pytest.mark.skipif(
    not {"COIN_CMD", "PULP_CBC_CMD"} & set(pulp.listSolvers(onlyAvailable=True)), reason="PuLP 4 comes without CBC"
)
both_solvers = pytest.mark.parametrize("solver", ["highs", pytest.param("cbc", marks=needs_cbc)])


def solved_file(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs


def small_programme():
    """The relaxation has 21 at (3, 1.5); the best whole point is (4, 0), with 20."""
    milp = Milp("small")
    x, y = (milp.variable("x", 0, integer=True) for _ in range(2))
    milp.add_constraint("limit", 6 * x + 4 * y <= 24)
    milp.add_constraint("limit", x + 2 * y <= 6)
    milp.objective = 100 - 5 * x - 4 * y
    return milp, x, y


@both_solvers
def test_a_solver_proves_an_optimum_a_cutoff_and_infeasibility(solver):
    milp, x, y = small_programme()
    found = minimise(milp, solver)
    assert (found[x], found[y], found.objective, found.bound) == pytest.approx((4, 0, 80, 80))
    beaten = minimise(milp, solver, cutoff=79.5)
    assert (beaten.values, beaten.bound) == ({}, math.inf)
    milp.add_constraint("too much", x + y >= 5)
    assert minimise(milp, solver).bound == math.inf


@needs_cbc
def test_a_solver_that_used_up_its_time_has_proven_nothing(monkeypatch):
    monkeypatch.setattr(solving, "_IN_TIME", 0)
    found = minimise(small_programme()[0], "cbc", seconds=100)
    assert (found.objective, found.bound) == (80, -math.inf)


def test_a_search_that_is_stopped_has_a_bound_below_its_solution():
    rng, milp = random.Random(1), Milp("knapsacks")
    taken = [milp.binary("taken") for _ in range(60)]
    for _ in range(10):
        milp.add_constraint("room", pulp.lpSum(rng.randint(50, 99) * own for own in taken) <= 2000)
    milp.objective = -pulp.lpSum(rng.randint(90, 99) * own for own in taken)
    found = minimise(milp, nodes=1)
    assert -math.inf < found.bound < found.objective < 0


@pytest.mark.parametrize("status", ["kSolveError", "kOptimal"])
def test_a_solvers_error_is_no_bound(monkeypatch, status):
    monkeypatch.setattr(highspy.Highs, "run", lambda self: None)  # so even "optimal" comes without a solution
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda self: getattr(highspy.HighsModelStatus, status))
    found = minimise(small_programme()[0])
    assert (found.values, found.bound) == ({}, -math.inf)
    assert intergreen.design(T_JUNCTION, continuous=True).status == "unknown"


@needs_cbc
def test_cbc_reaches_the_thesis_figures_and_is_really_asked(monkeypatch):
    asked, real = [], solving._by_pulp
    monkeypatch.setattr(solving, "_by_pulp", lambda *given: asked.append(given[0].problem.name) or real(*given))
    result = intergreen.design(T_JUNCTION, solver="cbc", time_limit=500)
    assert (result.status, result.assessment.delay) == ("optimal", pytest.approx(26.4576, abs=6e-4))
    site = intergreen.read_site(SAMPLES / "t-junction-layout.toml")
    laid_out = intergreen.layout(site, keep="arrows", solver="cbc", time_limit=500)
    assert (laid_out.status, laid_out.best.growth) == ("optimal", pytest.approx(1.179, abs=5e-4))
    assert set(asked) == {"junction", "layout"}


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize(("objective", "optimum"), [("delay", 26.4576), ("capacity", -1.179)])
def test_a_written_model_has_the_thesis_optimum_and_names_its_rules(tmp_path, suffix, objective, optimum):
    intergreen.design(T_JUNCTION, objective=objective, write_model=tmp_path / f"model{suffix}")
    highs = solved_file(tmp_path / f"model{suffix}")
    assert highs.getInfo().objective_function_value == pytest.approx(optimum, abs=6e-4)
    assert {"intergreen_1_5", "min_green_12", "stable_3_1"} <= set(highs.getLp().row_names_)


def test_the_model_of_a_layout_has_its_lanes(tmp_path):
    site = intergreen.read_site(SAMPLES / "t-junction-layout.toml")
    intergreen.layout(site, keep="arrows", write_model=tmp_path / "layout.lp")
    assert solved_file(tmp_path / "layout.lp").getInfo().objective_function_value == pytest.approx(9 * 50)


def test_names_stay_text_and_a_model_without_a_plan_is_written_too(tmp_path):
    names = ["a <= 1\nEnd", "a >= 1 End", "北", "南"]
    groups = {name: with_flow(100, min_green=10) for name in names}
    network = lone(cycle=40, groups=groups, intergreens=all_foes(names, 4))
    assert intergreen.design(network, write_model=tmp_path / "m.lp").status == "infeasible"
    highs = solved_file(tmp_path / "m.lp")
    assert highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    assert sum(name.startswith("min_green") for name in highs.getLp().row_names_) == 4


@pytest.mark.parametrize(
    ("options", "said"), [({"solver": "cbx"}, "did you mean 'cbc'"), ({"write_model": "m.txt"}, r"\.lp or \.mps")]
)
def test_a_wrong_solver_or_file_name_is_refused(options, said):
    with pytest.raises(intergreen.InputError, match=said):
        intergreen.design(T_JUNCTION, **options)
