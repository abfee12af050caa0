"""What the page shows of a plan, as JSON. The page only scales it and draws it."""

import math
from typing import Any, NamedTuple

from designer.analysis.levels import level_of_service
from designer.editing.scores import Scorer, Scores
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.wording.dialect import Dialect
from designer.model.wording.key import signal_names
from designer.safety.doubts import doubts
from designer.safety.wording import violation_lines
from designer.standards.audit import fitness_of
from designer.standards.remarks import said_once
from intergreen.editor.behind import Behind
from intergreen.editor.corridor_view import CorridorViews
from intergreen.editor.document import Step
from intergreen.editor.map_view import map_of
from intergreen.editor.periods import OpenPeriod
from intergreen.editor.requests import Shown
from intergreen.editor.signal_view import capacity_view, drawing_of, signal_view

Json = dict[str, Any]


class _Figure(NamedTuple):
    """Less is better in each. `label` heads it on the page, and `phrase` and `unit` are for a sentence."""

    label: str
    phrase: str
    unit: str
    digits: int
    value: float
    if_infinite: str = "no capacity"

    @property
    def text(self) -> str:
        return f"{self.value:,.{self.digits}f}" if math.isfinite(self.value) else self.if_infinite


class Views:
    """Those of one period."""

    def __init__(self, period: OpenPeriod) -> None:
        self._period, self._scorer = period, Scorer(period.rules.network, period.opened)
        self._latest = self._opened = Scores(self._scorer, period.opened)
        self._at_first = _figures(self._opened)
        self._behind = Behind.of(period)
        self._corridors = CorridorViews(self._scorer.network, self._behind)
        self.names = signal_names(period.network)
        self.say = Dialect.of(period.rules.network.standard, period.network).say
        self._drawings: dict[str, Json] = {}

    @property
    def with_routes_held(self) -> Network:
        """The network that the figures are of. Any trips have become turning flows."""
        return self._scorer.network.model_copy(update={"trips": {}})

    def network(self) -> Json:
        """All that no edit changes."""
        period, network = self._period, self._scorer.network
        fitness = fitness_of(network, period.opened)
        model = "the traffic model's" if self._scorer.model else "calculated as design does"
        has_phases = any(junction.nema for junction in network.signals.values())
        notes = [
            f"model delay, stops and v/c, and the queues, are {model}; the capacity table is by the "
            "HCM, and SUMO may differ from both",
            f"the rules are those of the file, with the standard {fitness.standard}"
            if fitness.standard
            else "the rules are those of the file; no national standard is checked",
            *(["trips keep the routes that they take under the opened plan"] if period.network.trips else []),
            *(f"signal {name} has no timing in the plan, so traffic passes it freely here" for name in period.untimed),
            *(
                ["NEMA controllers are shown at their full splits, and scored at their mean greens"]
                if has_phases
                else []
            ),
            *(
                f"as opened, signal {name} does not fit its controller, which Optimise repairs: {reason}"
                for name, reason in period.rules.misfits(period.opened).items()
            ),
            *(f"not checked: {line}" for line in said_once(fitness.unchecked)),
            *doubts(network),
        ]
        return {
            "behind": "the existing timing" if self._behind.is_today else "the opened plan",
            "names": list(self.names.items()),
            "map": map_of(network),
            "corridors": self._corridors.names,
            "has_links": self._corridors.has_links,
            "holds_routes": bool(period.network.trips),
            "notes": list(map(self.say, notes)),
        }

    def drawing(self, signal: str) -> Json:
        if signal not in self._drawings:
            self._drawings[signal] = drawing_of(self._scorer.network.junctions[self._scorer.network.signal_id(signal)])
        return self._drawings[signal]

    def capacity(self, signal: str) -> Json:
        """Under the plan that was shown last. It takes longer than the rest, so the page asks once a move pauses."""
        return capacity_view(self._scorer.network.signal_id(signal), self._latest)

    def of(self, step: Step, shown: Shown) -> Json:
        """Each figure comes with its change from the opened plan."""
        self._latest = scores = Scores(self._scorer, step.plan)
        rules = self._period.rules
        signal = shown.signal if shown.signal in self.names else next(iter(self.names))
        violations = rules.violations(step.plan)
        unsafe = {fault.junction for fault in violations}
        return {
            "figures": [
                {"label": now.label} | _with_change(now.value, was.value, now.digits, now.if_infinite)
                for now, was in zip(_figures(scores), self._at_first, strict=False)
            ],
            "signals": [
                self._signal(name, scores) | {"is_locked": name in step.locked, "is_unsafe": name in unsafe}
                for name in self.names
            ],
            "violations": violation_lines(rules.network, violations),
            "signal": signal_view(signal, rules, step.plan, self._period.opened, self._behind),
            "corridor": self._corridors.view(shown, scores, self._period.opened),
        }

    def _signal(self, name: str, scores: Scores) -> Json:
        timing, delay = scores.plan.junctions[name], scores.delay(name)
        legs = ((leg, scores.delay(name, leg)) for leg in self._scorer.network.junctions[name].legs)
        word = _why_infinite(scores, name)
        return {
            "id": name,
            "cycle": round(timing.cycle, 2),
            "offset": round(timing.offset, 2),
            "is_free": self._scorer.network.junctions[name].runs_free,
            "is_changed": timing != self._period.opened.junctions[name],
            "delay": None if delay is None else _with_change(delay, self._opened.delay(name) or 0, 1, word),
            "level": "" if delay is None else level_of_service(delay),
            "legs": {
                leg: (f"{own:.0f} s" if math.isfinite(own) else word, level_of_service(own))
                for leg, own in legs
                if own is not None
            },
            "no_capacity": scores.no_capacity(name),
        }

    def is_better(self, plan: Plan, other: Plan) -> bool:
        """Whether the optimisers would prefer it."""
        return Scores(self._scorer, plan).cost < Scores(self._scorer, other).cost

    def changes(self, before: Plan, after: Plan) -> tuple[list[str], list[str]]:
        """Say which figures fall from one plan to another, and which rise."""
        pairs = list(zip(*(_figures(Scores(self._scorer, plan)) for plan in (before, after)), strict=False))
        if (network := self._period.rules.network).trips:
            old, new = (_figures(Scores(Scorer(network, plan), plan))[0] for plan in (before, after))
            pairs.append((old, new._replace(phrase=f"once drivers have chosen new routes, {new.phrase}")))
        gains, losses = list[str](), list[str]()
        for old, new in pairs:
            if old.text != new.text:
                said, verb = (gains, "falls") if new.value < old.value else (losses, "rises")
                said.append(f"{new.phrase} {verb} from {old.text} to {new.text}{new.unit * math.isfinite(new.value)}")
        return gains, losses


def _figures(scores: Scores) -> list[_Figure]:
    if estimate := scores.estimate:
        total = math.inf if any(map(scores.no_capacity, scores.plan.junctions)) else estimate.delay
        figures = [
            _Figure("Model delay, vehicle-hours/h", "model delay", " vehicle-hours per hour", 2, total),
            _Figure("Model stops per hour", "the number of stops", " per hour", 0, estimate.stops),
        ]
    else:
        figures = []
        for signal, assessment in scores.assessments.items():
            if (delay := scores.delay(signal)) is not None:
                figures.append(
                    _Figure(
                        "Model delay, s per road user", "model delay", " s", 2, delay, _why_infinite(scores, signal)
                    )
                )
                figures.append(
                    _Figure("Time-dependent delay, s", "the time-dependent delay", " s", 2, assessment.period_delay)
                )
    figures.append(_Figure("Highest model v/c", "the highest model v/c", "", 2, scores.highest_saturation))
    if (wait := scores.longest_pedestrian_wait) is not None:
        figures.append(_Figure("Longest pedestrian wait, s", "the longest pedestrian wait", " s", 0, wait))
    return figures


def _why_infinite(scores: Scores, signal: str) -> str:
    return "no capacity" if scores.no_capacity(signal) else "overloaded"


def _with_change(value: float, was: float, digits: int, if_infinite: str) -> Json:
    if math.isinf(value):
        return {"value": if_infinite, "whole": "!", "change": "", "trend": "same" if math.isinf(was) else "worse"}
    if math.isinf(was):
        return _with_change(value, value, digits, if_infinite) | {"trend": "better"}
    change = round(round(value, digits) - round(was, digits), digits)
    trend = "worse" if change > 0 else "better" if change < 0 else "same"
    shown = {"value": f"{value:,.{digits}f}", "whole": f"{value:.0f}"}
    return shown | {"change": f"{change:+,.{digits}f}" if change else "", "trend": trend}
