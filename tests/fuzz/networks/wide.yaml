# Just wide enough for delayed pivots and an outer product.
nodes:
  a:
    problem:
      variables: {x: {shape: 210}, u: {shape: 210, private: true, uncertainty: true}}
      minimize: sumsq(u[1:] - u[:-1]) + sumsq(u - x)
      subject_to: [sum(u) == 1]
  b:
    problem:
      variables: {x: {shape: 210}, y: {}}
      minimize: sumsq(x - y)
  c:
    problem:
      variables: {y: {}}
      minimize: (y - 1)^2
edges: [[a, b], [b, c]]
