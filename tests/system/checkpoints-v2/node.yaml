node: lone
problem:
  variables: {x: {shape: 2}}
  parameters: {c: [1, 2]}
  minimize: sumsq(x - c)
