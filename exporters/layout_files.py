"""The files of a layout."""

from pathlib import Path

from designer.files.formats import PathLike
from designer.files.sealed import network_files, plan_files
from designer.files.text import write_files
from designer.layout.layout import Layout
from designer.layout.site import Site
from designer.model.errors import InputError
from designer.model.network import Network
from exporters.sumo.build.patch import can_patch, patch_texts, with_patched_heads


def write_layout(path: PathLike, result: Layout, site: Site | Network | None = None) -> list[Path]:
    """Saves network.toml and plan.json in a folder, and those of each further period in a folder within it.

    A path that ends in .toml names the junction file itself. If `site` is a network that came from SUMO, and
    only arrows change, a patch for netconvert is saved too.
    """
    if result.best is None or result.plans.keys() != result.best.networks.keys():
        raise InputError("the layout has no plan for every period, so nothing was saved; raise the time limit")
    path, files = Path(path), dict[Path, str | bytes]()
    is_file = path.suffix.lower() == ".toml"
    folder = path.parent if is_file else path
    for number, (period, network) in enumerate(result.best.networks.items(), 1):
        ((name, new),) = network.junctions.items()
        if isinstance(site, Network) and can_patch(old := site.junctions[name], new):
            network = network.model_copy(update={"junctions": {name: with_patched_heads(old, new)}})
            files |= {folder / file: text for file, text in patch_texts(old, network, result.plans[period]).items()}
        if is_file:
            own = path.with_stem(path.stem + (f"-{number}" if number > 1 else ""))
            targets = (own, own.with_suffix(".json"))
        else:
            own = folder / f"period-{number}" if number > 1 else folder
            targets = (own / "network.toml", own / "plan.json")
        comments = [f"Period: {period}"] if len(result.plans) > 1 else []
        files |= network_files(targets[0], network, comments)
        files |= plan_files(targets[1], network, result.plans[period])
    write_files(files)
    return sorted(files)
