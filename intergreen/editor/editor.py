"""The editor's state, and the answer to each of the page's requests."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from designer.editing.edits import Edited
from designer.model.errors import InputError, UnsafePlanError
from designer.model.plan import Plan
from designer.model.wording.key import Key
from designer.safety.plans import Violation
from exporters.common.safe_xml import isolate_thread
from exporters.write import Format
from intergreen.editor import actions, requests
from intergreen.editor.document import Document, Step
from intergreen.editor.exports import FORMATS, Exports, Offer, has_controllers
from intergreen.editor.jobs import Job, Work
from intergreen.editor.messages import Message, Messages
from intergreen.editor.views import Json, Views


class OutOfDateError(Exception):
    """The page shows an older revision."""


class Editor:
    """Requests come from several threads, and are answered one at a time."""

    def __init__(self, document: Document, scenario: Path | None) -> None:
        self.document, self._given_scenario = document, scenario
        self._views_of = cache(Views)
        self._lock = threading.RLock()
        self._job: Job | None = None
        self._tests: list[tuple[Step, str, actions.SumoTest]] = []
        self._outcome, self._messages = Message(), Messages()
        self._offers: tuple[Exports, dict[Format, Offer]] | None = None
        if document.is_folder_behind:
            said = f"{document.plan_file.name} has other timings than the folder's programs and sheets."
            self._messages.add(Message(said, warnings=["Save brings those up to date."]))

    @property
    def _views(self) -> Views:
        return self._views_of(self.document.shown)

    @property
    def _scenario(self) -> Path | None:
        return self._given_scenario or self.document.source.scenario_of(self.document.shown.period)

    def network(self) -> Json:
        """All that no edit changes, in the period that is shown."""
        with self._lock:
            document, is_nema = self.document, has_controllers(self.document.shown.network)
            sumo = self._scenario and {"scenario": self._scenario.name, "programs": "sumo-nema" if is_nema else "sumo"}
            return self._views.network() | {
                "title": document.shown.network.name or document.source.network_file.name,
                "file": document.plan_file.name,
                "periods": [period.label for period in document.periods],
                "period": document.step.period,
                "formats": [(to, kind.label) for to, kind in FORMATS.items()],
                "sumo": sumo,
            }

    def period(self, request: requests.PeriodRequest) -> Json:
        with self._changing(request) as document:
            document.show(request.period)
            return self.view(request)

    def offer(self, to: Format) -> Json:
        """Whether the plan can be exported to a format. Trying that takes a moment, in which other requests go on."""
        with self._lock:
            if self._offers is None or self._offers[0] != self._exports():
                self._offers = (self._exports(), {})
            exports, known = self._offers
        if to not in known:
            isolate_thread()
            known[to] = exports.offer(to)
        return known[to]._asdict()

    def _exports(self) -> Exports:
        document = self.document
        synchro = document.source.synchro_of(document.shown.period)
        return Exports(document.shown.whole_network, document.step.plan, synchro, self._scenario)

    def messages(self) -> Json:
        with self._lock:
            return {"messages": self._messages.read()}

    def drawing(self, signal: str) -> Json:
        with self._lock:
            return self._views.drawing(signal)

    def capacity(self, signal: str) -> Json:
        with self._lock:
            return self._views.capacity(signal)

    def view(self, request: requests.ViewRequest, message: Message | None = None, trial: Step | None = None) -> Json:
        with self._lock:
            document = self.document
            if message and not trial:
                self._messages.add(message)
            tests = [
                asdict(test)
                | {"label": label, "is_current": (step.period, step.plan) == (document.step.period, document.step.plan)}
                for step, label, test in self._tests
            ]
            return self._views.of(trial or document.step, request.shown) | {
                "revision": document.revision,
                "to_undo": document.to_undo,
                "to_redo": document.to_redo,
                "period": document.step.period,
                "is_saved": document.is_saved and not document.is_folder_behind,
                "draft": self._draft_offer(),
                "draft_error": document.draft_error,
                "message": asdict(message or Message()),
                "messages": self._messages.summary(),
                "job": self.job() if self._job else None,
                "tests": tests,
            }

    def _draft_offer(self) -> Json | None:
        """Describe the newest of the drafts that earlier editors left."""
        document = self.document
        if not document.earlier_drafts:
            return None
        (path, draft), *older = document.earlier_drafts.items()
        sentences = [f"The last of them was on {draft.written:%Y-%m-%d at %H:%M}: {draft.last_edit}."]
        if draft.plan_checksum != document.plan_checksum:
            sentences.append(f"{document.plan_file.name} has changed since then; the draft replaces all its timings.")
        if older:
            sentences.append(f"Older drafts, which are offered next: {len(older)}.")
        return {"name": path.name, "text": " ".join(sentences)}

    @contextmanager
    def _changing(self, request: requests.ChangeRequest, *, changes_plan: bool = True) -> Iterator[Document]:
        with self._lock:
            if request.revision != self.document.revision:
                raise OutOfDateError
            if changes_plan and self._job and self._job.holds_plan:
                raise InputError("the plan is being optimised; wait for that, or cancel it")
            isolate_thread()  # for the XML of an export or a save
            try:
                yield self.document
            except (InputError, UnsafePlanError, OSError) as error:
                self._messages.add(Message(_sentence(str(error)), "error"))
                raise

    def edit(self, request: requests.EditRequest) -> Json:
        with self._changing(request) as document:
            stretched = None
            if isinstance(edit := request.edit, requests.SetCycle):
                asked, earlier = (edit.signal, edit.scope), document.step.stretched
                stretched = earlier if earlier and earlier[0] == asked else (asked, document.step.plan)
                edited, label = edit.done(document.edits, stretched[1])
            else:
                edited, label = edit.done(document.edits)
            if request.edit.signal is not None and len(document.shown.network.signals) > 1:
                label += f" at {self._views.names[request.edit.signal]}"
            step, recalls = self._step_to(edited.plan, label)
            step = replace(step, stretched=stretched)
            message = self._said(edited, request.edit.signal, label if edited.plan != document.step.plan else "")
            message = replace(message, warnings=recalls)
            if not request.is_trial:
                document.take(step)
            return self.view(request, message, step if request.is_trial else None)

    def _step_to(self, plan: Plan, label: str) -> tuple[Step, list[str]]:
        """Return the step, with any recalls that the plan needs, and a warning for each signal that gets some."""
        document = self.document
        plan, before = document.shown.rules.with_needed_recalls(plan), document.step.plan.recalls
        warnings = [
            f"At {self._views.names[signal]}, the phases before the barriers get a minimum recall. In this sequence, "
            "a ring could otherwise back up into a yellow trap."
            for signal, recalls in plan.recalls.items()
            if recalls not in (before.get(signal), document.shown.opened.recalls.get(signal))
        ]
        return document.step.then(self._in_period(label), plan), warnings

    def _in_period(self, text: str) -> str:
        return f"{text} ({self.document.shown.label})" if len(self.document.periods) > 1 else text

    def _said(self, edited: Edited, signal: str | None, label: str) -> Message:
        notes = map(self._views.say, edited.notes)
        rule, sentences = edited.stopped_by or edited.pushed_by, [_sentence(own) for own in (label, *notes)]
        if rule is None:
            return Message(" ".join(filter(None, sentences)) or "Nothing changed.")
        effect = "Stopped" if edited.stopped_by else "Other greens are pushed along"
        text = f"{effect} by the rule {self._rule(rule, signal)}"
        return Message(
            " ".join(filter(None, (sentences[0], f"{text}.", *sentences[1:]))),
            "stopped" if edited.stopped_by else "pushed",
            rule.junction,
            rule.groups,
        )

    def _rule(self, rule: Violation, edited: str | None = None) -> str:
        where = "" if rule.junction == edited else f" at {self._views.names[rule.junction]}"
        text = f"“{self._views.say(rule.rule)}”{where}; otherwise, {self._views.say(rule.message)}"
        return Key(self.document.shown.network.junctions[rule.junction]).explained(text, rule.groups)

    def lock(self, request: requests.LockRequest) -> Json:
        with self._changing(request) as document:
            signal, locked = document.shown.network.signal_id(request.signal), document.step.locked
            label = f"{'locking' if request.is_locked else 'unlocking'} {self._views.names[signal]}"
            locked = locked | {signal} if request.is_locked else locked - {signal}
            document.take(replace(document.step, label=label, locked=locked, stretched=None))
            return self.view(request)

    def undo(self, request: requests.ChangeRequest) -> Json:
        with self._changing(request) as document:
            label = document.to_undo
            document.undo()
            return self.view(request, Message(f"Undone: {label}." if label else "There is nothing to undo."))

    def redo(self, request: requests.ChangeRequest) -> Json:
        with self._changing(request) as document:
            label = document.to_redo
            document.redo()
            return self.view(request, Message(f"Redone: {label}." if label else "There is nothing to redo."))

    def save(self, request: requests.SaveRequest) -> Json:
        with self._changing(request, changes_plan=False) as document:
            earlier, updated = document.save(overwrite=request.overwrite)
            said = [f"Saved {document.plan_file.name}."]
            said += [f"The earlier file is kept as {earlier.name}."] if earlier else []
            if names := sorted(path.relative_to(document.plan_file.parent).as_posix() for path in updated.files):
                said.append(f"Brought up to date: {', '.join(names)}.")
            if updated.has_marked_report:
                said.append("The report is marked as being of the earlier plan.")
            if earlier and not document.source.folder:
                said.append("Files made from it are unchanged; to have them follow, give edit their folder.")
            return self.view(request, Message(" ".join(said), warnings=[*map(_sentence, updated.warnings)]))

    def reopen(self, request: requests.ChangeRequest) -> Json:
        with self._changing(request) as document:
            document.reopen()
            return self.view(request, Message(f"Opened {document.plan_file.name} again. Undo brings your edits back."))

    def restore(self, request: requests.DraftRequest) -> Json:
        with self._changing(request) as document:
            document.restore(self._offered(request))
            return self.view(request, Message("The draft is restored, and not saved yet. Undo takes it back."))

    def discard(self, request: requests.DraftRequest) -> Json:
        with self._changing(request, changes_plan=False) as document:
            document.discard(self._offered(request))
            return self.view(request, Message("The draft is deleted."))

    def _offered(self, request: requests.DraftRequest) -> Path:
        for path in self.document.earlier_drafts:
            if path.name == request.draft:
                return path
        raise OutOfDateError

    def export(self, request: requests.ExportRequest) -> Json:
        with self._changing(request, changes_plan=False) as document:
            document.require_safe()
            result = self._exports().write_beside(document.plan_file, request.to, coordinated=request.coordinated)
            first, *others = result.files
            wrote = f"Wrote {len(result.files)} files in {first.parent}" if others else f"Wrote {first}"
            return self.view(request, Message(f"{self._in_period(wrote)}.", warnings=[*map(_sentence, result.notes)]))

    def optimise(self, request: requests.OptimiseRequest) -> Json:
        with self._changing(request) as document:
            step, network = document.step, self._views.with_routes_held
            if step.locked >= network.signals.keys():
                raise InputError("every signal is locked; unlock those that may change")
            limits_from = step.plan.junctions | {
                name: document.shown.opened.junctions[name] for name in document.shown.rules.limits
            }
            plans = (step.plan, step.plan.with_timings(limits_from))
            most_greens = document.shown.rules.max_greens
            work = partial(
                actions.optimised, network, *plans, step.locked, request.freedom, request.budget, most_greens
            )
            self._start("Optimising", work, self._take_optimised, holds_plan=True)
            return self.view(request)

    def _take_optimised(self, found: actions.Optimised) -> Message:
        document, plan, notes = self.document, found.plan, [*map(_sentence, found.notes)]
        if rule := document.shown.rules.objection(document.step.plan, plan):
            return Message(f"The plan found is not taken, because of the rule {self._rule(rule)}.", "stopped")
        can_stay = not document.shown.rules.violations(document.step.plan) and not document.shown.rules.misfits(
            document.step.plan
        )
        if can_stay and not self._views.is_better(plan, document.step.plan):
            return Message("No plan with less delay was found, so yours stays.", warnings=notes)
        gains, losses = self._views.changes(document.step.plan, plan)
        step, recalls = self._step_to(plan, "optimising")
        document.take(step)
        said = [
            "Optimised.",
            *map(_sentence, (*gains, *losses)),
            "Only SUMO can show whether it is better on the road.",
        ]
        return Message(
            " ".join(said), "pushed" if losses else "plain", warnings=[*map(_sentence, losses), *recalls, *notes]
        )

    def test(self, request: requests.SumoRequest) -> Json:
        with self._changing(request, changes_plan=False) as document:
            if self._scenario is None:
                raise InputError("to test in SUMO, start the editor with --scenario")
            document.require_safe()
            step, kind = document.step, FORMATS[request.programs].label
            which = "the opened plan" if step.plan == document.shown.opened else f"the plan after {document.edits_done}"

            title = self._in_period(f"{kind}, {request.seeds} seeds: {which}")

            def take(test: actions.SumoTest) -> Message:
                self._tests.append((step, title, test))
                return Message(test.summary, "error" if test.status == "unsafe" else "plain")

            given = (self._scenario, document.shown.whole_network, step.plan, request.programs, request.seeds)
            self._start("Testing in SUMO", partial(actions.run_in_sumo, *given), take, holds_plan=False)
            return self.view(request)

    def _start(self, title: str, work: Work, take: Callable[[Any], Message], *, holds_plan: bool) -> None:
        if self._job:
            raise InputError(f"{self._job.title} is still running; wait for that, or cancel it")

        def on_end(job: Job) -> None:
            with self._lock:
                self._job = None
                if job.is_cancelled:
                    self._outcome = Message(f"{title} was cancelled.")
                elif job.error:
                    self._outcome = Message(f"{title} failed: {job.error}.", "error")
                else:
                    self._outcome = take(job.result)
                self._messages.add(self._outcome, must_be_read=self._outcome.tone in ("stopped", "error"))

        self._job = Job(title, work, on_end, holds_plan=holds_plan)

    def job(self) -> Json:
        """The progress of the job that is running, or else what came of the last."""
        with self._lock:
            if job := self._job:
                return {"title": job.title, "share": job.share, "step": job.step}
            return {"outcome": asdict(self._outcome)}

    def cancel(self) -> Json:
        if job := self._job:  # without the lock, which the job needs as it ends
            job.cancel()
        return self.job()


def _sentence(text: str) -> str:
    """A path or a name at its start stays as it is."""
    is_word = text.partition(" ")[0].removesuffix(",").isalpha()
    return text and f"{text[0].upper() if is_word else text[0]}{text[1:]}."
