#include "server/gate.h"

#include "base/memory.h"

#include <stdlib.h>

struct Gate {
    const Log *log;
};

Gate *gate_open(void *context, const NodeFile *file, const Log *log, Error *error)
{
    (void)context;
    (void)file;
    (void)error;
    Gate *gate = memory_new(1, sizeof *gate);
    gate->log = log;
    return gate;
}

void gate_close(Gate *gate)
{
    free(gate);
}
