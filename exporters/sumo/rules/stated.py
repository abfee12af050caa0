"""The rules that a user's network file states for a signal of a scenario."""

from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.standards.standard import BUILT_IN, standard_named
from designer.standards.tightening import with_stated_rules
from exporters.sumo.read.nema_rules import read_nema_signal
from exporters.sumo.read.net import Connection, Roads
from exporters.sumo.read.programs import Program
from exporters.sumo.read.rules import read_signal
from exporters.sumo.write.nema_under_rules import check_phases_are_groups, with_controller


def stated_rules(
    name: str,
    stated: Junction,
    program: Program,
    connections: list[Connection],
    roads: Roads,
    standard: str | None,
    *,
    as_rings: bool = False,
) -> Junction:
    """A network file's rules for a signal, under a standard if one is named. `as_rings` keeps NEMA phases as groups."""
    width = len(program.phases[0][1])
    if len(stated.heads) != width:
        advice = "give the network.toml that retime wrote, or the scenario.toml beside a scenario that was built"
        raise InputError(
            f"junction {name!r} of the network file has {len(stated.heads)} signal heads, but the signal has {width} "
            f"links; {advice}"
        )
    if as_rings and program.rings:
        check_phases_are_groups(stated, program.rings)
        stated = with_controller(stated, read_nema_signal(program, connections, roads, standard_named()).junction)
    if standard is None:
        return stated
    if as_rings:
        read = (read_nema_signal(program, connections, roads, standard_named(own)) for own in (standard, None))
        asked, usual = (signal.junction.kept_reds for signal in read)
        return stated.model_copy(update={"kept_reds": (*asked, *(red for red in stated.kept_reds if red not in usual))})
    implied = {own: read_signal(program, connections, roads, standard_named(own)).junction for own in BUILT_IN}
    wanted = implied[standard_named(standard).name]
    if not have_same_groups(stated, wanted):
        if standard.strip().lower() not in BUILT_IN:  # a national standard works its rules out for any groups
            return stated
        raise InputError(
            f"junction {name!r} of the network file has other groups than the signal's program, so a standard cannot "
            "be added to its rules; leave out the standard, or the file"
        )
    try:
        return with_stated_rules(stated, wanted, implied["existing" if stated.min_arrow else "simulation"])
    except ValueError as error:
        raise InputError(
            f"junction {name!r} of the network file has rules that the standard rules out: {error}"
        ) from error


def have_same_groups(first: Junction, second: Junction) -> bool:
    """Whether the same heads show the same groups."""
    same_heads = [head.group for head in first.heads] == [head.group for head in second.heads]
    return same_heads and first.groups.keys() == second.groups.keys()
