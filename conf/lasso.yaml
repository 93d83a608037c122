# Three labs fit one sparse linear model without pooling their records.
# make_points.py draws the data, from the weights [2, 0, 0, -1.5, 0, 0, 0.8, 0] and noise.
problem:
  variables:
    w: {shape: 8}
  parameters:
    penalty: 6                            # each lab adds it, so the network's is 18
  minimize: sumsq(X @ w - y)/2 + penalty*sum(abs(w))
nodes:
  lab1:
    problem:
      parameters:
        X: {csv: lasso/lab1.csv, columns: &features [x1, x2, x3, x4, x5, x6, x7, x8]}
        y: {csv: lasso/lab1.csv, column: y}
  lab2:
    problem:
      parameters:
        X: {csv: lasso/lab2.csv, columns: *features}
        y: {csv: lasso/lab2.csv, column: y}
  lab3:
    problem:
      parameters:
        X: {csv: lasso/lab3.csv, columns: *features}
        y: {csv: lasso/lab3.csv, column: y}
edges: [[lab1, lab2], [lab2, lab3]]
