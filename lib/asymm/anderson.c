#include "asymm/anderson.h"

#include "base/vector.h"

#include <assert.h>
#include <math.h>

void anderson_add(AndersonSums *into, const AndersonSums *other)
{
    size_t moves = other->moves < into->moves ? other->moves : into->moves;
    size_t pairs = triangle_size(moves);
    assert(moves <= ANDERSON_DEPTH);
    into->square += other->square;
    vector_add_scaled(into->slope, 1, other->slope, moves);
    vector_add_scaled(into->gram, 1, other->gram, pairs);
    vector_add_scaled(into->curvature, 1, other->curvature, pairs);
    bool is_finite = isfinite(into->square) && vector_is_finite(into->slope, moves) &&
                     vector_is_finite(into->gram, pairs) &&
                     vector_is_finite(into->curvature, pairs);
    into->moves = moves;
    if (!is_finite) {
        *into = (AndersonSums){0};
    }
}

/* Cholesky's factor of as many leading rows as are positive definite, with the diagonal raised by
 * `damping` of itself. Returns their number. */
static size_t factor_leading(const double *matrix, size_t rows, double damping, double *factor)
{
    for (size_t i = 0; i < rows; i++) {
        double *row = &factor[triangle_size(i)];
        for (size_t j = 0; j <= i; j++) {
            const double *above = &factor[triangle_size(j)];
            double rest = matrix[triangle_size(i) + j] * (j == i ? 1 + damping : 1);
            for (size_t k = 0; k < j; k++) {
                rest -= row[k] * above[k];
            }
            if (j == i && !(rest > 0)) {
                return i;
            }
            row[j] = j == i ? sqrt(rest) : rest / above[j];
        }
    }
    return rows;
}

/* While multipliers climb until a row or a bound lets go, the residual stands still. All points
 * then look alike, and going back among them would hold the multipliers down for ever. */
static bool only_goes_back(const Mixture *mixture, const AndersonSums *sums)
{
    double gain = 0;
    double past_share = 0;
    for (size_t i = 0; i < mixture->moves; i++) {
        gain -= mixture->weight[i] * sums->slope[i];
        past_share += mixture->weight[i];
    }
    return past_share > MOST_IDLE_PAST_SHARE && gain < WORTHWHILE_GAIN * sums->square;
}

Mixture anderson_mixture(const AndersonSums *sums)
{
    double factor[MOST_PAIR_SUMS] = {0};
    /* A saddle has no residual either. Mixing along negative curvature would lead back to it, and
     * undo what the primal steps make of the nudge. */
    size_t moves = factor_leading(sums->curvature, sums->moves, 0, factor);
    moves = factor_leading(sums->gram, moves, ANDERSON_DAMPING, factor);

    Mixture mixture = {.moves = moves};
    double *weight = mixture.weight;
    for (size_t i = 0; i < moves; i++) {
        const double *row = &factor[triangle_size(i)];
        weight[i] = -sums->slope[i];
        for (size_t k = 0; k < i; k++) {
            weight[i] -= row[k] * weight[k];
        }
        weight[i] /= row[i];
    }
    for (size_t i = moves; i-- > 0;) {
        const double *row = &factor[triangle_size(i)];
        weight[i] /= row[i];
        vector_add_scaled(weight, -weight[i], row, i);
    }
    return vector_is_finite(weight, moves) && !only_goes_back(&mixture, sums) ? mixture
                                                                              : (Mixture){0};
}
