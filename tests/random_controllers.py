"""Random ring-and-barrier controllers and patterns: lead and lag, missing phases, tenths, and every reference."""

from typing import get_args

from designer.model.control.controller import Controller, Phase
from designer.model.control.pattern import Pattern
from designer.model.junction import Junction
from designer.model.signals import OffsetReference
from designer.safety.plans import check_timing


def random_controller(rng):
    def tenths(least, most):
        return rng.randint(round(10 * least), round(10 * most)) / 10

    phases, splits, sequence = {}, {}, {1: (), 2: ()}
    for barrier in (1, 2):
        length = tenths(44, 62)
        for ring in (1, 2):
            through = 2 * barrier + 4 * (ring - 1)
            numbers = rng.choice([[through], [through - 1, through], [through, through - 1]])
            turn_split = tenths(15, 19) if len(numbers) > 1 else 0
            for number in numbers:
                walks = number == through and rng.random() < 0.5
                least = rng.randint(4, 7)
                phases[number] = Phase(
                    groups=(str(number),),
                    ring=ring,
                    barrier=barrier,
                    min_green=least,
                    planned_green=15 if walks else least,
                    passage=tenths(1.5, 4),
                    yellow=tenths(3, 4.8),
                    red_clearance=tenths(1, 2.2),
                    walk=5 * walks,
                    pedestrian_clearance=10 * walks,
                )
                splits[number] = round(length - turn_split, 1) if number == through else turn_split
            sequence[ring] += tuple(numbers)
    is_free = rng.random() < 0.15
    controller = Controller(
        id=str(rng.randint(1, 99)),
        phases=dict(sorted(phases.items())),
        offset_reference=rng.choice(get_args(OffsetReference)),
        reference_phases=(2, 6),
        force_off="fixed" if is_free else rng.choice(["fixed", "floating"]),
    )
    cycle = round(sum(splits[number] for number in sequence[1]), 1)
    recalls = {n: "minimum" if n in (2, 6) else rng.choice(["none", "minimum", "maximum"]) for n in sorted(phases)}
    offset = 0 if is_free else tenths(0, cycle - 1)
    return controller, Pattern(
        cycle=cycle, offset=offset, splits=splits, sequence=sequence, recalls=recalls, is_free=is_free
    )


def junction_of(controller, pattern):
    """A junction without traffic that has this controller, and runs this pattern today."""
    groups = {
        group: {"min_green": phase.planned_green, "yellow": phase.yellow, "min_red": phase.red_clearance}
        | {"walk": phase.walk, "walk_clearance": phase.pedestrian_clearance}
        for phase in controller.phases.values()
        for group in phase.groups
    }
    keys = {"intergreens": controller.intergreens(), "nema": pattern.nema(controller), "controller": controller.keys}
    return Junction(groups=groups, cycle={"min": 40, "max": 180}, **keys)


def ruled_junction(rng):
    """A random controller with traffic, permissive turns, overlaps, and limits that its pattern keeps narrowly."""
    controller, pattern = random_controller(rng)
    timing, keys = pattern.timing(controller), junction_of(controller, pattern).model_dump(exclude_unset=True)
    greens, phases = pattern.greens(controller), controller.phases
    keys |= {"permitted": [], "kept_reds": [], "queues": {}}
    for number, phase in phases.items():
        name, green = str(number), timing.spans(str(number))[0][1]
        red = pattern.cycle - green - phase.yellow
        limits = [{"max_green": round(green + rng.uniform(2, 4), 1)}, {"max_red": round(red + rng.uniform(3, 6), 1)}]
        keys["groups"][name] |= rng.choice([{}, *limits])
        movement = {"group": name, "flow": rng.randint(20, 110 if number % 2 else 450)}
        if number % 2 and rng.random() < 0.5:  # a right turn from the cross street overlaps this left turn
            movement |= {"also": [str(4 if phase.barrier == 1 else 2)], "turn": "right"}
        keys["queues"][name] = {"movements": [movement]}
        if number % 2 == 0 and rng.random() < 0.5:
            oncoming = (number + 3) % 8 + 1
            trap = greens[oncoming][1] - greens[number][1]
            limited = {"yellow_trap": True, "longest_trap": round(trap + 2.3, 1)} if trap > -1.5 else {}
            keys["permitted"].append({"group": name, "gives_way_to": str(oncoming)} | limited)
            keys["queues"][f"{name} left"] = {"movements": [{"group": name, "flow": 30, "turn": "left"}]}
    for through in rng.sample([2, 4], rng.randint(1, 2)):
        crossed = [str(number) for number, phase in phases.items() if phase.barrier == phases[through].barrier]
        red = {"groups": crossed, "min_red": round(rng.uniform(30, 42), 1)}
        keys["kept_reds"].append(red | rng.choice([{}, {"clearance": 10.5, "max_wait": round(rng.uniform(73, 78), 1)}]))
    junction = Junction.model_validate(keys)
    assert check_timing(junction, timing) == []
    return junction, timing
