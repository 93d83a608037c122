# The constraints of b and c cannot both hold.
problem:
  variables: {x: {}}
  minimize: x^2
nodes:
  a: {}
  b: {problem: {subject_to: [x >= 1]}}
  c: {problem: {subject_to: [x <= -1]}}
edges: [[a, b], [a, c]]
