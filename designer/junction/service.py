"""The MILP's view of each queue: the red that it suffers, on a shared lane or giving way too."""

from designer.analysis.demand import Demand, Opposition
from designer.junction.constraints import END, START
from designer.junction.formulation import Formulation, Sum


def reds_of(form: Formulation, demand: Demand) -> list[int]:
    """The variables for a queue's effective reds. A lane that is not plain has one equivalent red."""
    if demand.is_plain:
        return form.reds[demand.groups[0]]
    milp, size = form.milp, form.size
    first, last = _shared_spell(form, demand.groups)
    red = milp.variable(0, size)
    milp.add_constraint([(red, 1), (last, 1), (first, -1)], low=size)
    if demand.opposition:
        _give_way(form, demand.opposition, red, first, last)
    return [red]


def _negated(terms: Sum) -> Sum:
    return [(variable, -coefficient) for variable, coefficient in terms]


def _shared_spell(form: Formulation, groups: tuple[str, ...]) -> tuple[int, int]:
    """start(group) <= first <= last <= end(group), for every group of the lane."""
    milp, reach = form.milp, form.size * (2 * len(form.problem.counts) + 2)
    first, last = milp.variable(-reach, reach), milp.variable(-reach, reach)
    milp.add_constraint([(last, 1), (first, -1)], low=0, high=form.size)
    for k, group in enumerate(group for group in groups if form.reds[group]):
        laps = [(form.lap_count(group, *groups), form.size)] if k else []
        milp.add_constraint([(first, 1), *_negated(form.effective(group, START) + laps)], low=0)
        milp.add_constraint([(last, 1), *_negated(form.effective(group, END) + laps)], high=0)
    return first, last


def _give_way(form: Formulation, opposition: Opposition, red: int, first: int, last: int) -> None:
    """green <= protected + rate * (the rest) + late, and likewise for the turners alone in the gaps that remain."""
    milp, size = form.milp, form.size
    protected, begin = milp.variable(0, size), milp.variable(-1e5, 1e5)
    is_protected = milp.variable(0, all(form.reds[group] for group in opposition.groups), integer=True)
    milp.add_constraint([(protected, 1), (is_protected, -size)], high=0)
    milp.add_constraint([(begin, 1), (first, -1)], low=0)
    milp.add_constraint([(begin, 1), (protected, 1), (last, -1)], high=0)
    late, rate = (form.second, opposition.late), opposition.lane_rate
    milp.add_constraint([(red, 1), (protected, 1 - rate), (last, rate), (first, -rate), late], low=size)
    for group, load in opposition.groups.items():
        if form.reds[group]:
            laps = [(form.lap_count(group, *form.problem.counts), size)]
            waived = [(form.one, size), (is_protected, -size)]
            milp.add_constraint([(begin, 1), *_negated(form.effective(group, END) + laps), *waived], low=0)
            milp.add_constraint([*form.effective(group, START), *laps, (begin, -1), (protected, -1)], low=-size)
        # Gaps come once the opposing queue has gone: (green - load * cycle) / (1 - load).
        share = opposition.turn_rate if form.problem.traffic == "stable" and load < 1 else 0
        gaps = [(form.one, share * size), *((opposing, -share / (1 - load)) for opposing in form.reds[group] if share)]
        milp.add_constraint([(red, opposition.turning), (protected, 1), *gaps, late], low=opposition.turning * size)
