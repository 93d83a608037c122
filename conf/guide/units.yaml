# Two stations find a transmitter from their distances to it, in metres on a map grid.
problem:
  variables: {place: {shape: 2}}
  minimize: (norm(place - station) - distance)^2
nodes:
  west:
    problem:
      variables: {place: {shape: 2, start: guess}}      # east gives no start, so it takes this one
      parameters: {station: [497000, 4100000], distance: 5000, guess: [500000, 4101000]}
  east:
    problem:
      parameters: {station: [503000, 4100000], distance: 5000}
edges: [[west, east]]
