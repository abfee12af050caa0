"""All that has been found for one stretch, kept as it comes in, so that an interruption loses none of it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from designer.model.plan import Plan, Timing
from exporters.drawings.time_space import Trajectory
from simulation.pipeline.comparing import Baseline, Trial
from simulation.pipeline.drivers import Drivers
from simulation.pipeline.periods import Stretch, StudyPeriod
from simulation.pipeline.proposals import PeriodPlan, propose
from simulation.pipeline.search import Search, Standings
from simulation.results.decision import Evidence
from simulation.runs.record import RunLabel


@dataclass
class Round:
    """One search for each period. `missed` has the periods for which the time did not suffice."""

    stretch: Stretch
    searches: list[Search] = field(default_factory=list)
    missed: list[StudyPeriod] = field(default_factory=list)
    trial: Trial | None = None

    @property
    def standings(self) -> list[Standings]:
        return [standings for search in self.searches if (standings := search.standings)]

    @property
    def with_missed(self) -> list[Standings]:
        return [*self.standings, *(Standings(period, period.rules) for period in self.missed)]

    @property
    def misfit(self) -> str:
        """Why no plan could run in some period, if none could."""
        return next((each.misfit for each in self.standings if each.misfit), "")

    @property
    def label(self) -> RunLabel:
        """What the record says of its plans."""
        label = self.standings[0].label if self.stretch.is_one_window else None
        return label or RunLabel("comparison", origin="day plan")

    def timings_for(self, period: StudyPeriod) -> dict[str, Timing]:
        """Return the timings that earlier searches gave to programs which run in this period too."""
        return {
            name: timing
            for earlier, _, plan in map(self.choice, self.standings)
            for name, timing in plan.junctions.items()
            if earlier.key(name) == period.key(name) and name in period.signals.by_id
        }

    def choice(self, standings: Standings) -> PeriodPlan:
        """Return a period's leader if it is proposed, and else the existing timings that a switch needs."""
        period, signals = standings.period, standings.period.signals
        if standings.plan and self.proposes(standings):
            return PeriodPlan(period, standings.network, standings.plan)
        kept = {name: timing for name, timing in signals.unchanged.items() if not signals.by_id[name].program.timetable}
        return PeriodPlan(period, standings.network, Plan(junctions=kept | signals.repaired))

    def proposes(self, standings: Standings) -> bool:
        """A lone period's leader is always compared. Others must lead, unless the existing programs cannot switch."""
        signals, is_alone = standings.period.signals, len(self.stretch.searched) == 1
        is_needed = signals.by_id.keys() != signals.unchanged.keys() and not standings.faults
        return standings.plan is not None and (is_alone or is_needed or standings.leads)

    def join(self) -> Trial | None:
        """Return the periods' plans as one proposal, with the faults that the races saw. None if none is proposed."""
        proposed = [standings for standings in self.standings if self.proposes(standings)]
        if not proposed:
            return None
        # A signal that had to keep its program in one period keeps it all day, unless that program is unfit.
        unfit = {name for period in self.stretch.periods for name in period.signals.unfit}
        held = {name: reason for each in proposed for name, reason in each.held.items() if name not in unfit}
        proposal = propose(self.stretch, [self.choice(each) for each in self.with_missed], held)
        return Trial(proposal, None, [fault for each in proposed for fault in each.faults])


@dataclass
class Attempt:
    """The work on a stretch. Unless it `is_finished`, it was interrupted."""

    stretch: Stretch
    drivers: Drivers
    baseline: Baseline
    rounds: list[Round] = field(default_factory=list)
    trajectories: Sequence[Trajectory] = ()
    is_finished: bool = False

    @property
    def is_one_search(self) -> bool:
        """Whether there is one window, and no route choice."""
        return self.stretch.is_one_window and not self.drivers.equilibria

    @property
    def best(self) -> int:
        """The place of the round with the least travel time on its own routes."""
        times = [equilibrium.travel_time for equilibrium in self.drivers.equilibria[1:]]
        return times.index(min(times)) if times else 0

    @property
    def routes(self) -> str | None:
        """Those that drivers take under the best round's programs, or else those that it was made for."""
        return self.drivers.routes(min(self.best + 1, len(self.drivers.equilibria) - 1))

    @property
    def standings(self) -> list[Standings]:
        return self.rounds[self.best].standings if self.rounds else []

    @property
    def trial(self) -> Trial | None:
        """The best round's proposal. A lone period has one as soon as its race has a leader."""
        best = self.rounds[self.best]
        return best.trial or (best.join() if len(self.stretch.searched) == 1 else None)

    @property
    def evidence(self) -> Evidence:
        """All that the decision rests on."""
        evidence, standings = self.baseline.evidence(self.trial), self.standings
        leads = any(each.leads for each in standings)
        if evidence.repaired and evidence.repaired.by == "cost" and self.stretch.is_one_window:
            leads &= standings[0].cost < evidence.repaired.objective.after
        is_beaten = not evidence.has_plan and any(each.plan or each.misfit for each in standings)
        return replace(evidence, leads=leads, is_beaten=is_beaten, is_stopped=not self.is_finished)
