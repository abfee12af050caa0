"""Random junctions with random programs, and what a new program takes away from one, read from the letters alone."""

import itertools
import math
import re

from scenarios import build, program

from designer.model.network import Network
from exporters.sumo.read.net import read_roads
from exporters.sumo.read.programs import read_programs

ARMS = {"n": (0, 150), "e": (150, 0), "s": (0, -150), "w": (-150, 0)}


def random_signal(folder, rng):
    """The configuration, roads and program of a signal "c": three or four arms, maybe crossings, maybe two nodes."""
    arms = rng.sample(list(ARMS), rng.choice((3, 4, 4)))
    kind, is_twin = rng.choice(("traffic_light",) * 4 + ("traffic_light_unregulated",)), rng.random() < 0.25
    nodes = "".join(f'<node id="{arm}" x="{ARMS[arm][0]}" y="{ARMS[arm][1]}"/>' for arm in arms[is_twin:])
    roads = [(arm, "c") for arm in arms]
    if is_twin:
        x, y = ARMS[arms[0]]
        nodes += f'<node id="{arms[0]}" x="{x / 3}" y="{y / 3}" type="traffic_light" tl="c"/>'
        nodes += f'<node id="far" x="{x}" y="{y}"/><node id="side" x="{x / 3 + y / 4}" y="{y / 3 + x / 4}"/>'
        roads += [("far", arms[0]), ("side", arms[0])]
    edges = ""
    for a, b in roads:
        lanes = f'numLanes="{rng.choice((1, 1, 2, 3))}"'
        edges += f'<edge id="{a}{b}" from="{a}" to="{b}" {lanes}/><edge id="{b}{a}" from="{b}" to="{a}" {lanes}/>'
    flags = ["--sidewalks.guess", "--crossings.guess"] if rng.random() < 0.35 and kind == "traffic_light" else []
    trip = f'<trip id="t" depart="0" from="{arms[1]}c" to="c{arms[2]}"/>'

    def built(kind, additional=""):
        centre = f'<node id="c" x="0" y="0" type="{kind}" tl="c"/>'
        return build(folder, nodes + centre, edges, trip, additional, flags)

    built("traffic_light")  # an unregulated node has the same links, but does not say which are foes
    config = built(kind, program(*random_phases(read_roads(folder / "n.net.xml").by_signal()["c"], rng)))
    return config, read_roads(folder / "n.net.xml"), read_programs([folder / "a.add.xml"])[0]["c"]


def random_phases(links, rng):
    """Stages that serve every link, with their changes. Turns may give way, and arrows may lead, lag or drop."""
    links = sorted(links, key=lambda link: link.index)
    shared = rng.choice((lambda c: c.edge, lambda c: (c.edge, c.turn == "left"), lambda c: (c.edge, c.turn)))
    lights = [list(own) for _, own in itertools.groupby(sorted(links, key=shared), shared)]
    stages, waiting = [], set(links)
    while waiting or len(stages) < 2 or (len(stages) < 4 and rng.random() < 0.5):
        green, permits = set(), rng.random() < 0.7
        for light in sorted(lights, key=lambda own: rng.random() - (own[0] in waiting)):
            meeting = [(a, b) for a in light for b in a.foes if b in green and a.edge != b.edge and not _graze(a, b)]
            may_meet = permits and all(_gives_way(a, b) or _gives_way(b, a) for a, b in meeting)
            if (may_meet or not meeting) and (not green or rng.random() < 0.85):
                green |= set(light)
        waiting -= green
        letters = ("g" if any(_gives_way(c, foe) for foe in green) else "G" for c in links)
        stages.append("".join(letter if c in green else "r" for c, letter in zip(links, letters, strict=True)))
    yellow, all_red, warning = rng.randint(3, 5), rng.choice((0, 1, 2, 3)), rng.choice((0, 0, 1))
    drops, walks, phases = rng.random() < 0.3, [c.mode == "pedestrian" for c in links], []
    for now, then in itertools.pairwise([*stages, stages[0]]):
        ends = [a != "r" and (b == "r" or (a + b == "Gg" and not drops)) for a, b in zip(now, then, strict=True)]
        kept = ["r" if end else "g" if a + b == "Gg" else a for a, b, end in zip(now, then, ends, strict=True)]
        stopping = zip(kept, ends, walks, strict=True)
        starting = zip(kept, then, walks, strict=True)
        phases += [
            (rng.choice((3, 6, 12, 20, 30, 45)), now),
            (yellow, "".join("y" if end and not walk else a for a, end, walk in stopping)),
            (all_red + rng.choice((0, 0, 0, 2)) + 4 * any(itertools.compress(ends, walks)), "".join(kept)),
            (warning, "".join("u" if a == "r" != b and not walk else a for a, b, walk in starting)),
        ]
    return [phase for phase in phases if phase[0]]


def _gives_way(link, foe):
    is_turning = link.turn != "through" and link.mode != "pedestrian"
    return is_turning and foe in link.gives_way_to and foe.edge != link.edge and not _graze(link, foe)


def _graze(link, foe):
    """Opposite left turns are foes in the net, but programs give both an arrow at once."""
    return link.turn == foe.turn == "left" and {link.edge, foe.edge} in ({"nc", "sc"}, {"ec", "wc"})


def with_random_traffic(junction, links, rng):
    """A network of this signal. Some streams are heavy and some empty, so that protections cost delay."""
    queues = {}
    for link in links:
        head = junction.heads[link.index]
        movement = {"id": str(link.index), "group": head.group, "flow": rng.choice((0, 10, 40, 150, 450))}
        movement |= {"turn": link.turn, "gives_way_to": head.gives_way_to}
        queues.setdefault(link.lane, {"movements": []})["movements"].append(movement | {"id": f"link {link.index}"})
    return Network.model_validate({"junctions": {"c": junction.model_dump(exclude_unset=True) | {"queues": queues}}})


def seconds_of(old):
    return [state for seconds, state in old.phases for _ in range(round(seconds))]


def spells(states, holds):
    """The (start, length) of each spell of a cycle in which a state passes a test."""
    marks = "".join("x" if holds(state) else "." for state in states)
    if "." not in marks:
        return [(0, len(states))]
    first = marks.index(".")
    return [((m.start() + first) % len(marks), len(m[0])) for m in re.finditer("x+", marks[first:] + marks[:first])]


def lengths(states, link, letters):
    return [length for _, length in spells(states, lambda state: state[link] in letters)]


def gap(states, ending, starting, letters="Gg"):
    """The least time from the end of one link's green to the start of another's."""
    ends, starts = (spells(states, lambda state, k=k: state[k] in letters) for k in (ending, starting))
    pairs = ((a + n, b) for a, n in ends for b, length in starts if max(n, length) < len(states))
    return min(((start - end) % len(states) for end, start in pairs), default=math.inf)


def losses(roads, old, new):
    """What the new states take away from the old ones."""
    links = {link.index: link for link in roads.by_signal()["c"]}
    found = [f"a cycle of {len(new)} s"] if len(new) > max(len(old), 120) else []
    for k, link in links.items():
        found += [f"link {k}: {loss}" for loss in _own_losses(link, old, new)]
    for a, b in itertools.permutations(links.values(), 2):
        found += [f"links {a.index} and {b.index}: {loss}" for loss in _pair_losses(a, b, links, old, new)]
    driven = [link for link in links.values() if link.mode == "car"]
    for name, edge in roads.edges.items():
        arriving = [c.index for c in driven if c.edge == name]
        leaving = [c.index for c in driven if c.to_edge == name and c.turn == "through"]
        for own in filter(None, (arriving, leaving)):
            reds = (spells(states, lambda state, own=own: all(state[k] in "ru" for k in own)) for states in (old, new))
            before, after = (max((length for _, length in red), default=0) for red in reds)
            if after < min(before, round(5 + 3.2 * edge.car_lanes / 1.2, 6)):
                found.append(f"edge {name}: a red of {after} s, was {before}")
    return found


def _own_losses(link, old, new):
    k = link.index

    def longest(states, letters):
        return max(lengths(states, k, letters), default=0)

    def drops(states):
        return any(a[k] + b[k] == "Gg" for a, b in itertools.pairwise([*states, states[0]]))

    if link.turn != "through" and longest(new, "G") < min(longest(old, "G"), 5):
        yield f"an arrow of {longest(new, 'G')} s"
    if link.turn != "through" and min(lengths(new, k, "G"), default=5) < min([*lengths(old, k, "G"), 5]):
        yield "a sliver of priority"
    if drops(new) and not drops(old):
        yield "priority ends without a yellow"
    if longest(new, "ru") < min(longest(old, "ru"), 5) or (longest(old, "u") and not longest(new, "u")):
        yield "no red, or no red-amber"
    if longest(new, "ru") > max(longest(old, "ru"), 70 if link.mode == "pedestrian" else 120):
        yield f"a red of {longest(new, 'ru')} s"
    if link.mode == "pedestrian":
        foes = [foe.index for foe in link.foes if not _together(old, k, foe.index)]

        def to_cross(states):
            return min(lengths(states, k, "Gg")) + min((gap(states, k, foe) for foe in foes), default=0)

        if to_cross(new) < min(to_cross(old), link.length / 1.2):
            yield f"{to_cross(new)} s to cross"


def _together(states, i, j, letters="Gg"):
    return any(state[i] in letters and state[j] in letters for state in states)


def _pair_losses(a, b, links, old, new):
    i, j = a.index, b.index
    is_known = a.edge == b.edge or (a.node == b.node and a.are_foes_known)
    if not _together(old, i, j) and (b in a.foes or not is_known):
        is_next = all(gap(old, i, j) <= gap(old, i, k) for k in links)
        yellow = max(lengths(old, i, "y"), default=0)
        if _together(new, i, j) or gap(new, i, j) < (gap(old, i, j) if is_next and not is_known else yellow):
            yield "no longer apart"
    if a.turn == "left" and b in a.gives_way_to and b.turn == "through" and b.mode == "car":

        def traps(states):
            steps = itertools.pairwise([*states, states[0]])
            return any(was[i] in "Gg" and now[i] == "y" and now[j] in "Gg" for was, now in steps)

        if traps(new) and not traps(old):
            yield "a new yellow trap"
        for first, second in ((i, j), (j, i)):
            yellow = max(lengths(old, first, "y"), default=0)
            if _together(new, i, j, "G") or gap(new, first, second, "G") < min(gap(old, first, second, "G"), yellow):
                yield "an arrow is not cleared"
