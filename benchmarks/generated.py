"""Made-up networks for the benchmarks."""

import random

from intergreen import Network

STEPS = {"east": (1, 0), "west": (-1, 0), "north": (0, 1), "south": (0, -1)}
RIGHT = {"east": "south", "south": "west", "west": "north", "north": "east"}
LEFT = {turned: heading for heading, turned in RIGHT.items()}


def grid(columns: int, rows: int, seed: int = 0) -> Network:
    """Crossroads with one shared lane an arm, whose left turns give way; streets differ in flow and spacing."""
    rng = random.Random(seed)
    across, along = ([rng.randint(250, 550) for _ in range(count)] for count in (rows, columns))
    widths, heights = ([rng.randint(15, 35) for _ in range(count)] for count in (columns, rows))

    def onward(x, y, heading):
        dx, dy = STEPS[heading]
        if not (0 <= x + dx < columns and 0 <= y + dy < rows):
            return []
        time = widths[min(x, x + dx)] if dx else heights[min(y, y + dy)]
        return [{"junction": f"{x + dx},{y + dy}", "queue": heading, "time": time}]

    def junction(x, y):
        queues = {}
        for heading, (dx, _) in STEPS.items():
            flow, oncoming = across[y] if dx else along[x], RIGHT[RIGHT[heading]]
            turns = (("through", heading, 0.8), ("right", RIGHT[heading], 0.12), ("left", LEFT[heading], 0.08))
            movements = [
                {
                    "id": f"{heading} {turn}",
                    "group": "ew" if dx else "ns",
                    "flow": flow * share,
                    "onward": onward(x, y, to),
                }
                | {"gives_way_to": [f"{oncoming} through"] * (turn == "left")}
                for turn, to, share in turns
            ]
            queues[heading] = {"storage": 30, "movements": movements}
        return {"groups": {"ew": {}, "ns": {}}, "intergreens": {"ew": {"ns": 5}, "ns": {"ew": 5}}, "queues": queues}

    return Network.model_validate(
        {"junctions": {f"{x},{y}": junction(x, y) for x in range(columns) for y in range(rows)}}
    )


def triangle(orders: dict[str, tuple[str, ...]] | None = None) -> Network:
    """Three junctions in a ring, with three, four and three arms that all conflict; `orders` fixes their order."""
    rng, junctions = random.Random(1), {}
    for name, before, after in ("ACB", "BAC", "CBA"):
        arms = {before: [(after, 0.6)], after: [(before, 0.6)], "x": [(before, 0.4), (after, 0.5)]}
        arms |= {"y": [(before, 0.3), (after, 0.3)]} if name == "B" else {}
        groups = {
            arm: {"queues": [{"flow": rng.randint(220, 340), "onward": [
                {"junction": to, "queue": f"{name}.1", "share": share, "time": 12 + 7 * ((ord(to) + ord(name)) % 3)}
                for to, share in ways
            ]}]}
            for arm, ways in arms.items()
        }  # fmt: skip
        intergreens = {a: {b: rng.randint(4, 6) for b in arms if b != a} for a in arms}
        rules = [{"kind": "order", "groups": orders[name]}] if orders else []
        junctions[name] = {"groups": groups, "intergreens": intergreens, "rules": rules}
    return Network.model_validate({"junctions": junctions})
