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


def utdf_text(signals: int) -> str:
    """A Synchro file of an east-west road. Its signals are 1,320 ft apart, with a bend between each two."""
    nodes, links, lanes, plans, phases = [], [], [], [], []
    for n in range(1, signals + 1):
        west, east, south, north = 1000 + n - 1, 1000 + n, 2000 + n, 3000 + n
        nodes += [f"{n},0,{1320 * n},0", f"{south},1,{1320 * n},-600", f"{north},1,{1320 * n},600"]
        nodes += [f"{east},{1 if n == signals else 2},{1320 * n + 660},0", *[f"{west},1,660,0"] * (n == 1)]
        for node, origins in ((n, f"{south},{north},{west},{east}"), (east, f",,{n},{n + 1 if n < signals else ''}")):
            links += [f"Up ID,{node},{origins}", f"Name,{node},Rué,Rué,Allée,Allée", f"Distance,{node},600,600,660,660"]
            links += [f"Speed,{node},30,30,40,40", f"Time,{node},13.6,13.6,11.2,11.2"]
        records = {
            "Dest Node": f"{west},{north},{east},{east},{south},{west},{north},{east},{south},{south},{west},{north}",
            "Lanes": "0,1,0,0,1,0,1,2,0,1,2,0",
            "Shared": ",3,,,3,,0,2,,0,2,",
            "Storage": ",,,,,,200,,,200,,",
            "Phase1": ",4,,,8,,5,2,,1,6,",
            "PermPhase1": "4,,,8,,,2,,,,,",
            "SatFlow": "0,1700,0,0,1700,0,1770,3500,0,1770,3500,0",
            "Volume": "30,120,45,36,99,27,72,900,90,54,810,63",
            "PHF": ",".join(["0.9"] * 12),
            "Growth": ",".join(["110"] * 12),
        }
        lanes += [f"{name},{n},{values}" for name, values in records.items()]
        offset = 20.5 * (n - 1) % 90
        plans += [f"{name},{n},{value}" for name, value in (("Cycle Length", 90), ("Referenced To", 0))]
        plans += [f"Reference Phase,{n},206", f"Offset,{n},{offset:g}"]
        records = {
            "BRP": "111,112,,212,121,122,,222",
            "MinGreen": "5,15,,6,5,15,,6",
            "MaxGreen": "9.5,39.7,,24.5,9.5,39.7,,24.5",
        }
        records |= {
            "Yellow": "3,4.3,,3.5,3,4.3,,3.5",
            "AllRed": "2,1.5,,2,2,1.5,,2",
            "Walk": ",,,7,,,,",
            "DontWalk": ",,,12,,,,",
        }
        for name, (first, second, third) in (("Start", (75.5, 0, 45.5)), ("End", (0, 45.5, 75.5))):
            records[name] = ",".join(
                ["{:g},{:g},,{:g}".format(*((offset + s) % 90 for s in (first, second, third)))] * 2
            )
        phases += [f"{name},{n},{values}" for name, values in records.items()]
    turns = ",".join(way + turn for way in ("NB", "SB", "EB", "WB") for turn in "LTR")
    sections = {
        "Network": ["RECORDNAME,DATA", "UTDFVERSION,8", "Metric,0"],
        "Nodes": ["INTID,TYPE,X,Y", *nodes],
        "Links": ["RECORDNAME,INTID,NB,SB,EB,WB", *links],
        "Lanes": [f"RECORDNAME,INTID,{turns}", *lanes],
        "Timeplans": ["RECORDNAME,INTID,DATA", *plans],
        "Phases": ["RECORDNAME,INTID," + ",".join(f"D{k}" for k in range(1, 9)), *phases],
    }
    return "".join(f"[{title}]\n" + "\n".join(rows) + "\n\n" for title, rows in sections.items())
