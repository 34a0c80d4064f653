"""The Pyomo solver "thermosheet". It loads CasADi only when it solves."""

import time
from collections.abc import Mapping
from typing import Any

from pyomo.common.collections import Bunch
from pyomo.opt import SolverFactory, SolverResults, SolverStatus, TerminationCondition

from ..errors import SolverUnavailableError, excerpt, listing

NAME = "thermosheet"

# Only a converged, checked solution is "optimal". Any other IPOPT status is an error.
_CONDITIONS = {
    "Solve_Succeeded": TerminationCondition.optimal,
    "Solved_To_Acceptable_Level": TerminationCondition.other,
    "Infeasible_Problem_Detected": TerminationCondition.infeasible,
    "Diverging_Iterates": TerminationCondition.unbounded,
    "Maximum_Iterations_Exceeded": TerminationCondition.maxIterations,
    "Maximum_CpuTime_Exceeded": TerminationCondition.maxTimeLimit,
    "Maximum_WallTime_Exceeded": TerminationCondition.maxTimeLimit,
    "Search_Direction_Becomes_Too_Small": TerminationCondition.minStepLength,
    "User_Requested_Stop": TerminationCondition.userInterrupt,
    "Not_Enough_Degrees_Of_Freedom": TerminationCondition.invalidProblem,
    "Dependent_Equations": TerminationCondition.invalidProblem,
}


@SolverFactory.register(NAME, doc="Newton and IPOPT in process, through CasADi")
class Solver:
    """Solves smooth Pyomo models. `options` are IPOPT's."""

    name = NAME

    def __init__(self, options: Mapping[str, Any] | None = None, **_: Any) -> None:
        self.options = Bunch(**(options or {}))
        # IDAES's initializers configure an NL writer on any solver; there is none here.
        self.config = Bunch(writer_config={})

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *_: object) -> None:
        return None

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        options: Mapping[str, Any] | None = None,
        timelimit: float | None = None,
        load_solutions: bool = True,
        symbolic_solver_labels: bool = False,
        keepfiles: bool = False,
    ) -> SolverResults:
        """The model takes the solution, and keeps its values if there is none.

        The last two arguments concern files, and are accepted so that scripts run unchanged.
        """
        from .cache import solver_for

        began = time.perf_counter()
        settings = {"print_level": 5 if tee else 0, **self.options, **(options or {})}
        if timelimit is not None:
            settings["max_wall_time"] = float(timelimit)
        solver = solver_for(model)
        outcome = solver.solve(settings)
        if tee:
            print(f"{NAME}: {outcome.status}")

        results = SolverResults()
        results.problem.number_of_variables = len(solver.model.unknowns)
        results.problem.number_of_constraints = len(solver.model.constraints)
        condition = _CONDITIONS.get(outcome.status, TerminationCondition.error)
        results.solver.name = NAME
        results.solver.termination_condition = condition
        results.solver.status = (
            SolverStatus.ok
            if outcome.solved
            else SolverStatus.error
            if condition == TerminationCondition.error
            else SolverStatus.warning
        )
        results.solver.message = outcome.status.replace("_", " ").capitalize()
        if outcome.dependence:
            equations = (solver.model.constraints[at].name for at in outcome.dependence.equations)
            unknowns = (solver.model.unknowns[at].name for at in outcome.dependence.unknowns)
            results.solver.message = (
                f"The equations {excerpt(listing(equations), 400)} follow from each other, so "
                f"they do not determine {excerpt(listing(unknowns), 400)}."
            )
        results.solver.iterations = outcome.iterations
        if outcome.solved and load_solutions:
            solver.load(model, outcome)
        elif outcome.solved:
            solver.attach(model, outcome, results)
        results.solver.time = time.perf_counter() - began
        return results


def get_solver(name: str = NAME, options: Mapping[str, Any] | None = None) -> Any:
    """Our solver, or another that Pyomo knows, with a helpful error if it is not installed."""
    if name == NAME:
        return Solver(options)
    from .external import find_solver

    solver = find_solver(name)
    if solver is None:
        remedy = (
            "Run `idaes get-extensions` to download it, or put an `ipopt` on the PATH"
            if name.startswith("ipopt")
            else "Install it and put its executable on the PATH"
        )
        raise SolverUnavailableError(
            f"The solver `{name}` is not available. {remedy}; or choose no solver, "
            "to use the built-in IPOPT, which needs no download."
        )
    solver.options.update(options or {})
    return solver
