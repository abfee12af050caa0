"""Designing a junction's lanes, arrows and plans together."""

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from designer.files.formats import PathLike, read_standard
from designer.junction.branching.orders import load_search
from designer.junction.day import as_it_serves, design_day, under_shared_rules
from designer.junction.design import Design, design, most_growth
from designer.junction.holding.stated_phases import PhaseError
from designer.junction.plain.second_greens import SECOND_GREENS
from designer.layout.building import Builder, Lanes
from designer.layout.descent import Descent
from designer.layout.formulation import Found, Scope
from designer.layout.scope import Keep, first_lanes, scope_of, todays_lanes
from designer.layout.search import Search
from designer.layout.site import Site
from designer.layout.surveyed import site_of
from designer.model.control.day import DayPlan
from designer.model.control.periods import Periods
from designer.model.errors import InputError
from designer.model.ground.cross_section import LaneUse
from designer.model.ground.shape import Shape
from designer.model.junction import Junction
from designer.model.network import LONE_JUNCTION, Network
from designer.model.plan import Plan
from designer.model.wording.names import distance_from_best, joined
from designer.solvers.compiled import Compilation
from designer.solvers.milp import check_model_file
from designer.solvers.solving import HIGHS, check_solver
from designer.standards.allowances import check_allowances, with_options
from designer.standards.national import under_standard
from designer.standards.remarks import remarks_on

Goal = Literal["capacity", "lanes"]
Status = Literal["optimal", "feasible", "insufficient", "infeasible", "unknown"]

_ROUNDS = 3  # after the first, intergreens only grow
_SEARCH = 0.75  # of the time limit
_GROWTH_SHARE = 0.5  # of the time left, for the growth of one layout in all its periods
_LIGHTS_SHARE = 0.1  # of the time left, for the choice of the turns that get a light of their own
_MANY_STREAMS = 14  # beyond these, a descent comes before the MILP, which may find nothing in the time
_DESCENT_SHARE, _TRIAL_SHARE = 0.25, 0.15  # of the search's time: for that, and for the MILP's first layout
_SEARCH_GIVING_WAY, _GROWTH_SHARE_GIVING_WAY = 0.45, 0.2  # where many streams give way, plans take long to work out
_LEAST_SECONDS = 1  # for one period's growth or plan, even past the deadline
_JUST_MORE = 1.001  # times the growth of a layout that failed in whole seconds, to rule it out
_MORE_LANES, _MOST_ROOM = 2, 16  # a leg's trial of more room: one lane in and one out, within a site's limit
_LEG_TOLERANCE = 0.005  # those trials are compared to two decimals
_POINT_SHARE = 0.25  # of the time left, for each point of the curve
_SLOW_POINT = 10  # seconds that a point takes at least, where many streams give way
_SEARCH_CUT_SHORT = "time ran out in the search for lanes, so another layout may be better"
_TIE_UNSETTLED = (
    "time ran out while choosing among layouts with this growth factor, so one of them may have fewer lanes or changes"
)


@dataclass(frozen=True)
class LegLayout:
    """`arrows` has, for each arrival lane from the kerb, the legs that it leads to, and `uses` says whom it is for.

    Bus lanes and tram tracks count, both ways, and cycle lanes do not.
    """

    arrows: tuple[tuple[str, ...], ...]
    exits: int
    uses: tuple[LaneUse, ...] = ()


@dataclass(frozen=True)
class Variant:
    """One layout. `growth` is the most that whole-second plans allow, in the period where it is least.

    `growths` has that of each period.
    """

    growth: float
    legs: dict[str, LegLayout]
    networks: dict[str, Network] = field(repr=False)
    growths: dict[str, float] = field(default_factory=dict)

    @property
    def lanes(self) -> int:
        return sum(len(leg.arrows) + leg.exits for leg in self.legs.values())


@dataclass(frozen=True)
class Layout:
    """The outcome of `layout`. `plans` has each period's plan, `designs` its status, and `today` the lanes as they are.

    optimal: the lanes, their growth and every plan are proven best. feasible: not all are, and `unproven` says why;
    `gap` is the share by which a layout might be better, or None if that is unknown. insufficient: none carries the
    demand, so this has the most growth, and `limiting_leg` holds it back. infeasible: the rules allow no plan.
    unknown: no layout was found, even past the time limit. All periods' plans have one set of phases and transitions,
    and `day` has them in the order in which they run.
    """

    status: Status
    best: Variant | None = None
    plans: dict[str, Plan] = field(default_factory=dict)
    today: Variant | None = None
    gap: float | None = None
    limiting_leg: str | None = None
    growth_by_lanes: dict[int, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    seconds: float = 0
    designs: dict[str, Design] = field(default_factory=dict, repr=False)
    unproven: tuple[str, ...] = ()
    day: DayPlan | None = field(default=None, repr=False)


def layout(
    site: Site | Network | Periods,
    *,
    junction: str | None = None,
    standard: PathLike | None = None,
    objective: Goal = "capacity",
    growth: float = 1,
    keep: Keep = "nothing",
    max_greens: int | None = None,
    cycle_step: int | None = None,
    curve: bool = False,
    time_limit: float = 50,
    solver: str = HIGHS,
    write_model: PathLike | None = None,
) -> Layout:
    """Chooses the layout with the most growth, or the fewest lanes that allow `growth`.

    `keep` holds today's numbers of lanes, or its arrows too. A network's junction must have legs. With `curve`,
    the most growth is found for each smaller number of lanes too, in what is left of the time limit.
    `max_greens` and `cycle_step` are as in `design`.
    `solver` is "highs", "cbc" or a commercial one. `write_model` is an .lp or .mps file for the MILP.
    `standard` is "us", "de", "uk" or a file; under it, turns give way where they may, unless the site says otherwise.
    """
    started, name = time.monotonic(), LONE_JUNCTION
    for option, value, kind in (("objective", objective, Goal), ("keep", keep, Keep)):
        if value not in get_args(kind):
            raise InputError(f"{option} is {value!r}; choose one of {', '.join(get_args(kind))}")
    if not 0 < growth <= 100 or not time_limit > 0:
        raise InputError("give a growth factor from 0 to 100, and a positive time limit")
    check_allowances(max_greens, cycle_step)
    check_solver(solver)
    if write_model is not None:
        check_model_file(Path(write_model))
    periods, site = (site, site.network()) if isinstance(site, Periods) else (None, site)
    national = read_standard(standard) or site.standard
    assumed = site.assumptions() if isinstance(site, Site) and national is None else ""
    if isinstance(site, Network):
        name = site.signal_id(junction)
        today = under_standard(site, national, only=name).junctions[name]
        loaded = {period: own.junctions[name] for period, own in periods.networks.items()} if periods else None
        site = site_of(with_options(today, max_greens or 1), site.period, loaded, periods.starts if periods else ())
    site = site.with_standard(national) if national else site
    if cycle_step is not None:
        site = site.model_copy(update={"cycle": site.cycle.model_copy(update={"step": cycle_step})})
    started += Compilation(load_search).wait()
    study = _Study(site.with_greens(max_greens) if max_greens else site, name, keep, solver, started + time_limit)
    result = study.run(growth, objective, started + (_SEARCH_GIVING_WAY if study.is_slow else _SEARCH) * time_limit)
    if write_model is not None:
        reached = result.best.growth if result.best and objective == "capacity" else growth
        study.search(study.deadline).smallest_at(reached).milp.write(Path(write_model))
    if curve and result.best:
        result = replace(result, growth_by_lanes=study.curve())
    networks = result.best.networks.values() if result.best else ()
    remarks = [note for network in networks for note in remarks_on(network)]
    remarks += [note for note in study.of_plans if max_greens is None or SECOND_GREENS not in note]
    notes = dict.fromkeys([assumed, *result.unproven, *study.notes, *remarks])
    return replace(result, notes=tuple(filter(None, notes)), seconds=time.monotonic() - started)


class _Assessment(NamedTuple):
    """Without a `variant`, no plan was found. Unless it `is_proven`, there may be one, or more growth."""

    lanes: Lanes
    variant: Variant | None
    is_proven: bool = True
    fallbacks: Mapping[str, Design | None] = {}  # by period


class _Study:
    def __init__(self, site: Site, name: str, keep: Keep, solver: str, deadline: float) -> None:
        self.site, self.name, self.keep, self.solver, self.deadline = site, name, keep, solver, deadline
        self.builder = Builder(site, first_lanes(site))
        self.scope, self.rules = scope_of(self.builder, keep), self.builder.by_stream(first_lanes(site))
        self.notes: list[str] = []
        self.of_plans: list[str] = []
        self._unproven_plans: list[str] = []
        self.doubts: list[str] = []  # why another layout may be better
        self._assessments: list[_Assessment] = []
        self.is_large = len(site.streams) > _MANY_STREAMS
        self.is_slow = self.is_large and bool(self.builder.permitted or self.builder.optional)

    def search(self, deadline: float) -> Search:
        return Search(self.builder, self.rules, self.scope, self.solver, deadline)

    def run(self, growth: float, objective: Goal, deadline: float) -> Layout:
        found, best = self._best_found(growth, objective, deadline)
        lanes = todays_lanes(self.site)
        today = self._variant(lanes) if lanes else None
        fits = lanes and all(lanes.count(self.site, leg) <= room for leg, room in self.scope.room.items())
        is_small = objective == "lanes" and best is not None and best.growth >= growth
        if today and fits and not is_small and (best is None or today.growth > best.growth + 1e-9):
            if best is not None:
                self.doubts.append("in whole seconds, today's layout beats the one found, and so another may")
            best = today
        is_cut_short = bool(found.gap) or not all(each.is_proven for each in self._assessments)
        if best is None:
            return Layout("unknown" if is_cut_short else "infeasible", today=today)
        periods = Periods(best.networks, self.site.starts)
        designs = self._designs(best, periods)
        plans = {period: each.plan for period, each in designs.items() if each.plan}
        of_lanes = list(self._unproven_lanes(found, [best, today]))
        unproven = (*of_lanes, *([] if found.is_tie_settled else [_TIE_UNSETTLED]), *self._unproven_plans)
        is_bounded = not of_lanes or (of_lanes == [_SEARCH_CUT_SHORT] and found.gap < 1)
        result = Layout(
            "feasible" if unproven else "optimal",
            best,
            plans,
            today,
            found.gap if is_bounded else None,
            designs=designs,
            unproven=unproven,
            day=periods.day(plans),
        )
        if best.growth < growth and not is_cut_short:
            return replace(result, status="insufficient", limiting_leg=self._limiting_leg(best))
        if best.growth < growth:
            self.notes.append(f"no layout that allows a growth of {growth:g} was found in the time")
        return result

    def _best_found(self, growth: float, objective: Goal, deadline: float) -> tuple[Found, Variant | None]:
        """The MILP's layout, or the descent's where that is better. A small site needs it only if time runs out."""
        seconds, enough = deadline - time.monotonic(), growth if objective == "lanes" else math.inf
        if self.is_slow and not self._has_other_lanes():
            markings = {leg: own[0] for leg, own in self.scope.markings.items()}
            only = Lanes(markings, {leg: least for leg, (least, _) in self.scope.exits.items()})
            return Found(only, 0, 0), self._variant(only)
        found, best = Found(None, 0, 1), None
        rough = self._descended(enough, _DESCENT_SHARE * seconds) if self.is_large else found
        if self.is_slow and rough.lanes:
            return found, self._best_giving_way(rough, enough, deadline)
        if rough.lanes is None or self.search(time.monotonic() + _TRIAL_SHARE * seconds).finds_any_layout():
            found, best = self._smallest(growth, deadline) if objective == "lanes" else (Found(None, 0, 0), None)
            if best is None and not found.gap:
                found = self._agreed(None, deadline)
                best = self._variant(found.lanes) if found.lanes else None
        if best is None and rough.lanes is None and (found.gap or self.builder.optional):
            rough = self._descended(enough, _LEAST_SECONDS)
        other = self._variant(rough.lanes) if rough.lanes and (best is None or found.gap) else None
        if other and (best is None or _merit(other, enough) > _merit(best, enough)):
            return replace(found, gap=1), other
        return found, best

    def _best_giving_way(self, rough: Found, enough: float, deadline: float) -> Variant | None:
        """The MILP takes most turns as protected, so its proof would be of no use. It gives a second start."""
        left = deadline - time.monotonic()
        search = self.search(deadline - _DESCENT_SHARE * left)
        if replace(search, deadline=time.monotonic() + _DESCENT_SHARE * left).finds_any_layout():
            known = search.good_layout()
            second = self._descended(enough, deadline - time.monotonic(), known)
            rough = max(rough, second, key=lambda own: (own.growth, -own.lanes.total(self.site) if own.lanes else 0))
        best = self._variant(rough.lanes) if rough.lanes else None
        for _ in range(_ROUNDS):  # the estimate may have been too kind to a small layout
            if best is None or best.growth >= enough or rough.growth < enough:
                break
            asked = rough.growth * enough / best.growth
            rough = self._descended(asked, self._seconds(_TRIAL_SHARE), replace(rough, growth=0))
            other = self._variant(rough.lanes) if rough.lanes else None
            best = other if other and _merit(other, enough) > _merit(best, enough) else best
        return best

    def _descended(self, enough: float, seconds: float, known: Found | None = None) -> Found:
        return Descent(self.builder, self.rules, self.scope, time.monotonic() + seconds).best_layout(enough, known)

    def _has_other_lanes(self) -> bool:
        exits = self.scope.exits.items()
        return any(len(self.scope.markings[leg]) > 1 or least != most for leg, (least, most) in exits)

    def _unproven_lanes(self, found: Found, shown: list[Variant | None]) -> Iterator[str]:
        """Why other lanes may be better, or the growth larger than was found."""
        unproven = [each.variant for each in self._assessments if not each.is_proven]
        if any(variant and variant in shown for variant in unproven):
            yield "time ran out while the growth was worked out, so it is at least the figure given"
        elif unproven:
            yield "time ran out while another layout was worked out, so that one may be better"
        if not self._has_other_lanes():
            return
        if found.gap:
            yield _SEARCH_CUT_SHORT
        if self.builder.permitted or self.builder.optional:
            yield "the search only estimates what giving way costs, so another layout may be better"
        yield from dict.fromkeys(self.doubts)

    def _designs(self, best: Variant, periods: Periods) -> dict[str, Design]:
        """The plans, in the time that is left. Without any by then, all periods run the worst one's of most growth."""
        if len(best.networks) == 1:
            found = design(periods.network(), time_limit=self._seconds(1))
            designs, notes = dict.fromkeys(best.networks, found) if found.plan else {}, found.notes
        else:
            day = design_day(periods, time_limit=self._seconds(1))
            designs, notes = day.designs, day.notes
        if not designs:
            fallbacks = next(each.fallbacks for each in self._assessments if each.variant is best)
            worst = fallbacks[min(best.growths, key=best.growths.__getitem__)]
            assert worst is not None
            designs = {period: as_it_serves(worst, network) for period, network in best.networks.items()}
        self.of_plans, self._unproven_plans = list(notes), list(_doubts_of_plans(designs))
        if len(designs) > 1 and day.status == "feasible" and not self._unproven_plans:
            self._unproven_plans.append("the periods share their phases, and another set may serve them better")
        return designs

    def _smallest(self, growth: float, deadline: float) -> tuple[Found, Variant | None]:
        """Whole seconds cost a little growth, so a layout that only just fits may have to give way to the next."""
        asked = growth
        while (found := self._agreed(asked, deadline)).lanes:
            variant = self._variant(found.lanes)
            if variant and variant.growth >= growth:
                return found, variant
            asked = found.growth * _JUST_MORE
        return found, None

    def _agreed(self, least_growth: float | None, deadline: float) -> Found:
        """Solves, works out the intergreens of that layout, and solves again until they agree."""
        seen: list[Found] = []
        known = None if least_growth else self.search(deadline).good_layout()
        if known and known.lanes:
            self.rules = self.builder.by_stream(known.lanes)
        for number in range(_ROUNDS):
            search = self.search(deadline)
            found = search.fewest_lanes(least_growth) if least_growth else search.most_growth(known)
            if found.lanes is None and not seen:  # where time ran out, the rough search's layout is the best so far
                return replace(known, gap=found.gap) if known and found.gap else found
            if found.lanes is None:
                break
            own, known = self.builder.by_stream(found.lanes), found
            if own.intergreens == self.rules.intergreens:
                return found
            seen.append(found)
            longest = _longer(own, self.rules)
            if found.gap or (number and longest.intergreens == self.rules.intergreens):
                break
            self.rules = longest if number else own
        self.doubts.append(
            "the layout's own intergreens still differ from those that the search assumed, so another layout may be "
            "slightly better; the plan keeps the layout's own"
        )
        best = max(seen, key=lambda each: self._rank(each, least_growth))
        return replace(best, gap=max(each.gap for each in (*seen, found)))

    def _rank(self, found: Found, least_growth: float | None) -> tuple[float, ...]:
        assert found.lanes is not None
        variant = self._variant(found.lanes)
        growth, fewer = variant.growth if variant else 0, -found.lanes.total(self.site)
        return (growth, fewer) if least_growth is None else (growth >= least_growth, fewer, growth)

    def _seconds(self, share: float) -> float:
        """A share of the time that is left."""
        return max(share * (self.deadline - time.monotonic()), _LEAST_SECONDS)

    def _variant(self, lanes: Lanes) -> Variant | None:
        return self._assessment(lanes).variant

    def _assessment(self, lanes: Lanes) -> _Assessment:
        if all(own.lanes != lanes for own in self._assessments):
            self._assessments.append(self._assessed(lanes))
        return next(own for own in self._assessments if own.lanes == lanes)

    def _assessed(self, lanes: Lanes) -> _Assessment:
        site, networks, growths, proofs, fallbacks = self.site, {}, {}, [], {}
        descent = Descent(self.builder, self.rules, self.scope, time.monotonic() + self._seconds(_LIGHTS_SHARE))
        with_lights = descent.with_lights(lanes)
        for number, period in enumerate(site.periods):
            junction = self.builder.junction(with_lights, number)
            network = Network(name=site.name, period=site.period, junctions={self.name: junction})
            networks[period] = under_standard(network, site.standard)
        networks = under_shared_rules(networks, self.name, None)
        for number, (period, network) in enumerate(networks.items()):
            share = (_GROWTH_SHARE_GIVING_WAY if self.is_slow else _GROWTH_SHARE) / (len(networks) - number)
            try:
                most, is_proven, fallbacks[period] = most_growth(network, self._seconds(share))
            except PhaseError:
                if not self._has_other_lanes():
                    raise
                most, is_proven = None, True
            if most is None:
                return _Assessment(lanes, None, is_proven)
            growths[period] = most
            proofs.append(is_proven)
        legs = {leg: _leg_layout(Shape(junction), leg) for leg in site.legs}
        return _Assessment(lanes, Variant(min(growths.values()), legs, networks, growths), all(proofs), fallbacks)

    def _limiting_leg(self, best: Variant) -> str:
        """The leg at which two more lanes would give the most growth; of equals, the one with the fullest lane."""

        def worth(leg: str) -> tuple[float, float]:
            own = best.legs[leg]
            room = max(self.site.legs[leg].room or 0, len(own.arrows) + own.exits) + _MORE_LANES
            wider = self.site.with_leg(leg, room=min(room, _MOST_ROOM))
            scope = scope_of(Builder(wider, first_lanes(wider)), "nothing")
            one = Scope(
                *({**getattr(self.scope, k), leg: getattr(scope, k)[leg]} for k in ("markings", "exits", "room"))
            )
            seconds = max(self.deadline - time.monotonic(), 2) / len(best.legs)
            loads = [
                q.load for n in best.networks.values() for q in n.junctions[self.name].queues.values() if q.leg == leg
            ]
            search = replace(self.search(time.monotonic() + seconds), scope=one)
            return round(search.most_growth(tolerance=_LEG_TOLERANCE).growth, 2), max(loads, default=0)

        return max(best.legs, key=worth)

    def curve(self) -> dict[int, float]:
        points, most = {}, math.inf
        least = _SLOW_POINT if self.is_slow else 0
        while (left := self.deadline - time.monotonic()) > least:
            found = replace(self.search(time.monotonic() + _POINT_SHARE * left), most_lanes=most).most_growth()
            if found.lanes is None:
                break
            most, assessment = found.lanes.total(self.site) - 1, self._assessment(found.lanes)
            points[int(most) + 1] = assessment.variant.growth if assessment.variant else 0
            if found.gap or not assessment.is_proven:
                self.notes.append("the curve of growth against lanes has the best layouts found, so it may be low")
        return dict(sorted(points.items()))


def _merit(variant: Variant, enough: float) -> tuple[float, int, float]:
    return min(variant.growth, enough), -variant.lanes, variant.growth


def _leg_layout(shape: Shape, leg: str) -> LegLayout:
    section, queues = shape.sections[leg], shape.junction.queues
    lanes = [own for own in zip(shape.lanes[leg], section.arrivals, strict=True) if own[1].use != "cyclist"]
    arrows = tuple(tuple(movement.to or "" for movement in queues[lane].movements) for lane, _ in lanes)
    exits = sum(strip.use != "cyclist" for strip in section.exits)
    return LegLayout(arrows, exits, tuple(strip.use for _, strip in lanes))


def _doubts_of_plans(designs: Mapping[str, Design]) -> Iterator[str]:
    unproven = [period for period, each in designs.items() if each.gap or each.plan is None]
    if len(unproven) > 1:
        yield f"time ran out before the plans of periods {joined(unproven)} were proven to have the least delay"
    for period, each in designs.items():
        of_period = f" of period {period}" if len(designs) > 1 else ""
        if [period] == unproven:
            yield f"time ran out before the plan{of_period} was proven to have the least delay"
        elif each.status == "overloaded" and period not in unproven:
            yield f"the plan{of_period} is overloaded, and so only the best found"


def plan_heading(result: Layout, period: str) -> str:
    """What a period's plan may be called."""
    found, of_period = result.designs[period], f" in period {period}" if len(result.designs) > 1 else ""
    if found.status == "optimal":
        return f"Minimum-delay plan{of_period}"
    if found.status == "overloaded":
        return f"Best plan found{of_period} (overloaded)"
    return f"Best plan found{of_period} (time ran out; {distance_from_best(found.gap)})"


def _longer(first: Junction, second: Junction) -> Junction:
    rows = {
        a: {b: max(s, second.intergreens.get(a, {}).get(b, s)) for b, s in row.items()}
        for a, row in first.intergreens.items()
    }
    return first.model_copy(update={"intergreens": rows})
