# Two nodes that load one plugin, each with its own parameters. The answer is x = [1, 1].
#     cc -shared -fPIC $(pkg-config --cflags asymm) -o ring.so ring.c
#     asymmctl check rings.yaml
#     asymmctl run rings.yaml
problem:
  plugin: ring.so
nodes:
  north: {problem: {parameters: {centre: [1, 4], radii: [2.5, 3]}}}
  east: {problem: {parameters: {centre: [5, 1], radii: [3.5, 4]}}}
edges: [[north, east]]
