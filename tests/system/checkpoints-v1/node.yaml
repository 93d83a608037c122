# The node that wrote the checkpoints beside this file. Its neighbour is town1.
node: town0
problem:
  variables:
    x:
      shape: 2
      start: [1.0, 1.0]
  parameters:
    town: [1.3, 0.4]
  minimize: sumsq(x - town)
  subject_to: [sumsq(x) >= 1]
solver: {method: asymm, schedule: timer, wake_ms: 10}
