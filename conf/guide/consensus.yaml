# Three labs measure one length, each with its own error.
problem:
  variables: {length: {}}
  minimize: sumsq((readings - length)/error)/2
nodes:
  lab1: {problem: {parameters: {readings: [10.1, 9.9, 10.3], error: 0.2}}}
  lab2: {problem: {parameters: {readings: [10.4, 10.2], error: 0.1}}}
  lab3: {problem: {parameters: {readings: [9.0, 11.5, 10.1], error: 1}}}
edges: [[lab1, lab2], [lab2, lab3]]
