import threading
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from intergreen.commands import options
from intergreen.commands.terminal import network_from, reporting_errors, say


def edit(
    network_file: options.NetworkFile,
    plan_file: options.PlanFile,
    scenario: Annotated[
        Path | None, typer.Option(metavar="SCENARIO.sumocfg", help="The scenario in which to test the plan.")
    ] = None,
    max_greens: options.MaxGreens = None,
    cycle_step: options.CycleStep = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The local port; by default any that is free.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """See a plan and adjust it, in your browser.

    Example: intergreen edit out/network.toml out/plan.json --scenario samples/arterial/arterial.sumocfg
    """
    from designer.model.errors import InputError
    from intergreen.editor.document import Document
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
        document = Document(network_file, plan_file, network_from(network_file), max_greens, cycle_step)
        editor = Editor(document, scenario)
        editor.view(ViewRequest())  # loads the compiled code before the first drag needs it
        serve(editor, listening, announce)
        if path := document.keep_unsaved():
            say(f"Your last edits were not saved, so they are in {path}. The next start offers them too.")
        elif not document.is_saved and document.draft_error:
            raise InputError(f"your last edits are not safe, and their draft could not be kept: {document.draft_error}")
        elif not document.is_saved:
            say(f"Your last edits are not safe, so they are only in {document.draft_file}. The next start offers them.")
