# The start, 0, is outside the logarithm's domain.
problem:
  variables: {size: {}}
nodes:
  maker: {problem: {minimize: size}}
  user: {problem: {maximize: log(size - 100)}}
edges: [[maker, user]]
