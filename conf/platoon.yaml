# Five trucks plan their next 10 seconds, in 20 steps. The first follows a wanted speed, and each
# of the others keeps 12 m behind the one before it, and never less than 11. A truck shares its
# planned positions with its follower; its speed, its thrust and its drag stay on board.
# Positions are in metres, in a frame that moves at 20 m/s. platoon.py closes the loop.
problem:
  variables:
    speed: {shape: 21, start: 20, private: true}
    thrust: {shape: 20, lower: -1.5, upper: 1, private: true}
  parameters: {dt: 0.5, speed_now: 20}
  let: {push: "thrust - drag*speed[:-1]^2"}
  subject_to:
    - here: path[0] == place_now
    - moving: speed[0] == speed_now
    - motion: path[1:] == path[:-1] + dt*(speed[:-1] - 20) + dt^2/2*push
    - acceleration: speed[1:] == speed[:-1] + dt*push
nodes:
  truck0:
    problem:
      variables: {path0: {shape: 21, start: 0}}
      parameters:
        place_now: 0
        drag: 0.0008
        wanted: [20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20]
      let: {path: path0}
      minimize: 4*sumsq(speed[1:] - wanted) + sumsq(thrust)
  truck1:
    problem:
      variables: {path0: {shape: 21, start: 0}, path1: {shape: 21, start: -12}}
      parameters: {place_now: -12, drag: 0.0006}
      let: {path: path1, gap: "path0[1:] - path1[1:]"}
      minimize: 0.1*sumsq(gap - 12) + sumsq(thrust)
      subject_to: [apart: gap >= 11]
  truck2:
    problem:
      variables: {path1: {shape: 21, start: -12}, path2: {shape: 21, start: -24}}
      parameters: {place_now: -24, drag: 0.001}
      let: {path: path2, gap: "path1[1:] - path2[1:]"}
      minimize: 0.1*sumsq(gap - 12) + sumsq(thrust)
      subject_to: [apart: gap >= 11]
  truck3:
    problem:
      variables: {path2: {shape: 21, start: -24}, path3: {shape: 21, start: -36}}
      parameters: {place_now: -36, drag: 0.0007}
      let: {path: path3, gap: "path2[1:] - path3[1:]"}
      minimize: 0.1*sumsq(gap - 12) + sumsq(thrust)
      subject_to: [apart: gap >= 11]
  truck4:
    problem:
      variables: {path3: {shape: 21, start: -36}, path4: {shape: 21, start: -48}}
      parameters: {place_now: -48, drag: 0.0009}
      let: {path: path4, gap: "path3[1:] - path4[1:]"}
      minimize: 0.1*sumsq(gap - 12) + sumsq(thrust)
      subject_to: [apart: gap >= 11]
edges: [[truck0, truck1], [truck1, truck2], [truck2, truck3], [truck3, truck4]]
