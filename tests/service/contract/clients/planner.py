"""Uses the generated client as a layout program would, and prints what it learnt as JSON."""

import json
import sys

import openapi_client as qap

api = qap.DefaultApi(qap.ApiClient(qap.Configuration(host=sys.argv[1])))
today = [1, 0]
problem = {
    "facilities": ["007", "Press"],
    "flows": [qap.Flow(var_from="007", to=1, amount=16777217)],
    "d": [[0, 1001], [2000, 0]],
    "current_permutation": today,
}
layout = qap.LayoutRequest(**problem, permutation=today, move_costs=5)

result = api.solve(qap.SolveRequest(**problem, move_costs=[1, 2]))
facts = {
    "energy": result.energy,
    "first": result.assignment[0].facility,
    "seed_returns": api.solve(qap.SolveRequest(**problem, seed=result.seed)).seed == result.seed,
    "evaluated": api.evaluate(layout).energy,
    "drawing": api.draw(layout)[:4].decode(),
}
blocks = qap.BlockSolveRequest(
    floor=qap.Floor(width=4, height=1),
    blocks=[qap.Block(name="007", area=2), qap.Block(name="Press", width=2, height=1)],
    flows=[qap.Flow(var_from="007", to=1, amount=3)],
    time_budget_s=0.2,
)
facts["blocks"] = api.solve_blocks(blocks).energy
try:
    api.solve(qap.SolveRequest(**problem | {"d": [[0, 1]]}))
except qap.ApiException as refusal:
    facts["refusal"] = [refusal.data.code, refusal.data.errors[0].pointer]
print(json.dumps(facts))
