/* The local KKT system: one node's part in a primal-dual interior-point step of the whole network.
 *
 * For each Broadcast a node calls local_kkt_receive, passes the broadcast to its children, calls
 * local_kkt_work, then local_kkt_absorb for each child's reduction, then local_kkt_conclude. */
#ifndef ASYMM_JOINT_LOCAL_KKT_H
#define ASYMM_JOINT_LOCAL_KKT_H

#include "joint/pass.h"
#include "linalg/complement.h"

/* The unknowns that a node handles: its own elements and those that its children pass up. The first
 * `pivots` are held by nobody outside its subtree; it eliminates them and guards their bounds. */
typedef struct {
    size_t size;
    size_t pivots;
    uint32_t *position; /* of each of the node's own elements */
    double *lower;      /* the tightest among the holders */
    double *upper;
    double *length;
    double *origin; /* the first point */
    double *x;
    bool *is_priced; /* the objective depended on it at the start */
    double stake;    /* the objective's largest in a pivot, at the start */
} Front;

void front_free(Front *front);

typedef struct LocalKkt LocalKkt;

/* Borrows everything. `x` and `multiplier` follow the point last linearized. The model must be
 * prepared. */
LocalKkt *local_kkt_new(Model *model, Scaling *scaling, Front *front, double *x, double *multiplier,
                        double tolerance);
void local_kkt_free(LocalKkt *kkt);

/* Gives `copy`, which has the same model and layout, all that a move along the plain direction
 * reads. The second takes over what it has linearized since. */
void local_kkt_fork(LocalKkt *kkt, LocalKkt *copy);
void local_kkt_adopt(LocalKkt *kkt, LocalKkt *copy);

/* How many numbers go with a broadcast, and with its reduction, for `kept` unknowns. */
size_t broadcast_payload_size(PassKind pass, size_t kept); /* scales aside */
size_t reduction_payload_size(PassKind pass, size_t kept);
/* The rest of PASS_LINEARIZE's reduction: local_kkt_absorb reads it, local_kkt_conclude writes it.
 */
Complement *local_kkt_complement(LocalKkt *kkt);

/* Returns the vector, over the front, from which each child gets its part. */
const double *local_kkt_receive(LocalKkt *kkt, const Broadcast *broadcast, const double *payload);

/* These two return false if the node's model is not finite at the point. */
bool local_kkt_work(LocalKkt *kkt, const Broadcast *broadcast, Reduction *reduction);
void local_kkt_absorb(LocalKkt *kkt, const Broadcast *broadcast, const uint32_t *position,
                      size_t count, const double *payload);
bool local_kkt_conclude(LocalKkt *kkt, const Broadcast *broadcast, Reduction *reduction,
                        double *payload);

/* Whether that was because the matrix could not be held. */
bool local_kkt_is_too_large(const LocalKkt *kkt);

/* At the point last linearized. */
double local_kkt_objective(const LocalKkt *kkt);

#endif
