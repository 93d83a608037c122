/* Follows one value of a tape back to the variables and parameters that it comes from. The tape
 * must hold all its values. */
#ifndef ASYMM_MODEL_TRACE_H
#define ASYMM_MODEL_TRACE_H

#include "model/tape.h"

enum { TRACE_NAMES = 3 }; /* more would not be read */

typedef struct {
    Element named[TRACE_NAMES]; /* the first variables and parameters that were met */
    size_t named_count;
    bool has_more;
    Element largest; /* of them all; its term is NO_TERM if there is none */

    bool can_move; /* it depends on a variable that its bounds do not fix */
    bool has_fixed_variable;
    bool has_parameter;
    Element saturated; /* a function that was rounded to a limit that it never takes, or NO_TERM */
} Trace;

/* Adds what the element comes from to a trace, which starts zeroed. Of a product that a zero in the
 * data or a fixed variable holds at 0, only that factor counts. */
void trace_add(Trace *trace, const Tape *tape, const Model *model, Element element);

typedef struct {
    char text[512];
} TraceText;

/* "`x[1]` is 2" */
TraceText trace_describe_one(const Tape *tape, Element named);
/* ", where `x[1]` is 2 and parameter `p` is 0", or nothing. */
TraceText trace_describe(const Trace *trace, const Tape *tape);

#endif
