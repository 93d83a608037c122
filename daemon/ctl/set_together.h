/* The caller's part in a `set` of several nodes. server/transaction.h has theirs. */
#ifndef ASYMM_CTL_SET_TOGETHER_H
#define ASYMM_CTL_SET_TOGETHER_H

#include "ctl/query.h"

/* Gives each node of the query the `parameters` in its record, or none of them anything. Prints
 * what came of it. */
ExitStatus set_together(Query *query, const Record *fields);

#endif
