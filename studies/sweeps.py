"""Runs a sweep: plans its batches, has them solved, and streams them into its table."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..core.files import check_destination
from ..core.solver.plugin import NAME, get_solver
from .batches import Job, solve_batch
from .case import Case
from .journal import Journal, study_mark
from .plan import Batch, Plan, plan_of
from .request import goal_of, specification_of, whole_number
from .sweep_result import SweepResult
from .tables import ENDINGS, lines_of_parquet
from .workers import MOST_WORKERS, on_cluster, on_processes

Progress = Callable[[int, int], None]


def run_sweep(case: Case, progress: Progress | None) -> SweepResult:
    workers = whole_number("workers", case.workers, 1, MOST_WORKERS)
    if case.scheduler and workers > 1:
        raise InputError(
            "Give `--workers` for this machine or `--scheduler` for a cluster, not both."
        )
    job, plan = _job_and_plan(case)
    journal, notes = _journal_for(case, job, len(plan))
    missing = journal.missing
    done, total = len(plan) - int(missing.sum()), len(plan)
    if done:
        notes.append(f"Resumed with {done:,} of {total:,} points done.")

    ahead = 0  # of the table, within the batch that this process is solving

    def tick() -> None:
        nonlocal ahead
        ahead += 1
        if progress:
            progress(min(done + ahead, total), total)

    batches = plan.batches(_batch_size(job, total), missing)
    if done < total:
        solved: Any = _solved(job, plan, batches, case.scheduler, workers, tick)
        with closing(solved):
            for lines in solved:
                done, ahead = done + journal.append(lines), 0
                if progress:
                    progress(done, total)
    journal.finish()
    result = SweepResult(job, plan, journal, [*plan.notes, *notes])
    result._case = case
    if case.output and journal.path != Path(case.output):
        result.save(case.output)
        journal.move_to_scratch()
    return result


def _job_and_plan(case: Case) -> tuple[Job, Plan]:
    specification = specification_of(case)
    optimised = case.minimize or case.maximize or case.vary or case.require
    goal = goal_of(case, specification) if optimised else None
    plan = plan_of(case, specification)
    names, labels = tuple(plan.names), tuple(plan.labels)
    solver = case.solver or NAME
    # A user's model starts from the values that it holds, which may change between sweeps.
    anchored = solver == NAME and case.model is None
    anchor = plan.nearest_to(specification.values) if anchored else None
    job = Job(specification, goal, solver, names, labels, plan.shape is None, anchor)
    identity = (
        specification.datasheet.origin,
        sorted(
            pair
            for pair in (specification.options | specification.values).items()
            if pair[0] not in names
        ),
        sorted(specification.free),
        goal,
        job.solver,
        plan.digest(),
    )
    return replace(
        job, study=study_mark(len(plan), sha256(repr(identity).encode()).hexdigest())
    ), plan


def _journal_for(case: Case, job: Job, total: int) -> tuple[Journal, list[str]]:
    """A CSV table grows in place. Any other grows beside it as CSV, and is converted at the end."""
    if not case.output:
        if case.resume:
            raise InputError("`--resume` needs `--output`, the table to complete.")
        return Journal(None, job.header, job.study, total), []
    output = Path(case.output)
    ending = check_destination(output, ENDINGS)
    path = output if ending == ".csv" else output.with_name(f"{output.name}.partial.csv")
    journal = Journal(path, job.header, job.study, total)
    if not case.resume:
        kept = journal.set_aside_unfinished()
        return journal, [f"{path} held an interrupted sweep, which is now {kept}."] * bool(kept)
    if output.exists() and not path.exists():
        if ending != ".parquet":
            raise InputError(f"{output} is finished, and has nothing to resume.")
        header, lines = lines_of_parquet(output)
        if header != job.header or not all(
            line.endswith(f",{job.study}\n".encode()) for line in lines
        ):
            raise InputError(f"{output} is from a different study, so it cannot be resumed.")
        journal.append(lines)
    else:
        journal.resume()
    return journal, []


def _batch_size(job: Job, total: int) -> int:
    """Large enough to hide its start, and small enough to share out and to lose little."""
    smallest, largest = (2, 16) if job.goal or job.solver != NAME else (128, 512)
    return min(max(total // 32, smallest), largest)


def _solved(
    job: Job,
    plan: Plan,
    batches: Iterator[Batch],
    scheduler: str | None,
    workers: int,
    tick: Callable[[], None],
) -> Iterator[list[bytes]]:
    if scheduler:
        yield from on_cluster(job, batches, scheduler)
        return
    get_solver(job.solver)
    if workers == 1:
        yield from (solve_batch(job, batch, tick) for batch in batches)
        return
    solve_batch(job, [(0, plan.changes(0), [])])  # the workers inherit the model and anchor
    yield from on_processes(job, batches, workers)
