# A node file: all that one host knows. docs/files.md is the reference.
#
#   asymmctl check node.yaml        validate it
#   asymmd -c node.yaml             run it
#   asymmctl status -c node.yaml    ask it how it is doing
#
# This node is a sensor. It helps to place a source that it measured to be 1.9 to 2.1 away.
# Relative paths start from the folder of this file.

# The name by which its neighbours list it.
node: north

# Where its neighbours reach it: tcp://ADDRESS:PORT or ipc://PATH. The address is one of this
# host's, or * for all of them; it cannot be a host name.
listen: tcp://127.0.0.1:7401

# Optional: a folder for its checkpoint and result.
# state: /var/lib/asymm/north

# Optional: where asymmctl reaches it. The default is control.sock in `state` or, without `state`,
# a socket beside this file.
# control: ipc:///run/asymm/north.sock

# Optional: the public keys of those who may use `control`. Required if that is beyond loopback.
# control_keys: [asymm-public-...]

# Its secret key, from `asymmctl keygen`; see docs/security.md. Without one, `listen` and the
# neighbours must be on loopback or ipc, unless you accept the risk with `insecure: true`.
# key_file: node.key

# The nodes that it talks to, and where each listens. Each must list this node in turn.
neighbours:
  east: tcp://127.0.0.1:7402
  west: {endpoint: "tcp://127.0.0.1:7403"}
  # With `key_file`, each needs the key that `asymmctl pubkey` prints on its host:
  # south: {endpoint: "tcp://south.example.org:7401", public_key: asymm-public-...}

# The network minimizes the sum of all nodes' objectives, under all nodes' constraints.
problem:
  # A variable that a neighbour declares too is shared: both must agree on its value.
  variables:
    x:
      shape: 2              # absent for a scalar; [rows, columns] for a matrix
      start: [0.1, 0]       # or one number, or {uniform: [-1, 1], seed: 1}
      lower: -10            # one number or an array; so is `upper`
      upper: [10, .inf]
      # private: true       # never shared, whatever the neighbours declare

  # Parameters, like expressions, never leave the node.
  parameters:
    c: [1.0, -0.5]
    r: 1.9
    R: 2.1
    # ranges: {csv: readings.csv, column: range}         # a vector
    # places: {csv: readings.csv, columns: [east, north]}  # a matrix, one row a record

  # Names for expressions, in order. docs/language.md describes expressions.
  let:
    distance: norm(x - c)

  minimize: sumsq(x)        # or `maximize`

  # Put an expression in quotes if it starts with [ or has ": " in it.
  subject_to:
    - r <= distance <= R
    - east_of_origin: x[0] >= 0     # a constraint may have a name

# Optional, as is every key in it. docs/method.md lists them.
solver:
  tolerance: 1e-6
