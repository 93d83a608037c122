# Converges. It has an equality, an inequality, bounds and a private variable.
nodes:
  a:
    problem:
      variables: {x: {shape: 2}, p: {private: true}}
      minimize: sumsq(x - [2, 1]) + (p - x[0])^2
      subject_to: [sumsq(x) <= 1]
  b:
    problem:
      variables: {y: {start: 1}, x: {shape: 2, lower: -3}}
      minimize: sumsq(x - [1, -1]) + (y - 1)^2
      subject_to:
        - y == x[0] + x[1]
  c:
    problem:
      variables: {y: {lower: 0.1, upper: 4, start: 2}}
      minimize: y - log(y)
edges: [[a, b], [b, c]]
