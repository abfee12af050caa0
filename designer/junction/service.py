"""The MILP's view of each queue: the red that it suffers, on a shared lane or giving way too."""

from pulp import lpSum

from designer.analysis.demand import Demand, Opposition
from designer.junction.constraints import END, START
from designer.junction.formulation import Formulation
from designer.solvers.milp import Variable


def reds_of(form: Formulation, demand: Demand) -> list[Variable]:
    """The variables for a queue's effective reds. A lane that is not plain has one equivalent red."""
    if demand.is_plain:
        return form.reds[demand.groups[0]]
    first, last = _shared_spell(form, demand)
    red = form.milp.variable(f"lane red {demand.queue}", 0, form.size)
    form.milp.add_constraint(f"red outside spell {demand.queue}", red >= form.size - (last - first))
    if demand.opposition:
        _give_way(form, demand.queue, demand.opposition, red, first, last)
    return [red]


def _shared_spell(form: Formulation, demand: Demand) -> tuple[Variable, Variable]:
    """The first and the last moment at which all groups of a lane are green."""
    milp, lane, reach = form.milp, demand.queue, form.size * (2 * len(form.problem.counts) + 2)
    first, last = (milp.variable(f"spell {edge} {lane}", -reach, reach) for edge in ("start", "end"))
    milp.add_constraint(f"spell length {lane}", last - first >= 0)
    milp.add_constraint(f"spell length {lane}", last - first <= form.size)
    for k, group in enumerate(group for group in demand.groups if form.reds[group]):
        laps = form.lap_count(group, *demand.groups) * form.size if k else 0
        milp.add_constraint(f"spell within {lane} {group}", first >= form.effective(group, START) + laps)
        milp.add_constraint(f"spell within {lane} {group}", last <= form.effective(group, END) + laps)
    return first, last


def _give_way(
    form: Formulation, lane: str, opposition: Opposition, red: Variable, first: Variable, last: Variable
) -> None:
    """The lane leaves freely while it is protected, and more slowly in the rest of its spell; so do its turners."""
    milp, size = form.milp, form.size
    protected, begin = milp.variable(f"protected {lane}", 0, size), milp.variable(f"protected from {lane}")
    can_be_protected = all(form.reds[group] for group in opposition.groups)
    is_protected = milp.variable(f"is protected {lane}", 0, int(can_be_protected), integer=True)
    milp.add_constraint(f"protected at all {lane}", protected <= size * is_protected)
    milp.add_constraint(f"protected within spell {lane}", begin >= first)
    milp.add_constraint(f"protected within spell {lane}", begin + protected <= last)
    green, late = size - red, opposition.late * form.second
    opposed = opposition.lane_rate * (last - first - protected)
    milp.add_constraint(f"lane gives way {lane}", green <= protected + opposed + late)
    for group, load in opposition.groups.items():
        if form.reds[group]:
            laps = form.lap_count(group, *form.problem.counts) * size
            ended, starts_again = form.effective(group, END) + laps, form.effective(group, START) + laps + size
            milp.add_constraint(f"protected after {lane} {group}", begin >= ended - size * (1 - is_protected))
            milp.add_constraint(f"protected before {lane} {group}", begin + protected <= starts_again)
        gaps = 0
        if form.problem.traffic == "stable" and load < 1:  # they come once the opposing queue has gone
            gaps = opposition.turn_rate * (size - lpSum(form.reds[group]) * (1 / (1 - load)))
        milp.add_constraint(f"turners give way {lane} {group}", opposition.turning * green <= protected + gaps + late)
