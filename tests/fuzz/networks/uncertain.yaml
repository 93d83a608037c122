# Nonlinear least squares with standard errors: one constraint binds, and `idle` is not determined.
problem:
  variables: {x: {shape: 2, start: 1, uncertainty: true}, idle: {uncertainty: true}}
  minimize: sumsq(x^2 - c)/2
nodes:
  c: {problem: {parameters: {c: [1, 2]}, subject_to: ["x[0] + x[1] <= 1.5"]}}
  a: {problem: {parameters: {c: [3, 1]}}}
  b: {problem: {parameters: {c: [2, 2]}}}
edges: [[a, b], [b, c]]
