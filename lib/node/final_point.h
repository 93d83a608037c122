/* Reads the final point in the user's terms: helpers and flows left out, and bounds priced. */
#ifndef ASYMM_NODE_FINAL_POINT_H
#define ASYMM_NODE_FINAL_POINT_H

#include "agree/solve.h"
#include "node/readout.h"

/* Gives the latest snapshot the objective and the violation that the user's own expressions have at
 * its point. Writes the rows there, unless `rows` is NULL, and returns whether all are finite. */
bool final_point_evaluate(const Solve *solve, double *rows);

/* After that: whether the point is shown to meet this node's own bounds, and its constraints within
 * `tolerance`. One that uses a total is not, unless the network has added the sums up. */
bool final_point_is_feasible(const Solve *solve, bool has_sums);

/* Evaluates, and replaces the readout. */
void final_point_read(const Solve *solve, Readout *readout, bool has_converged);
/* Adds a converged solve's standard errors or, where they were asked for, why there are none. */
void final_point_take_uncertainty(const Solve *solve, Readout *readout, bool is_joint);

#endif
