# The objective of c is undefined at its start.
problem: {variables: {x: {start: -1}}}
nodes:
  a: {problem: {minimize: x^2}}
  b: {}
  c: {problem: {minimize: -log(x)}}
edges: [[a, b], [b, c]]
