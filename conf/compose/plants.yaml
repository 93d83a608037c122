# Three power plants meet their own demand, and trade over three lines. Each keeps its costs, demand
# and output to itself, and shares with a neighbour only the flow on the line between them.
# The data is made up. `split --compose` ignores `address`; docs/deploy.md uses it.
problem:
  variables:
    output: {lower: 0, private: true}
  minimize: price*output + slope*output^2 + 0.05*(inflow^2 + outflow^2)
  subject_to:
    - balance: demand + outflow == output + inflow
nodes:
  north:
    address: north.example.org:7401
    problem:
      variables: {south_north: {}, north_east: {}}
      parameters: {price: 20, slope: 0.10, demand: 50}
      let: {inflow: south_north, outflow: north_east}
  east:
    address: east.example.org:7401
    problem:
      variables: {north_east: {}, east_south: {}}
      parameters: {price: 25, slope: 0.20, demand: 80}
      let: {inflow: north_east, outflow: east_south}
  south:
    address: south.example.org:7401
    problem:
      variables: {east_south: {}, south_north: {}}
      parameters: {price: 15, slope: 0.15, demand: 30}
      let: {inflow: east_south, outflow: south_north}
edges: [[north, east], [east, south], [south, north]]
