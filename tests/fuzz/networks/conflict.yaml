# The bounds of a and c leave x no room.
problem: {minimize: x^2}
nodes:
  a: {problem: {variables: {x: {lower: 1}}}}
  b: {problem: {variables: {x: {}}}}
  c: {problem: {variables: {x: {upper: -1}}}}
edges: [[a, b], [b, c]]
