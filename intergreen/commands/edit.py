import threading
import webbrowser
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from intergreen.commands import options
from intergreen.commands.terminal import network_from, reporting_errors, say

if TYPE_CHECKING:
    from intergreen.editor.document import Document


def edit(
    path: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="A result's folder; or a NETWORK.toml, before its plan.")
    ],
    plan_file: Annotated[
        Path | None, typer.Argument(metavar="[PLAN.json]", help="A plan or a day plan for that network.")
    ] = None,
    scenario: Annotated[
        Path | None, typer.Option(metavar="SCENARIO.sumocfg", help="The scenario in which to test the plan.")
    ] = None,
    max_greens: options.MaxGreens = None,
    cycle_step: options.CycleStep = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The local port; by default any that is free.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """See a plan and adjust it, in your browser.

    Example: intergreen edit out --scenario samples/arterial/arterial.sumocfg
    """
    from designer.model.errors import InputError
    from intergreen.editor.editor import Editor
    from intergreen.editor.requests import ViewRequest
    from intergreen.editor.server import listening_on, serve

    def announce(address: str) -> None:
        say(f"The editor is at {address}", "Press Ctrl-C to end it.")
        if not no_browser:  # a browser in the terminal would not return
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    with reporting_errors(False), listening_on(port) as listening:
        if scenario and not scenario.is_file():
            raise InputError(f"{scenario}: there is no such file")
        document = _opened(path, plan_file, max_greens, cycle_step)
        editor = Editor(document, scenario)
        editor.view(ViewRequest())  # loads the compiled code before the first drag needs it
        serve(editor, listening, announce)
        if kept := document.keep_unsaved():
            say(f"Your last edits were not saved, so they are in {kept}. The next start offers them too.")
        elif not document.is_saved and document.draft_error:
            raise InputError(f"your last edits are not safe, and their draft could not be kept: {document.draft_error}")
        elif not document.is_saved:
            say(f"Your last edits are not safe, so they are only in {document.draft_file}. The next start offers them.")


def _opened(path: Path, plan_file: Path | None, max_greens: int | None, cycle_step: int | None) -> "Document":
    """The folder of one period opens its whole day, as the day's files hold that period's plan too."""
    from designer.model.errors import InputError
    from intergreen.editor.document import Document
    from simulation.results.folder import ResultFolder

    if plan_file:
        return Document(path, plan_file, network_from(path, day=plan_file), max_greens, cycle_step)
    if not path.is_dir():
        raise InputError(f"{path}: this is not a folder; give a result's folder, or a network file and then its plan")
    whole = path.resolve()
    is_period = whole.match("period-[0-9]*") and whole.with_name("day.json").is_file()
    folder = ResultFolder(whole.parent if is_period else path)
    network = network_from(folder.network_file, day=folder.plan_file)
    document = Document(folder.network_file, folder.plan_file, network, max_greens, cycle_step, folder)
    for place, period in enumerate(document.periods):
        if folder.folder_of(period.period) == whole and is_period:
            document.show(place)
    return document
