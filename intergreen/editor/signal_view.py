"""One signal in the editor: its drawing, its bars and phases with their handles, and the reviewer's table."""

import base64
import itertools
from collections import Counter
from typing import Any

from designer.editing.rings import Rings
from designer.editing.rules import Rules
from designer.editing.scores import Scores
from designer.editing.sequence import Stage, can_swap, edges_of, stages_of
from designer.model.junction import Junction
from designer.model.lights import bars_of
from designer.model.plan import Plan, Timing
from designer.model.wording.key import Key, group_noun
from exporters.sheets.capacity import Practice, results
from intergreen.editor.behind import Behind


def drawing_of(junction: Junction) -> dict[str, Any]:
    """A picture that reaches so many metres from the centre each way, and the groups' arrows to lay over it."""
    if not junction.legs:
        return {"picture": None}
    # Only this needs matplotlib, which takes long to load.
    from exporters.drawings.junction import group_arrows, plain_drawing
    from exporters.drawings.saving import picture

    ax = plain_drawing(junction)
    return {
        "picture": f"data:image/svg+xml;base64,{base64.b64encode(picture(ax, 'svg')).decode()}",
        "reach": ax.get_xlim()[1],
        "arrows": [arrow._replace(points=arrow.points.round(2).tolist())._asdict() for arrow in group_arrows(junction)],
    }


def signal_view(signal: str, rules: Rules, plan: Plan, opened: Plan, behind: Behind) -> dict[str, Any]:
    """Times are seconds of its own cycle."""
    junction, timing = rules.network.junctions[signal], plan.junctions[signal]
    cycle = timing.cycle
    key, was = (
        Key(junction),
        {(row.group, row.is_walk): row.green for row in bars_of(junction, opened.junctions[signal])},
    )
    rows, earlier = [], behind.timing(signal, timing)
    greens_behind = _greens(junction, earlier) if earlier else {}
    for row in bars_of(junction, timing):
        change, seen = round(row.green - was.get((row.group, row.is_walk), 0), 1), Counter[bool]()
        edges = []
        for edge in [] if row.is_walk else edges_of(timing, [row.group]):
            edges.append({"is_end": edge.is_end, "second": edge.second, "number": seen[edge.is_end]})
            seen[edge.is_end] += 1
        rows.append(
            {
                "group": row.group,
                "traffic": key.row(row),
                "bars": row.within(cycle),
                "behind": greens_behind.get((row.group, row.is_walk), []),
                "edges": edges,
                "green": f"{round(row.green, 1):g} s",
                "change": f"{change:+g}" if change else "",
            }
        )
    view: dict[str, Any] = {"id": signal, "cycle": cycle, "offset": timing.offset, "rows": rows}
    view["noun"] = group_noun(junction)
    view["behind"] = earlier and {
        "name": behind.name,
        "text": behind.text(signal),
        "cycle": earlier.cycle,
        "splits": behind.splits.get(signal, {}),
    }
    if rings := rules.rings(signal, timing):
        reference = "runs free" if rings.pattern.is_free else f"at the {rings.controller.reference_text}"
        return view | {"reference": reference, "has_reference": not rings.pattern.is_free, "rings": _ring_rows(rings)}
    return view | {
        "reference": "",
        "has_reference": False,
        "rings": [_stage_row(stages, cycle) for stages in stages_of(junction, timing)],
    }


def _greens(junction: Junction, timing: Timing) -> dict[tuple[str, bool], list[tuple[float, float]]]:
    """By group, and by whether it is the walk beside that group."""
    return {
        (row.group, row.is_walk): [(start, end) for light, start, end in row.within(timing.cycle) if light == "green"]
        for row in bars_of(junction, timing)
    }


def _ring_rows(rings: Rings) -> list[dict[str, Any]]:
    def shown(number: int) -> dict[str, Any]:
        groups, is_barrier = rings.controller.phases[number].groups, rings.next_before_barrier(number) is None
        start, green = rings.timing.spans(groups[0])[0]
        box = {"number": number, "groups": groups, "start": start, "green": green}
        return box | {"split": rings.pattern.splits[number], "can_swap": not is_barrier, "is_barrier": is_barrier}

    sequences = rings.pattern.sequence.items()
    return [
        {"name": f"Ring {ring}, splits", "phases": list(map(shown, numbers)), "transitions": []}
        for ring, numbers in sequences
    ]


def _stage_row(stages: list[Stage], cycle: float) -> dict[str, Any]:
    boxes = [
        {"number": stage.number, "groups": stage.groups, "start": stage.start, "green": stage.green}
        | {"split": None, "can_swap": can_swap(stages), "is_barrier": False}
        for stage in stages
    ]
    transitions = [
        {"name": f"{stage.number}→{following.number}", "start": end, "seconds": round(following.start - end, 3) % cycle}
        for stage, following in itertools.pairwise([*stages, stages[0]])
        for end in [round(stage.start + stage.green, 3) % cycle]
    ]
    return {"name": "Phases and transitions", "phases": boxes, "transitions": transitions}


def capacity_view(signal: str, scores: Scores) -> dict[str, Any]:
    """The reviewer's table, and that of the crossings."""
    network = scores.scorer.network
    tables = [
        {"title": f"{table.title} by the HCM" if table.title == "Capacity" else table.title}
        | {"headings": table.headings, "rows": table.texts(), "text_columns": table.text_columns}
        | {"totals": sorted(table.totals), "marked": sorted(table.marked), "remark": table.remark}
        for table in results(scores.capacity(signal), Practice.of(network.standard, network))
    ]
    return {"id": signal, "tables": tables}
