"""A crossroads with turning lanes under a NEMA controller."""

from scenarios import build

# The links: right, through and left from the north, east, south and west. West and east are the main street.
STATES = {
    1: "rrrrrGrrrrrr",
    2: "rrrrrrrrrGGg",
    4: "GGgrrrrrrrrr",
    5: "rrrrrrrrrrrG",
    6: "rrrGGgrrrrrr",
    8: "rrrrrrGGgrrr",
}
PROTECTED_ONLY = STATES | {2: "rrrrrrrrrGGr", 6: "rrrGGrrrrrrr"}
# Minimum green, maximum green, yellow and red: splits of 15, 35 and 40 s in each ring.
TIMES = {
    1: (5, 10.5, 3, 1.5),
    2: (10, 29.4, 4.1, 1.5),
    4: (7, 34.7, 3.5, 1.8),
    5: (5, 10.2, 3.2, 1.6),
    6: (10, 29.4, 4.3, 1.3),
    8: (7, 34.7, 3.5, 1.8),
}
PARAMS = {
    "total-cycle-length": 90,
    "coordinate-mode": "true",
    "ring1": "1,2,0,4",
    "ring2": "5,6,0,8",
    "barrier2Phases": "2,6",
    "barrierPhases": "4,8",
    "minRecall": "2,4,6,8",
    "fixForceOff": "true",
    "detector-length": 17,
}
FLOWS = "".join(
    f'<flow id="{a}{b}" from="{a}c" to="c{b}" end="900" period="exp({rate})" departLane="best"/>'
    for (a, b), rate in {"we": 0.17, "ew": 0.14, "wn": 0.02, "es": 0.02, "ns": 0.04, "sn": 0.03, "ne": 0.01}.items()
)


def nema(states=STATES, times=TIMES, offset=13, **params):
    settings = "".join(f'<param key="{key}" value="{value}"/>' for key, value in (PARAMS | params).items())
    phases = "".join(
        '<phase duration="99" minDur="{}" maxDur="{}" yellow="{}" red="{}" '.format(*times[number])
        + f'vehext="2" name="{number}" state="{state}"/>'
        for number, state in states.items()
    )
    return f'<tlLogic id="c" type="NEMA" programID="mine" offset="{offset}">{settings}{phases}</tlLogic>'


def turning_lanes(folder, additional, routes=FLOWS, step=0.5, end=900, speed=13.89, side_speed=13.89):
    arms = {"n": (0, 200), "e": (200, 0), "s": (0, -200), "w": (-200, 0)}
    nodes = '<node id="c" x="0" y="0" type="traffic_light"/>'
    nodes += "".join(f'<node id="{arm}" x="{x}" y="{y}"/>' for arm, (x, y) in arms.items())
    edges = "".join(
        f'<edge id="{arm}c" from="{arm}" to="c" numLanes="2" speed="{speed if arm in "we" else side_speed}"/>'
        f'<edge id="c{arm}" from="c" to="{arm}"/>'
        for arm in arms
    )
    links = "".join(
        f'<connection from="{arm}c" to="c{"nesw"[(k + turn) % 4]}" fromLane="{int(turn == 1)}" toLane="0"/>'
        for k, arm in enumerate("nesw")
        for turn in (3, 2, 1)
    )
    settings = f'<end value="{end}"/><step-length value="{step}"/>'
    more = {"n.con.xml": f"<connections>{links}</connections>"}
    return build(folder, nodes, edges, routes, additional, ("-x", "n.con.xml"), settings, more)


def tee(folder):
    """The left turn from the west has an arrow in phase 1, which also serves the right turn from the north."""
    arms = {"n": (0, 200), "e": (200, 0), "w": (-200, 0)}
    nodes = '<node id="c" x="0" y="0" type="traffic_light"/>'
    nodes += "".join(f'<node id="{arm}" x="{x}" y="{y}"/>' for arm, (x, y) in arms.items())
    edges = "".join(
        f'<edge id="{a}c" from="{a}" to="c" numLanes="2"/><edge id="c{a}" from="c" to="{a}"/>' for a in arms
    )
    ways = {"nw": 0, "ne": 1, "en": 0, "ew": 1, "we": 0, "wn": 1}
    links = "".join(f'<connection from="{a}c" to="c{b}" fromLane="{k}" toLane="0"/>' for (a, b), k in ways.items())
    states = {1: "GrrrrG", 2: "rrGGrr", 4: "GGrrrr", 6: "rrrrGg"}
    times = {1: (6, 9.5, 4, 2.5), 2: (12, 80, 4.5, 2.5), 4: (8, 22, 3, 2), 6: (12, 96.5, 4.5, 2)}
    rings = {"ring2": "0,6,0,4", "barrierPhases": "4,4", "total-cycle-length": 130, "minRecall": "2,6"}
    rates = {"we": 0.1, "ew": 0.1, "wn": 0.03, "ne": 0.05, "nw": 0.03}
    flows = "".join(
        f'<flow id="{a}{b}" from="{a}c" to="c{b}" end="900" period="exp({rate})" departLane="best"/>'
        for (a, b), rate in rates.items()
    )
    more, settings = (
        {"n.con.xml": f"<connections>{links}</connections>"},
        '<end value="900"/><step-length value="0.5"/>',
    )
    return build(folder, nodes, edges, flows, nema(states, times, 0, **rings), ("-x", "n.con.xml"), settings, more)
