# Problem 71 of Hock and Schittkowski, "Test Examples for Nonlinear Programming Codes" (1981), as
# two Pyomo models that hs71/write_models.py writes. The minimum is 17.0140173.
problem: {share: [x]}
nodes:
  north: {problem: {nl: hs71/north.nl}}
  south: {problem: {nl: hs71/south.nl}}
edges: [[north, south]]
solver: {tolerance: 1e-9}
