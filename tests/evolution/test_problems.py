import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.optimize import minimize

import deed
from tests.systems import system

DIRECTIONS = np.column_stack([np.linspace(0, 1, 8), np.linspace(1, 0, 8)])


@pytest.mark.parametrize(
    ("algorithm", "constraints"),
    [(NSGA2(pop_size=12), True), (SMSEMOA(pop_size=12), True), (MOEAD(DIRECTIONS, n_neighbors=4), False)],
)
def test_a_stock_algorithm_returns_audited_days_with_their_true_totals(algorithm, constraints):
    scenario = system("day")
    problem = deed.DispatchProblem(scenario, constraints=constraints)
    found = minimize(problem, algorithm, ("n_gen", 3), seed=0)
    for variables, values in zip(found.X, found.F, strict=True):
        verdict = deed.audit(scenario, variables.reshape(24, 10))
        assert verdict.feasible
        assert values == pytest.approx([verdict.totals["cost"], verdict.totals["emission"]])


@pytest.mark.parametrize(("objective", "optimum"), [("cost", 36912.2104), ("emission", 434.1307)])
def test_the_static_problem_leads_to_the_known_optimum(objective, optimum):
    problem = deed.StaticDispatchProblem(system("ceed_6"), [objective])
    assert minimize(problem, PSO(), ("n_gen", 60), seed=0).F[0] == pytest.approx(optimum, rel=1e-3)


@pytest.mark.parametrize(("kind", "optimum"), [("per-unit", 58862.8686), ("merit-order", 57190.0679)])
def test_the_ceed_problem_leads_to_the_known_optimum(kind, optimum):
    problem = deed.CeedProblem(system("ceed_6"), kind)
    assert minimize(problem, DE(pop_size=30), ("n_gen", 60), seed=0).F[0] == pytest.approx(optimum, rel=1e-4)


def test_a_day_becomes_static_only_with_a_demand():
    with pytest.raises(deed.InputError, match="24 periods"):
        deed.StaticDispatchProblem(system("day"))
    problem = deed.StaticDispatchProblem(system("day"), demand=1500)
    output = problem.outputs(problem.xl)
    assert output.shape == (1, 10)
    assert deed.audit(problem.scenario, output).feasible


def test_an_impossible_demand_shows_in_the_constraint_or_the_penalty():
    scenario = system("ceed_6", demand=5000)
    problem, penalised = deed.DispatchProblem(scenario), deed.DispatchProblem(scenario, constraints=False)
    values, breaches = problem.evaluate(problem.xu)
    assert breaches[0] > 3000
    assert (penalised.evaluate(problem.xu) > 1000 * values).all()


def test_an_unknown_objective_is_refused():
    with pytest.raises(deed.InputError, match="cost, emission, losses"):
        deed.DispatchProblem(system("day"), ["SO2"])
