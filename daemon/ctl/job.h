/* What `run` and `sim` share: all that comes before and after the solve of a cluster file. */
#ifndef ASYMM_CTL_JOB_H
#define ASYMM_CTL_JOB_H

#include "ctl/merge.h"
#include "ctl/options.h"

enum {
    JOB_OPTIONS = OPTION_SET | OPTION_TIMEOUT | OPTION_TRACE | OPTION_REPORT | OPTION_VERBOSE |
                  OPTION_PROGRESS
};

typedef struct {
    const Options *options;
    const Cluster *cluster;
    double deadline;
    bool wants_histories;

    /* The solver fills in the rest. The arrays go by node. */
    SolveEnd end;
    Record *results;
    Record *histories; /* replies to `history`; any may stay empty */
    char source[80];   /* how it was solved, for the report */
} Job;

/* Returns false if the solve could not start. */
typedef bool (*Solver)(Job *job, Error *error);

/* Loads the file, solves, writes the trace and the report, and prints the result. */
ExitStatus job_run(const Options *options, Solver solve);

#endif
