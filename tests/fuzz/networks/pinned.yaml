# The bounds of b and c leave x one value.
problem: {minimize: (x - 2)^2}
nodes:
  a: {problem: {variables: {x: {}}}}
  b: {problem: {variables: {x: {lower: 1}}}}
  c: {problem: {variables: {x: {upper: 1}}}}
edges: [[a, b], [b, c]]
