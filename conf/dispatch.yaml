# Five plants meet the sum of their demands at the least cost, in $/h. Power is in MW.
# None of them sends its costs or its demand. The data are made up.
problem:
  variables:
    output: {lower: 0, private: true}
  totals:
    shortfall: demand - output            # this plant's term of the sum
  minimize: fuel*output + wear*output^2
  subject_to:
    - limit: output <= capacity
    - balance: shortfall == 0             # here the name is the whole sum
nodes:
  hydro: {problem: {parameters: {fuel: 5, wear: 0.02, capacity: 100, demand: 40}}}
  coal: {problem: {parameters: {fuel: 20, wear: 0.05, capacity: 150, demand: 90}}}
  gas: {problem: {parameters: {fuel: 26, wear: 0.04, capacity: 120, demand: 70}}}
  wood: {problem: {parameters: {fuel: 24, wear: 0.1, capacity: 50, demand: 30}}}
  diesel: {problem: {parameters: {fuel: 60, wear: 0.2, capacity: 40, demand: 50}}}
edges: [[hydro, coal], [coal, gas], [gas, wood], [wood, diesel]]
