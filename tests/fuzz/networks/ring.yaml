# Converges. One edge is outside the spanning tree, and the root is not the first node.
problem:
  variables: {x: {shape: 2}, w: {shape: [1, 2], upper: 1}}
  minimize: sumsq(x - c) + sumsq(w - x)
nodes:
  c: {problem: {parameters: {c: [1, 2]}, subject_to: ["x[0] * x[1] <= 0.5"]}}
  a: {problem: {parameters: {c: [0, 1]}}}
  b: {problem: {parameters: {c: [2, 0]}}}
edges: [[a, b], [b, c], [c, a]]
