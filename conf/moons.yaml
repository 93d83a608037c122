# Ten sites train one classifier to tell apart two interleaved half moons. Each keeps its 100 points
# to itself. The classifier is the ASYMM paper's tanh network, with layers of 2, 4, 2 and 1 units.
#
# make_points.py draws the data; moons/test.csv has 500 more points that no site trains on.
# The paper's loss alone has no minimum, as it keeps falling while the weights grow, so a weight
# decay is added. A classifier needs no more digits than this tolerance gives.
problem:
  parameters:
    decay: 0.3
  variables:
    w1: {shape: [2, 4], start: {uniform: [-1, 1], seed: 1}}
    b1: {shape: 4, start: {uniform: [-1, 1], seed: 1}}
    w2: {shape: [4, 2], start: {uniform: [-1, 1], seed: 1}}
    b2: {shape: 2, start: {uniform: [-1, 1], seed: 1}}
    w3: {shape: [2, 1], start: {uniform: [-1, 1], seed: 1}}
    b3: {start: {uniform: [-1, 1], seed: 1}}
  let:
    hidden1: tanh(z @ w1 + b1)
    hidden2: tanh(hidden1 @ w2 + b2)
    output: tanh(hidden2 @ w3 + b3)
    weights: sumsq(w1) + sumsq(b1) + sumsq(w2) + sumsq(b2) + sumsq(w3) + b3^2
  minimize: sumsq(output[:, 0] - label) + decay * weights
solver:
  method: asymm
  tolerance: 1e-4
nodes:
  site1:
    problem:
      parameters:
        z: {csv: moons/site1.csv, columns: [z1, z2]}
        label: {csv: moons/site1.csv, column: label}
  site2:
    problem:
      parameters:
        z: {csv: moons/site2.csv, columns: [z1, z2]}
        label: {csv: moons/site2.csv, column: label}
  site3:
    problem:
      parameters:
        z: {csv: moons/site3.csv, columns: [z1, z2]}
        label: {csv: moons/site3.csv, column: label}
  site4:
    problem:
      parameters:
        z: {csv: moons/site4.csv, columns: [z1, z2]}
        label: {csv: moons/site4.csv, column: label}
  site5:
    problem:
      parameters:
        z: {csv: moons/site5.csv, columns: [z1, z2]}
        label: {csv: moons/site5.csv, column: label}
  site6:
    problem:
      parameters:
        z: {csv: moons/site6.csv, columns: [z1, z2]}
        label: {csv: moons/site6.csv, column: label}
  site7:
    problem:
      parameters:
        z: {csv: moons/site7.csv, columns: [z1, z2]}
        label: {csv: moons/site7.csv, column: label}
  site8:
    problem:
      parameters:
        z: {csv: moons/site8.csv, columns: [z1, z2]}
        label: {csv: moons/site8.csv, column: label}
  site9:
    problem:
      parameters:
        z: {csv: moons/site9.csv, columns: [z1, z2]}
        label: {csv: moons/site9.csv, column: label}
  site10:
    problem:
      parameters:
        z: {csv: moons/site10.csv, columns: [z1, z2]}
        label: {csv: moons/site10.csv, column: label}
edges:
  - [site1, site2]
  - [site1, site9]
  - [site1, site10]
  - [site2, site5]
  - [site2, site7]
  - [site2, site9]
  - [site3, site10]
  - [site4, site9]
  - [site6, site7]
  - [site8, site9]
