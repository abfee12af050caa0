"""The lights that SUMO really showed, put through the safety check."""

import itertools
from collections.abc import Collection, Iterable, Mapping

from designer.display.states import states_by_second, with_heads
from designer.display.wiring import sumo_id
from designer.files.formats import read_standard
from designer.model.control.choices import with_choices
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.signals import ControllerChoices
from designer.model.standard import NationalStandard
from designer.safety.lights import Breach, Recording, rights_of
from designer.safety.plans import Violation, check_timing
from designer.safety.recordings import check_recording
from designer.standards.audit import Fitness
from designer.standards.national import SharedGroupError, junction_under, under_standard
from designer.standards.remarks import unchecked_rules
from designer.standards.requirements import Requirements
from designer.standards.standard import standard_named
from exporters.sumo.read.dual_ring import DualRing
from exporters.sumo.read.ground import Flows
from exporters.sumo.read.nema_rules import read_nema_signal
from exporters.sumo.read.net import Connection, Roads
from exporters.sumo.read.programs import Program
from exporters.sumo.read.rules import CannotRetimeError, read_signal
from exporters.sumo.rules.nema import faults_at_full_splits, lights_to_check, running_rules
from exporters.sumo.rules.stated import stated_rules
from exporters.sumo.write.nema_under_rules import rings_under, with_controller
from simulation.scenario.configuration import Scenario
from simulation.scenario.controllers import FixedTime
from simulation.scenario.faults import AT_FULL_SPLITS, keeps_own_ground, longer_in_the_net, on_the_ground, repeated

Breaches = dict[tuple[str, str, tuple[str, ...]], Breach]  # the worst of each signal, rule and groups

_WAITS = ("cycle", "maximum red", "wait to cross", "pedestrian wait")


class Audit:
    """Holds programs to a network's rules, or else to those that a standard takes from the scenario's own programs.

    A standard that is named applies to the network's rules too. The signals under `as_rings` had NEMA programs and
    have them still, so they are held to the rules of their phases.
    """

    def __init__(
        self,
        scenario: Scenario,
        roads: Roads,
        signals: Iterable[str],
        network: Network | None = None,
        standard: str | None = None,
        flows: Flows | None = None,
        as_rings: Collection[str] = (),
    ) -> None:
        self.unchecked: dict[str, str] = {}
        self.unchecked_rules: dict[str, tuple[str, ...]] = {}
        self.notes: list[str] = []
        self.rules: dict[str, Junction] = {}
        self._implied: set[str] = set()
        self._as_rings = set(as_rings)
        self._at_full_splits: dict[str, tuple[Junction, DualRing]] = {}  # the rules, and the old rings
        self._national = national = read_standard(standard) or (network.standard if network else None)
        self._network = network = network and under_standard(network)
        self._limits_cycle = standard_named(standard).max_cycle is not None
        stated, controlled = {sumo_id(name): name for name in network.signals} if network else {}, roads.by_signal()
        for signal in signals:
            links, program = controlled.get(signal, []), scenario.programs.get(signal)
            junction = with_heads(network, stated[signal]) if network and signal in stated else None
            if junction and len(junction.heads) > max((link.index for link in links), default=0):
                self.rules[signal] = junction
            try:
                if signal in as_rings and program and self._add_rings(signal, program, links, roads, flows):
                    continue
                if signal not in self.rules or standard is not None:
                    self._add_standard(signal, program, links, roads, standard)
                if national:
                    self._add_national(signal, national, links, roads, flows)
            except SharedGroupError as reason:
                self.unchecked[signal] = str(reason)
            except CannotRetimeError as reason:
                if signal not in self.rules:
                    remedy = "give them with a network file"
                    self.unchecked[signal] = f"the existing program gives no rules, as {reason}; {remedy}"

    def _add_standard(
        self, signal: str, program: Program | None, links: list[Connection], roads: Roads, standard: str | None
    ) -> None:
        if program is None:
            raise CannotRetimeError("it has no program")
        implied = read_signal(program, links, roads, standard_named(standard))
        if signal in self.rules:
            self.rules[signal] = stated_rules(signal, self.rules[signal], program, links, roads, standard)
        else:
            self.hold_to(signal, implied.junction, is_implied=True)
        if implied.unknown_purpose:
            self.unchecked[signal] = (
                f"{implied.unknown_purpose}; only its greens, reds and known conflicts were checked"
            )

    def _add_rings(
        self, signal: str, program: Program, links: list[Connection], roads: Roads, flows: Flows | None
    ) -> bool:
        """False if the network states rules for other groups than the phases."""
        usual = read_nema_signal(program, links, roads, standard_named()).junction
        if signal not in self.rules:
            self.hold_to(signal, usual, is_implied=True)
        elif (
            self.rules[signal].groups.keys() != usual.groups.keys()
            or self.rules[signal].nema.keys() != usual.nema.keys()
        ):
            return False
        else:
            self.rules[signal] = with_controller(self.rules[signal], usual)
        if self._national:
            self._add_national(signal, self._national, links, roads, flows)
            self.unchecked_rules[signal] += (AT_FULL_SPLITS,)
        assert program.rings is not None
        self._at_full_splits[signal] = (self.rules[signal], program.rings)
        self.rules[signal] = running_rules(self.rules[signal], rings_under(self.rules[signal], program, self._national))
        return True

    def split_violations(self, new: Mapping[str, Program]) -> list[Violation]:
        """What the full splits of new NEMA programs break. Unless a national standard applies, old faults may stay."""
        found = []
        for signal, (junction, old) in self._at_full_splits.items():
            rings = new[signal].rings
            if rings is None or rings.states.keys() != old.states.keys():
                self.unchecked[signal] = "its phases are not the existing program's, so its splits were not checked"
                continue
            usual = [] if self._national else faults_at_full_splits(junction, old, signal)
            missed = {(fault.rule, fault.groups): _missed_by(fault) for fault in usual}
            faults = faults_at_full_splits(junction, rings, signal)
            found += [own for own in faults if _missed_by(own) > missed.get((own.rule, own.groups), -1)]
        return found

    def hold_to(self, signal: str, rules: Junction, *, is_implied: bool) -> None:
        """Adds a signal. Under rules that are implied, the new lights may do what the old ones do."""
        self.rules[signal] = rules
        if is_implied:
            self._implied.add(signal)

    def _add_national(
        self, signal: str, standard: NationalStandard, links: list[Connection], roads: Roads, flows: Flows | None
    ) -> None:
        """The old program is no excuse under a national standard."""
        junction = self.rules[signal]
        if keeps_own_ground(self._network, junction, standard):
            self.notes += longer_in_the_net(standard, junction, links, roads, signal)
        else:
            junction = on_the_ground(junction, links, roads, flows)
        self.rules[signal] = junction_under(standard, junction, signal)
        self._implied.discard(signal)
        self.unchecked_rules[signal] = unchecked_rules(Requirements(standard, self.rules[signal]))

    def fitness(self, violations: tuple[Violation, ...]) -> Fitness | None:
        """What these violations say of each signal. None without a national standard."""
        if self._national is None:
            return None
        unread = {signal: (f"all rules of this signal: {why}",) for signal, why in self.unchecked.items()}
        every = {s: (*unread.get(s, ()), *self.unchecked_rules.get(s, ())) for s in (*unread, *self.unchecked_rules)}
        unchecked = {signal: rules for signal, rules in every.items() if rules}
        return Fitness(
            self._national.name, tuple(self.unchecked_rules), violations, unchecked, (), self._national.from_memory
        )

    def drop_implied(self, reason: str) -> None:
        """Checks only the signals whose rules a network states, and lists the others with this reason."""
        self.unchecked |= dict.fromkeys(sorted(self._implied), reason)
        self.rules = {signal: rules for signal, rules in self.rules.items() if signal not in self._implied}

    def breaches(self, recordings: Mapping[str, Recording]) -> Breaches:
        """The worst breach of each rule in one run's recordings."""
        recordings = {
            signal: lights_to_check(self.rules[signal], own) if signal in self._as_rings else own
            for signal, own in recordings.items()
            if signal in self.rules
        }
        return {
            (signal, *breach[:2]): breach
            for signal, recording in recordings.items()
            for breach in check_recording(self.rules[signal], recording) + _unserved(self.rules[signal], recording)
        }

    def violations(
        self, old: Iterable[Breaches], new: Iterable[Breaches], fixed_cycles: Mapping[str, float]
    ) -> list[Violation]:
        """Implied rules can be stricter than the old program itself, so only what is worse than it counts.

        `fixed_cycles` has the cycle of each new program that is fixed-time.
        """
        before, after = _worst(old), _worst(new)
        found = [
            Violation.of(breach, key[0])
            for key, breach in after.items()
            if key[0] not in self._implied or key not in before or breach.by > before[key].by + 1e-3
            if key[0] in fixed_cycles or not self._may_be_uncalled(key[0], breach, after)
        ]
        for signal, cycle in fixed_cycles.items():
            if signal in self.rules and self._limits_cycle and cycle >= (longest := self.rules[signal].cycle.max) + 1:
                found.append(Violation(signal, "cycle", (), None, f"the cycle is {cycle:g} s, at most {longest:g}"))
            if signal in self.unchecked_rules and cycle < (least := self.rules[signal].cycle.min):
                found.append(
                    Violation(signal, "cycle", (), None, f"the cycle is {cycle:g} s, needs {least:g}", cycle, least)
                )
        return found

    def _may_be_uncalled(self, signal: str, breach: Breach, found: Breaches) -> bool:
        """An actuated program need not serve a light at which nobody waits, and the lights do not show who waits."""
        if breach.rule == "maximum red":
            return signal in self._implied and self.rules[signal].groups[breach.groups[0]].mode != "pedestrian"
        is_never_green = breach.rule == "protected turn" and (signal, "service", breach.groups[:1]) in found
        return is_never_green or breach.rule in ("service", "always green")


def taken_away(
    scenario: Scenario,
    roads: Roads,
    network: Network,
    plan: Plan,
    raised: Collection[str] = (),
    as_rings: Collection[str] = (),
) -> dict[str, tuple[str, ...]]:
    """By signal, each protection of the program in force that the plan's lights do not give.

    At the signals under `raised`, the limits on waits are not those of the program in force, so they do not count.
    Those under `as_rings` keep their NEMA phases, whose full splits count.
    """
    audit = Audit(scenario, roads, [name for name in plan.junctions if name not in as_rings])
    timings = {name: FixedTime().runnable(network.junctions[name], plan.junctions[name]) for name in audit.rules}
    old = {name: repeated(scenario.programs[name].phases) for name in timings}
    new = {
        name: repeated([(1, state) for state in states_by_second(network.junctions[name], timing)])
        for name, timing in timings.items()
    }
    cycles = {name: timing.cycle for name, timing in timings.items()}
    lost = audit.violations([audit.breaches(old)], [audit.breaches(new)], cycles)
    for name in plan.junctions.keys() & as_rings:
        old_rules = read_nema_signal(scenario.programs[name], roads.by_signal()[name], roads, standard_named()).junction
        # A call that leaves coordination still gets its whole time, so a shorter split takes none of it away.
        if (keys := network.junctions[name].controller) and keys.pedestrians == "leave-coordination":
            old_rules = with_choices(old_rules, ControllerChoices(pedestrians=keys.pedestrians))
        lost += check_timing(old_rules, plan.junctions[name], name)
    lost = [violation for violation in lost if violation.junction not in raised or violation.rule not in _WAITS]
    lost.sort(key=lambda violation: (violation.junction, violation.rule, violation.groups))
    return {
        name: tuple(violation.message for violation in own)
        for name, own in itertools.groupby(lost, lambda violation: violation.junction)
    }


def fixed_cycles(programs: Mapping[str, Program]) -> dict[str, float]:
    """The cycle of each program that is fixed-time."""
    return {
        name: program.cycle for name, program in programs.items() if program.kind == "static" and not program.obstacle
    }


def _unserved(junction: Junction, recording: Recording) -> list[Breach]:
    """The links that never get green, or never lose it."""
    found = []
    for head, letters in zip(junction.heads, zip(*{state for _, state in recording}, strict=True), strict=False):
        shown, name = set(rights_of(head, "".join(letters))), head.group
        if name is not None and not shown & set("Gg"):
            found.append(Breach("service", (name,), 0, 1, f"a link of group {name} never gets green"))
        elif name is not None and shown <= set("Gg") and not junction.groups[name].may_stay_green and not head.also:
            found.append(Breach("always green", (name,), 0, 1, f"a link of group {name} never gets red"))
    return found


def _worst(runs: Iterable[Mapping[tuple[str, str, tuple[str, ...]], Breach]]) -> Breaches:
    return dict(sorted((item for run in runs for item in run.items()), key=lambda item: item[1].by))


def _missed_by(fault: Violation) -> float:
    return abs((fault.needed or 0) - (fault.found or 0))
