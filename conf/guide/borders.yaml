# Three towns along a pipe pump water and pass it on. Only the two ends of a stretch know its flow.
problem:
  variables:
    pumped: {lower: 0, private: true}
  minimize: cost*pumped^2
nodes:
  hill:
    problem:
      variables: {upper_flow: {}}
      parameters: {cost: 1, need: 10, width: 15}
      subject_to:
        - supply: pumped - upper_flow == need
        - pipe: upper_flow <= width
  mill:
    problem:
      variables: {upper_flow: {}, lower_flow: {}}
      parameters: {cost: 2, need: 20}
      subject_to:
        - supply: pumped + upper_flow - lower_flow == need
  port:
    problem:
      variables: {lower_flow: {}}
      parameters: {cost: 4, need: 25}
      subject_to:
        - supply: pumped + lower_flow == need
edges: [[hill, mill], [mill, port]]
