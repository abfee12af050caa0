"""What ending runs early saves and what it misses, in a race in which every run goes to its end.

Usage: python benchmarks/screening.py STANDARD RUNS SCENARIO...
"""

import statistics
import sys
from unittest.mock import patch

from common import config_of, report
from scipy.stats import spearmanr

from intergreen import retime
from simulation.optimisation.standings import Race

loss_check, record = Race.loss_check, Race.record
first_runs = []  # each with the share of the window after which it would have ended, and the leader's delay


def noting(race, entry, run):
    if not entry.costs and not entry.label.origin.startswith("wide search"):
        pairs = enumerate(zip(run.time_spent, loss_check(race).limits, strict=True))
        share = next((k / len(run.time_spent) for k, (spent, limit) in pairs if spent > limit), 1)
        first_runs.append((run, share, race.leader.mean))
    record(race, entry, run)


for name in sys.argv[3:]:
    first_runs.clear()
    with patch.object(Race, "loss_check", lambda _: None), patch.object(Race, "record", noting):
        retime(config_of(name), standard=sys.argv[1], runs=int(sys.argv[2]))
    costs, thirds = zip(*((run.cost, run.time_spent[len(run.time_spent) // 3]) for run, *_ in first_runs), strict=True)
    report(
        scenario=name,
        variants=len(first_runs),
        ended=sum(share < 1 for _, share, _ in first_runs),
        simulated_share=statistics.fmean(share for _, share, _ in first_runs),
        gains_missed=[
            round(1 - run.cost / best, 3) for run, share, best in first_runs if share < 1 and run.cost < best
        ],
        gains_kept=[round(1 - run.cost / best, 3) for run, share, best in first_runs if share == 1 and run.cost < best],
        rank_correlation_of_first_third=float(spearmanr(thirds, costs)[0]),
    )
