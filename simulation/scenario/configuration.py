"""A user's SUMO scenario, set up so that our runs simulate what theirs do, and leave their files as they were."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from designer.files.text import as_name
from designer.model.errors import InputError
from designer.model.signals import Mode
from designer.model.wording.names import signals_listed
from exporters.common.safe_xml import Element, root_of, text_of
from exporters.sumo.demand.elements import Demand, DemandFiles, departure
from exporters.sumo.read.made_up import made_up_signals
from exporters.sumo.read.programs import Program, read_programs, unused_program_id
from exporters.sumo.read.times import seconds
from simulation.scenario.copies import Copies, from_a_run, quiet_elements
from simulation.scenario.options import read_options
from simulation.scenario.process import SumoProcesses

_NAMING_INPUTS = ("-file", "-files", "-distances", "-path")
_USUAL_WINDOW = 3600  # seconds, where a saved state is all the demand and there is no end
_STATE_NOTE = (
    "the runs take the traffic from the saved state, but not its signal states or random numbers; in your own runs, "
    "that state restores the existing programs unless you remove its tlLogic elements"
)


@dataclass(frozen=True)
class Scenario:
    """`inputs` are the user's files, `net` among them. Runs read the copies in `folder`, as `options` names them.

    Times are simulation seconds. Where the configuration has no end, `end` is the last departure foreseen, and trips
    after it count too. `modes` and `reactive` are those of `Demand`. `arrived_before` counts a saved state's trips.
    """

    path: Path
    net: Path
    inputs: tuple[Path, ...]
    folder: Path
    originals: Mapping[str, Path]
    routes: tuple[Path, ...]
    additional: tuple[Path, ...]
    options: dict[str, str]
    begin: float
    end: float
    is_open_ended: bool
    programs: dict[str, Program]
    new_program_id: str
    modes: dict[str, Mode]
    reactive: frozenset[str]
    arrived_before: int
    notes: tuple[str, ...]
    made_up: tuple[str, ...] = ()  # the signals whose programs netconvert made up

    @property
    def title(self) -> str:
        """Its file's name; or its folder's, where a tool gives every file the same."""
        return as_name((self.path.stem in ("scenario", "osm") and self.path.resolve().parent.name) or self.path.stem)

    @property
    def step(self) -> float:
        """The seconds of one step of the simulation."""
        return seconds(self.options.get("step-length", "1"))

    @property
    def demand_files(self) -> DemandFiles:
        return DemandFiles(self.routes, self.additional, self.modes, seconds(self.options.get("route-steps", "1")) <= 0)

    def in_users_words(self, message: str) -> str:
        """A message about a run, with the user's files in place of the copies."""
        for name, original in self.originals.items():
            message = message.replace(from_a_run(Path(name)), str(original))
        return f"{self.path}: {message}"


def open_scenario(path: Path, scratch: Path, sumo: SumoProcesses) -> Scenario:
    """Reads a configuration as SUMO does, and copies all that it names into `scratch`."""
    options, notes = read_options(path, scratch, sumo)
    copies, state = Copies(scratch), _SavedState()

    def named(option: str) -> list[Path]:
        names = [unquote(name.strip()) for name in options.pop(option, "").split(",") if name.strip()]
        files = [(path.parent / name).resolve() for name in names]
        for file in files:
            with suppress(OSError):  # a name may be too long to look up
                if file.is_file() or (option.endswith("-path") and file.is_dir()):
                    continue
            raise InputError(f"{path}: {option} names {file}, which does not exist")
        return files

    def time_of(option: str, usual: str) -> float:
        try:
            return seconds(options.get(option, usual))
        except ValueError as error:
            raise InputError(f"{path}: {option} is not a time: {error}") from error

    nets, states = named("net-file"), named("load-state")
    if len(nets) != 1:
        fault = "several nets; join them with netconvert" if nets else "no net-file"
        raise InputError(f"{path}: the configuration names {fault}")
    begin = time_of("begin", root_of(states[0]).get("time", "0") if states else "0")
    stated_end, shift, step = time_of("end", "-1"), time_of("load-state.offset", "0"), time_of("step-length", "1")
    if step <= 0:
        raise InputError(f"{path}: step-length is {step:g}; give a positive number of seconds")
    if step > 1:
        notes.append(f"with a step-length of {step:g} s, SUMO cannot switch the signals at every second of a plan")
    options = {name: value for name, value in options.items() if name not in ("begin", "end")}
    demand = Demand(begin, stated_end if stated_end >= 0 else None)
    net = copies.of_xml(nets[0])
    additional = [copies.of_xml(file, demand.take) for file in named("additional-files")]
    routes = [copies.of_xml(file, demand.take) for file in named("route-files")]
    for option in [option for option in options if option.endswith(_NAMING_INPUTS)]:
        options[option] = from_a_run(*map(copies.of_other, named(option)))
    options |= {"net-file": from_a_run(net), "route-files": from_a_run(*routes)}
    end = stated_end if stated_end >= 0 else demand.last_departure + 1
    if states and stated_end < 0 and end <= begin:
        end = begin + _USUAL_WINDOW
    originals = {copies.folder / name: original for name, original in copies.originals.items()}
    programs, taken = read_programs([net, *additional], begin, originals, end)
    if made_up := made_up_signals(programs):
        notes.append(
            f"netconvert generated the program of {signals_listed(made_up)}, so it is not the timing that runs on the "
            "street"
        )
    if states:
        options["load-state"] = from_a_run(*(copies.of_xml(file, state.keeps) for file in states))
        state.check_programs(states[0], programs)
        if state.first_departure < shift:
            raise InputError(
                f"{path}: load-state.offset moves departures to before second 0, where SUMO's report does not tell "
                "them from trips that never started; shift the scenario's begin instead"
            )
        notes.append(_STATE_NOTE)
    elif demand.last_departure == -math.inf:
        raise InputError(f"{path}: the scenario has no demand; name route files with trips, flows or vehicles")
    if end <= begin:
        raise InputError(f"{path}: no demand departs between begin ({begin:g}) and end ({end:g})")
    return Scenario(
        path=path,
        net=nets[0],
        inputs=tuple(dict.fromkeys([path, *copies.inputs])),
        folder=copies.folder,
        originals=copies.originals,
        routes=tuple(routes),
        additional=tuple(additional),
        options=options,
        begin=begin,
        end=end,
        is_open_ended=stated_end < 0,
        programs=programs,
        new_program_id=unused_program_id(taken),
        modes=demand.modes,
        reactive=frozenset(demand.reactive),
        arrived_before=state.arrived,
        notes=tuple(notes),
        made_up=made_up,
    )


def quiet_text(additional: Path) -> str:
    """An additional file with all that it includes, and without its outputs."""
    return text_of("additional", quiet_elements(additional, []))


class _SavedState:
    """Its lights would put the old programs back, and its random numbers would make all seeds alike."""

    def __init__(self) -> None:
        self.arrived, self.first_departure = 0, math.inf
        self._active: dict[str, str] = {}

    def keeps(self, element: Element) -> bool:
        if element.tag == "delay" and element.get("end", "").isdigit():
            self.arrived += int(element.attrib["end"])
        if element.tag == "vehicle" and (time := departure(element)) is not None:
            self.first_departure = min(self.first_departure, time)
        if element.tag == "tlLogic" and element.get("active") in ("1", "true"):
            self._active[element.get("id", "")] = element.get("programID", "")
        return element.tag not in ("tlLogic", "rngState")

    def check_programs(self, path: Path, programs: Mapping[str, Program]) -> None:
        for signal, active in self._active.items():
            if signal in programs and not programs[signal].is_switched and programs[signal].id != active:
                raise InputError(
                    f"{path}: this state runs program {active!r} at signal {signal!r}, but the scenario loads "
                    f"{programs[signal].id!r} last; save the state again, or load the running program last"
                )
