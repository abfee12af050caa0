"""New arrows for a junction of a SUMO net, as a patch for netconvert."""

from lxml import etree

from designer.display.wiring import Wiring
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.signals import Head
from designer.safety.plans import require_safe
from exporters.common.safe_xml import to_text
from exporters.sumo.build.plain import link_attributes
from exporters.sumo.write.static import static_logic


def can_patch(old: Junction, new: Junction) -> bool:
    """Whether the old junction came from a net, and only its arrows differ."""
    before, after = (Wiring("", junction).shape for junction in (old, new))
    is_from_net = any(leg.arrival_ids for leg in old.legs.values()) and any(head.links for head in old.heads)
    same_lanes = all(len(before.lanes[leg]) == len(after.lanes[leg]) for leg in old.legs)
    return is_from_net and same_lanes and before.exits == after.exits


def with_patched_heads(old: Junction, new: Junction) -> Junction:
    """Crossings keep their places in the state, which a patch cannot move. The turns take the others."""
    wiring = Wiring("", new)
    walkers = {crossing.leg: crossing.movement.group for crossing in wiring.crossings}
    turns, heads = [wiring.head(way) for way in wiring.ways], []
    for head in old.heads:
        legs = [old.queues[lane].leg for link in head.links for lane in link if lane[0] == ":" and lane in old.queues]
        is_crossing = any(link[0].startswith(":") for link in head.links)
        kept = Head(group=walkers.get(legs[0] or "") if legs else None, links=head.links)
        heads.append(kept if is_crossing else turns.pop(0) if turns else Head())
    while heads and heads[-1] == Head():
        heads.pop()
    return new.model_copy(update={"heads": (*heads, *turns)})


def patch_texts(old: Junction, network: Network, plan: Plan) -> dict[str, str]:
    """By file name. The network is the new junction alone, with its patched heads."""
    require_safe(network, plan)
    ((signal, new),) = network.junctions.items()
    before, after = (
        {link: k for k, h in enumerate(j.heads) for link in h.links if link[0][0] != ":"} for j in (old, new)
    )
    links, lights = etree.Element("connections"), etree.Element("tlLogics")
    links.extend(etree.Element("delete", link_attributes(link)) for link in before if link not in after)
    links.extend(etree.Element("connection", link_attributes(link)) for link in after if link not in before)
    lights.append(static_logic(new, signal, plan.junctions[signal], "0"))
    lights.extend(
        etree.Element("connection", link_attributes(link), tl=signal, linkIndex=str(k)) for link, k in after.items()
    )
    return {"patch.con.xml": to_text(links), "patch.tll.xml": to_text(lights)}
