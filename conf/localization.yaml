# Ten sensors locate a source. Each knows its own position c, and from one noisy measurement that
# the source lies in a ring between r and R away. Together they find the point in all ten rings
# that is nearest the origin, and no sensor tells another where it stands or what it measured.
#
# The data is synthetic, drawn as in the ASYMM paper: positions uniform in [-2.5, 2.5]^2, error
# bounds uniform in [0, 0.3], a small-world graph. The source is at (-0.063, -1.604).
# The optimum is 23.528824 at x = (-0.11620, -1.52950), by Ipopt on the merged problem.
problem:
  variables:
    x: {shape: 2}
  minimize: sumsq(x)
  subject_to:
    - r <= norm(x - c) <= R
solver:
  method: asymm
nodes:

  sensor1: {problem: {parameters: {c: [2.053, 2.460], r: 4.514, R: 4.597}}}
  sensor2: {problem: {parameters: {c: [2.275, 0.579], r: 3.166, R: 3.319}}}
  sensor3: {problem: {parameters: {c: [1.073, 2.159], r: 3.865, R: 4.066}}}
  sensor4: {problem: {parameters: {c: [-1.936, -2.482], r: 2.054, R: 2.140}}}
  sensor5: {problem: {parameters: {c: [2.291, -1.725], r: 2.342, R: 2.632}}}
  sensor6: {problem: {parameters: {c: [1.510, -0.601], r: 1.677, R: 1.931}}}
  sensor7: {problem: {parameters: {c: [1.762, 1.236], r: 3.343, R: 3.420}}}
  sensor8: {problem: {parameters: {c: [-1.781, 0.574], r: 2.666, R: 2.911}}}
  sensor9: {problem: {parameters: {c: [-1.472, 2.199], r: 3.556, R: 4.125}}}
  sensor10: {problem: {parameters: {c: [1.461, 0.700], r: 2.699, R: 2.851}}}
edges:
  - [sensor1, sensor2]
  - [sensor1, sensor9]
  - [sensor1, sensor10]
  - [sensor2, sensor5]
  - [sensor2, sensor7]
  - [sensor2, sensor9]
  - [sensor3, sensor10]
  - [sensor4, sensor9]
  - [sensor6, sensor7]
  - [sensor8, sensor9]
