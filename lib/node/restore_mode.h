/* What a stored state is good for. */
#ifndef ASYMM_NODE_RESTORE_MODE_H
#define ASYMM_NODE_RESTORE_MODE_H

typedef enum {
    RESTORE_SAME_PROBLEM,    /* refuse a state of another problem; a final result stands */
    RESTORE_CHANGED_PROBLEM, /* keep what still fits, by name, and solve again */
} RestoreMode;

#endif
