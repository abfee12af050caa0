"""Drivers choose their routes, but not where they go."""

import pytest
from scenarios import crossroads

from simulation.pipeline.equilibrium import Assignment
from simulation.runs.case import Case
from simulation.runs.runner import running

ROUTES = '<route id="ahead" edges="wc ce"/><route id="right" edges="wc cs"/>'
FLOW = '<flow id="f" begin="0" end="600" number="120" {}'
PARTS = '<route edges="wc ce" probability="9"/><route refId="right" probability="1"/>'
NAMED = FLOW.format('route="d"/>')


@pytest.mark.parametrize(
    "demand",
    [
        f'<routeDistribution id="d">{PARTS}</routeDistribution>{NAMED}',
        f'<routeDistribution id="d" routes="ahead right" probabilities="0.9 0.1"/>{NAMED}',
        FLOW.format(f"><routeDistribution>{PARTS}</routeDistribution></flow>"),
    ],
)
def test_a_distribution_over_several_destinations_keeps_its_shares(tmp_path, demand):
    with running(crossroads(tmp_path, routes=ROUTES + demand), 1) as runner:
        flows = Assignment(runner, Case.of(runner.scenario), 1).iterate([], None, 2, None).flows()
    # The scenario's own routes are counted too. Three standard deviations of 120 draws are 10 vehicles.
    assert (flows["ce"], flows["cs"]) == pytest.approx((109, 13), abs=11)
