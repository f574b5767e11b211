"""The second stage of a run: one search for each worker, sharing their best through the database."""

import time
from functools import cache

from django.conf import settings

from scheduling.engine.figures import Figures
from scheduling.engine.model.schedule import Schedule
from scheduling.engine.search import improve, trade_offs
from scheduling.engine.variants import checked_variant
from scheduling.jobs import results, run_tasks
from scheduling.jobs.run_tasks import Claim, workers_answering
from scheduling.jobs.warming import warm_search
from scheduling.models import UNDER_WAY, Incumbent, Run, RunTask, Status
from scheduling.stored import case_of, schedule_of
from scheduling.translate import unpack_schedule

TRADE_OFF_SHARE = 0.15
STEADY_SHARE = 0.5  # more than the free search gets, since the steady plan is the one most often published
LONGEST_TRADE_OFF_SECONDS = 15
SHARING_SECONDS = 8  # how long a search goes on before it looks at what the others found
REPORT_SECONDS = 0.7
SHORTEST_SECONDS = 0.1
STARTS = 5

warm_once = cache(warm_search)


def search(claim: Claim) -> None:
    """One slice of one search. With time left, the task goes to the back of the queue."""
    task, run = claim.task, claim.run
    if task.out_of == 1 and task.progress == 0:
        _recruit(claim)

    warm_once()  # compiling is not the planner's time
    whole = max(run.seconds - run.searched - _trade_off_seconds(run) - steady_seconds(run), SHORTEST_SECONDS)
    left = max(whole - task.progress, SHORTEST_SECONDS)
    seconds = left if task.out_of == 1 or left < 1.5 * SHARING_SECONDS else SHARING_SECONDS
    reporter = Reporter(claim)
    improved = improve(
        case_of(run.pk).problem,
        _starts(run),
        run.figure_keys,
        seconds=seconds,
        threads=settings.CORES,
        seed=1000 * int(run.searched + task.progress) + task.number,
        stage=(min(task.progress / whole, 1.0), min((task.progress + seconds) / whole, 1.0)),
        on_progress=reporter.found,
        should_stop=reporter.should_stop,
    )
    reporter.unsaved = improved.schedule
    reporter.report()
    if reporter.spent < whole - 0.5 and not improved.proven_best and (reporter.stopped or seconds < left):
        return claim.step_aside()
    with claim.writing() as run:
        if improved.proven_best:
            Run.objects.filter(pk=run.pk).update(proven=True)
            run.tasks.filter(status__in=UNDER_WAY).update(status=Status.DONE, claim=None)
        return results.complete(run, task)


def find_trade_offs(claim: Claim) -> None:
    warm_once()
    run, reporter = claim.run, Reporter(claim)
    ranked = run.by_objective()
    champions = [min(ranked, key=lambda v: v.figures[key]) for key in ("late_lots", "setup_min", "mean_flow_min")]
    found = trade_offs(
        case_of(run.pk).problem,
        [schedule_of(variant.pk) for variant in dict.fromkeys([ranked[0], *champions])],
        run.figure_keys,
        seconds=min(_trade_off_seconds(run), 1) if run.proven else _trade_off_seconds(run),
        threads=settings.CORES,
        seed=int(run.searched),
        should_stop=reporter.should_stop,
    )
    with claim.writing() as run:
        for variant in found:
            results.store_variant(run, variant)
        claim.row.update(progress=reporter.spent)
        results.complete(run, claim.task)


def steady_seconds(run: Run) -> float:
    return STEADY_SHARE * (run.seconds - run.searched) if run.steady else 0


def _trade_off_seconds(run: Run) -> float:
    return min(TRADE_OFF_SHARE * (run.seconds - run.searched), LONGEST_TRADE_OFF_SECONDS)


def _recruit(claim: Claim) -> None:
    """Add a search for each other worker that answers."""
    if (workers := workers_answering()) > 1:
        with claim.writing() as run:
            claim.row.update(out_of=workers)
            run_tasks.add(run, RunTask.Kind.SEARCH, workers, first=1)
        claim.task.out_of = workers


def _starts(run: Run) -> list[Schedule]:
    shared = Incumbent.objects.filter(run=run).values_list("packed", flat=True)
    return [
        *(unpack_schedule(bytes(packed)) for packed in shared),
        *(schedule_of(v.pk) for v in run.by_objective()[:STARTS]),
    ]


class Reporter:
    """Tells the database how a search is doing, seldom enough that checking and storing cost it little."""

    def __init__(self, claim: Claim) -> None:
        self.claim = claim
        self.began = self.next_report = time.monotonic()
        self.unsaved: Schedule | None = None
        self.stopped = False

    @property
    def spent(self) -> float:
        return self.claim.task.progress + time.monotonic() - self.began

    def found(self, _seconds: float, schedule: Schedule, _figures: Figures) -> None:
        self.unsaved = schedule.copy()

    def should_stop(self) -> bool:
        if not self.claim.lost and time.monotonic() >= self.next_report:
            try:
                self.report()
            except run_tasks.ClaimLost:
                self.claim.lost = True
        self.stopped = self.stopped or self.claim.lost or self.claim.should_step_aside()
        return self.stopped

    def report(self) -> None:
        began, problem = time.monotonic(), case_of(self.claim.run.pk).problem
        schedule, self.unsaved = self.unsaved, None
        variant = None if schedule is None else checked_variant(problem, schedule, "", "")
        with self.claim.writing() as run:
            self.claim.row.update(progress=self.spent)
            if variant:
                results.offer(run, variant, run.searched + self.spent)
        self.next_report = time.monotonic() + max(REPORT_SECONDS, 10 * (time.monotonic() - began))
