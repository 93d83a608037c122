# AC optimal power flow on an invented grid of three areas and six buses. Each area has a city,
# a gas turbine in that city, and a cheaper plant at the end of a line. Tie lines join the cities.
# The areas share the cities' voltages alone: costs, loads and outputs stay at home.
#
# Power is in MW and Mvar, cost in $/h, angles in radians; voltages and impedances are per unit.
# The size of the multiplier of `city_balance` is the price of power in that city, in $/MWh.
# By Ipopt on the merged problem, the optimum is 11030.903 $/h and the prices are 20.465 (north),
# 45.178 (east) and 36.468 (south): they differ because the line from north to east is full.
problem:
  variables:
    voltage: {shape: 3, start: 1, lower: 0.95, upper: 1.05}  # north, east, south
    angle: {shape: 3}
    plant_voltage: {start: 1, lower: 0.95, upper: 1.05, private: true}
    plant_angle: {private: true}
    output: {shape: 2, start: 50, lower: 0, private: true}  # the plant's and the turbine's
    reactive: {shape: 2, lower: -80, upper: 80, private: true}
  parameters:
    base: 100  # MVA
  let:
    # Three lines leave the city: to its plant, and to the cities `left` and `right`.
    g: resistance/(resistance^2 + reactance^2)
    b: reactance/(resistance^2 + reactance^2)
    near: voltage[city]
    far: "[plant_voltage, voltage[left], voltage[right]]"
    shift: angle[city] - [plant_angle, angle[left], angle[right]]
    in_phase: near*far*cos(shift)
    across: near*far*sin(shift)
    # The active and reactive power that enter each line at the city, and at its far end.
    p_near: base*(g*(near^2 - in_phase) + b*across)
    q_near: base*(b*(near^2 - in_phase) - g*across)
    p_far: base*(g*(far^2 - in_phase) - b*across)
    q_far: base*(b*(far^2 - in_phase) + g*across)
  minimize: dot(cost, output) + dot(cost_rise, output^2)
  subject_to:
    - city_balance: load + sum(p_near) == output[1]
    - city_reactive_balance: reactive_load + sum(q_near) == reactive[1]
    - plant_balance: p_far[0] == output[0]
    - plant_reactive_balance: q_far[0] == reactive[0]
    - capacity: output <= maximum
    - line_limit: (p_near^2 + q_near^2)/rating^2 <= 1
nodes:
  north:  # hydro: more cheap power than its tie lines can carry away
    problem:
      parameters:
        {city: 0, left: 1, right: 2, load: 90, reactive_load: 25,
         cost: [12, 45], cost_rise: [0.02, 0.1], maximum: [300, 80],
         resistance: [0.006, 0.02, 0.03], reactance: [0.05, 0.12, 0.18], rating: [320, 70, 70]}
      subject_to:
        - reference: angle[city] == 0
  east:
    problem:
      parameters:
        {city: 1, left: 2, right: 0, load: 210, reactive_load: 60,
         cost: [28, 42], cost_rise: [0.04, 0.1], maximum: [110, 120],
         resistance: [0.008, 0.015, 0.02], reactance: [0.06, 0.1, 0.12], rating: [150, 60, 70]}
  south:
    problem:
      parameters:
        {city: 2, left: 0, right: 1, load: 140, reactive_load: 40,
         cost: [24, 50], cost_rise: [0.05, 0.1], maximum: [150, 100],
         resistance: [0.007, 0.03, 0.015], reactance: [0.05, 0.18, 0.1], rating: [180, 70, 60]}
edges: [[north, east], [east, south], [south, north]]
