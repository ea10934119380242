"""Certificates, checkpoints and clusters for a proof, as `solve` and `compare` ask for them."""

import hashlib
import os
import uuid
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from assignbench.errors import InputError, SolverFault
from assignbench.instances.base import Instance
from assignbench.instances.formats import saving
from assignbench.instances.standard import Standard
from assignbench.method import ProofOptions, Run
from assignbench.problems import record_of
from assignbench.problems.record import late
from assignbench.runner.request import CONTRADICTION, Limits, Request, Result
from assignbench.runner.verification import Verification, verify
from assignbench.runner.workers.handle import BUILT_IN
from assignbench.runner.workers.link import Link
from assignbench.runner.workers.supervisor import warm_supervisor

SUFFIX = ".proof.gz"


def why_no_certificate(instance: Instance) -> str | None:
    """Why an instance can have no whole proof, if it cannot."""
    record = record_of(instance.problem)
    if not record.tree:
        return "only the built-in problems have certificates"
    reason = record.no_relaxation(instance)
    return reason and f"there is no tree to write, since {reason.partition(';')[0]}"


def prepare(instance: Instance, options: ProofOptions) -> None:
    """Before a run, raise `InputError` for a file or a scheduler that will not do."""
    if options.certificate:
        _check_place(Path(options.certificate))
    if options.scheduler:
        from assignbench.exact.subtrees.cluster import connect

        connect(options.scheduler).close()
    if options.checkpoint:
        from assignbench.exact.subtrees import checkpoint

        checkpoint.prepare(options.checkpoint, instance.key, instance.name)


def certify(
    instance: Instance,
    status: str,
    solution: Any,
    options: ProofOptions,
    *,
    limits: Limits,
    threads: int = 1,
    run: Callable[[Request], Result] | None = None,
) -> Verification:
    """Build the whole proof of a result in a worker, check it, and save it if it is `valid`.

    Whatever method gave the result, the tree is that of `bnb`, within the time limit anew. Raises
    `SolverFault` if it disproves the result.
    """
    assert options.certificate
    unproven = None if status in ("optimal", "infeasible") else "the run ended without a proof"
    if reason := why_no_certificate(instance) or unproven:
        return Verification(False, reason=reason)
    _check_place(Path(options.certificate))
    path = Path(options.certificate).resolve()
    draft = _draft(path, options.checkpoint)
    method = _Certifier(instance.as_solution(solution) if status == "optimal" else None, threads)
    limits = Limits(limits.time_limit, memory_limit=limits.memory_limit)
    request = Request(instance, method, 0, limits, options=options._replace(certificate=str(draft)))
    try:
        result = (run or _run)(request)
        if result.stop == "interrupted":
            raise KeyboardInterrupt
        if result.message.startswith(CONTRADICTION):
            raise SolverFault(f"{instance.name}: {result.message}")
        if result.stop in ("time_limit", "killed"):
            return Verification(False, reason="its tree needs more time; raise the time limit")
        if result.stop != "finished" or result.status == "error":
            return Verification(False, reason=result.message)
        try:
            outcome = verify(instance, certificate=draft, progress=run is not None)
        except InputError as error:
            outcome = Verification(False, reason=str(error))
        if not outcome.valid:
            reason = str(outcome.reason).replace(f"{draft}, ", "")
            return replace(outcome, reason=f"the checker refuses the tree ({reason})")
        draft.replace(path)
        return outcome
    finally:
        draft.unlink(missing_ok=True)


def _draft(path: Path, checkpoint: str | None) -> Path:
    """Where to write first. A proof that resumes takes over the draft that a kill has left."""
    owner = os.fsencode(Path(checkpoint).resolve()) if checkpoint else uuid.uuid4().bytes
    return path.with_name(f".{hashlib.sha256(owner).hexdigest()[:32]}.partial")


def _check_place(path: Path) -> None:
    saving.check_place(path)
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{path} is not a regular file, which a certificate needs")


def _run(request: Request) -> Result:
    with warm_supervisor() as supervisor:
        return supervisor.run(request)


@dataclass(frozen=True, eq=False)
class _Certifier:
    """The `Method` that writes the file."""

    solution: Any
    threads: int
    label = identity = "certificate"
    worker, citation, exact = BUILT_IN, "", True

    def declines(self, instance: Instance) -> str | None:
        return why_no_certificate(instance)

    def load(self, instance: Instance, link: Link) -> Callable[[Request, Link], str | None]:
        from assignbench.exact.subtrees import certificate

        return partial(self._write, certificate, late(record_of(instance.problem).tree))

    def _write(self, certificate: Any, tree_class: type, request: Request, link: Link) -> str:
        new_run = partial(_PartRun, request, link)
        arguments = request.instance, self.solution, tree_class, new_run, self.threads
        try:
            with open(str(request.options.certificate), "wb") as file:
                for piece in certificate.whole_proof(*arguments):
                    with link.paused():
                        file.write(piece)
        except TimeoutError:
            return "time_limit"
        except OSError as error:
            raise InputError(f"it cannot be written: {error.strerror}") from None
        except certificate.Disproved as error:
            link.send("fault", f"{CONTRADICTION}solver: its proof is wrong, since {error}")
        return "finished"


class _PartRun(Run):
    """Its solutions and bounds may be those of a part, so only its progress is shown."""

    def __init__(self, request: Request, link: Link, problem: Standard) -> None:
        super().__init__(problem, time_limit=request.limits.time_limit, clock=link)
        self.options, self._link = request.options, link

    def report_progress(self, share: float) -> None:
        self._link.send("progress", share)
