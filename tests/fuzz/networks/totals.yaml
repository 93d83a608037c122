# Converges. One total is used by one node and the other by two; it has a kink, and may drop nodes.
problem:
  variables: {x: {alone: 1}, p: {private: true, lower: 0}}
  totals: {gap: 1 - p}
  minimize: (x - 1)^2 + p^2 + abs(p - x)
nodes:
  a:
    problem:
      totals: {pair: "[p, x]"}
      subject_to: [gap == 0, pair <= 9]
  b:
    problem:
      totals: {pair: "[x, p]"}
      subject_to: [pair >= -9]
  c: {}
edges: [[a, b], [b, c]]
solver: {drop_after: 2}
