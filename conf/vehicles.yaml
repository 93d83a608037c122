# Three vehicles cross a yard in eight steps, each from rest to rest, and spend as little effort as
# they can. Their straight routes pass too close, so they must agree on who swerves and how far.
# Paths are shared; each vehicle's speed, thrust and price of effort stay on board. A row of a
# matrix is a moment, and the gap is kept at those moments. The units are metres and seconds.
#
# Each way of passing one another is a local minimum. On the merged problem Ipopt reaches
# 11.360454 from these starts, and 11.186858 is its best from 30 random ones.
problem:
  variables:
    red_path:
      shape: [9, 2]
      start: [[-4, 0], [-3, 0], [-2, 0], [-1, 0], [0, 0], [1, 0], [2, 0], [3, 0], [4, 0]]
    green_path:
      shape: [9, 2]
      start: [[2, -5], [1.5, -4], [1, -3], [0.5, -2], [0, -1], [-0.5, 0], [-1, 1], [-1.5, 2], [-2, 3]]
    blue_path:
      shape: [9, 2]
      start: [[3, 5], [2.5, 4], [2, 3], [1.5, 2], [1, 1], [0.5, 0], [0, -1], [-0.5, -2], [-1, -3]]
    velocity: {shape: [9, 2], private: true}
    thrust: {shape: [8, 2], lower: -1, upper: 1, private: true}
  parameters: {dt: 1, gap: 2}
  minimize: price*sumsq(thrust)
  subject_to:
    - motion: path[1:] == path[:-1] + dt*velocity[:-1] + dt^2/2*thrust
    - acceleration: velocity[1:] == velocity[:-1] + dt*thrust
    - departure: path[0] == origin
    - arrival: path[-1] == goal
    - starts_at_rest: velocity[0] == 0
    - ends_at_rest: velocity[-1] == 0
    - apart: norm(path - watched, axis=1) >= gap
nodes:  # each watches the next, which covers all three pairs
  red:
    problem:
      parameters: {origin: [-4, 0], goal: [4, 0], price: 1}
      let: {path: red_path, watched: green_path}
  green:
    problem:
      parameters: {origin: [2, -5], goal: [-2, 3], price: 1.5}
      let: {path: green_path, watched: blue_path}
  blue:
    problem:
      parameters: {origin: [3, 5], goal: [-1, -3], price: 3}
      let: {path: blue_path, watched: red_path}
edges: [[red, green], [green, blue], [blue, red]]
