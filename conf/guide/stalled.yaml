# The least cost is at an order of 1, where the root's slope is infinite and no bound holds it.
problem:
  variables: {order: {start: 3}}
nodes:
  buyer: {problem: {minimize: order}}
  carrier: {problem: {minimize: sqrt(order - 1)}}
edges: [[buyer, carrier]]
