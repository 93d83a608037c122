# Nothing limits the trade, and each unit of it gains 2.
problem:
  variables: {trade: {lower: 0}}
nodes:
  seller: {problem: {minimize: 3*trade}}
  buyer: {problem: {maximize: 5*trade}}
edges: [[seller, buyer]]
