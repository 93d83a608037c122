/* What a stored state is good for. */
#ifndef ASYMM_NODE_RESTORE_MODE_H
#define ASYMM_NODE_RESTORE_MODE_H

typedef enum {
    RESTORE_SAME_PROBLEM,     /* refuse a state of another problem; a final result stands */
    RESTORE_CHANGED_PROBLEM,  /* keep what still fits, by name, and solve again */
    RESTORE_CHANGED_IN_EPOCH, /* the same, in the state's own epoch, in which nothing was sent yet
                               */
} RestoreMode;

#endif
