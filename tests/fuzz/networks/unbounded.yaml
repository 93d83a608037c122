# The objective falls for ever, and c shares nothing with its neighbour.
nodes:
  a: {problem: {variables: {x: {start: 1}}, minimize: -x^2}}
  b: {problem: {variables: {x: {start: 1}}, minimize: -x}}
  c: {problem: {variables: {z: {start: 1}}, minimize: z - sqrt(z)}}
edges: [[a, b], [b, c]]
