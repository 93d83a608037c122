/* What a node does with its local KKT system in each kind of pass. */
#include "joint/local_kkt_state.h"

size_t broadcast_payload_size(PassKind pass, size_t kept)
{
    return pass == PASS_LINEARIZE || pass == PASS_DIRECTION || pass_is_nudge(pass) ? kept : 0;
}

size_t reduction_payload_size(PassKind pass, size_t kept)
{
    if (pass == PASS_LINEARIZE) {
        return SENT_VECTORS * kept;
    }
    return pass == PASS_CORRECT ? kept : 0;
}

const double *local_kkt_receive(LocalKkt *kkt, const Broadcast *broadcast, const double *payload)
{
    Front *front = kkt->front;
    if (broadcast->pass == PASS_LINEARIZE) {
        local_kkt_move(kkt, broadcast);
        /* Copied, not recomputed: holders of a variable agree to the last bit. */
        vector_copy(&front->x[front->pivots], payload, front->size - front->pivots);
        if (broadcast->has_scales) {
            vector_copy(front->origin, front->x, front->size);
        }
        return front->x;
    }
    if (broadcast->pass == PASS_DIRECTION || pass_is_nudge(broadcast->pass)) {
        local_kkt_solve(kkt, broadcast, payload);
    }
    return kkt->directions[broadcast->is_corrected].x;
}

bool local_kkt_work(LocalKkt *kkt, const Broadcast *broadcast, Reduction *reduction)
{
    switch (broadcast->pass) {
    case PASS_LINEARIZE:
        return local_kkt_linearize_rows(kkt, broadcast, reduction);
    case PASS_DIRECTION:
    case PASS_PERTURB:
    case PASS_ESCAPE:
        local_kkt_measure_direction(kkt, broadcast, reduction);
        local_kkt_try(kkt, broadcast, reduction);
        break;
    case PASS_TRY:
        local_kkt_try(kkt, broadcast, reduction);
        break;
    case PASS_CORRECT:
        local_kkt_correct(kkt, broadcast);
        break;
    default:
        break;
    }
    return true;
}

static const double *scatter(double *vector, const uint32_t *position, size_t count,
                             const double *payload)
{
    for (size_t i = 0; i < count; i++) {
        vector[position[i]] += payload[i];
    }
    return payload + count;
}

void local_kkt_absorb(LocalKkt *kkt, const Broadcast *broadcast, const uint32_t *position,
                      size_t count, const double *payload)
{
    if (broadcast->pass == PASS_CORRECT) {
        scatter(kkt->vectors[CORRECTION], position, count, payload);
    }
    if (broadcast->pass != PASS_LINEARIZE) {
        return;
    }
    for (size_t v = 0; v < SENT_VECTORS; v++) {
        payload = scatter(kkt->vectors[v], position, count, payload);
    }
    symmetric_add_complement(kkt->matrix, &kkt->complement, position);
}

bool local_kkt_conclude(LocalKkt *kkt, const Broadcast *broadcast, Reduction *reduction,
                        double *payload)
{
    const Front *front = kkt->front;
    if (broadcast->pass == PASS_LINEARIZE) {
        return local_kkt_eliminate(kkt, broadcast, reduction, payload);
    }
    if (broadcast->pass == PASS_CORRECT) {
        double *correction = kkt->vectors[CORRECTION];
        symmetric_reduce(kkt->matrix, correction);
        vector_copy(payload, &correction[front->pivots], front->size - front->pivots);
    }
    return true;
}
