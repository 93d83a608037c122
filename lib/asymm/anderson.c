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
    into->stiffness += other->stiffness;
    vector_add_scaled(into->slope, 1, other->slope, moves);
    vector_add_scaled(into->gram, 1, other->gram, pairs);
    vector_add_scaled(into->curvature, 1, other->curvature, pairs);
    if (other->haste > into->haste) {
        into->haste = other->haste;
        vector_copy(into->fall, other->fall, moves);
    }
    into->steady = other->steady < into->steady ? other->steady : into->steady;
    assert(into->steady <= moves);
    bool is_finite = isfinite(into->haste) && vector_is_finite(into->fall, moves) &&
                     isfinite(into->square + into->stiffness) &&
                     vector_is_finite(into->slope, moves) && vector_is_finite(into->gram, pairs) &&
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

static void solve_factored(const double *factor, size_t rows, double *vector)
{
    for (size_t i = 0; i < rows; i++) {
        const double *row = &factor[triangle_size(i)];
        for (size_t k = 0; k < i; k++) {
            vector[i] -= row[k] * vector[k];
        }
        vector[i] /= row[i];
    }
    for (size_t i = rows; i-- > 0;) {
        const double *row = &factor[triangle_size(i)];
        vector[i] /= row[i];
        vector_add_scaled(vector, -vector[i], row, i);
    }
}

static double dot(const double *a, const double *b, size_t size)
{
    double sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

/* What it takes off the squared residual, if that is linear. */
static double gain_of(const Mixture *mixture, const AndersonSums *sums)
{
    return -dot(mixture->weight, sums->slope, mixture->moves);
}

static Mixture least_residual(const AndersonSums *sums)
{
    double factor[MOST_PAIR_SUMS] = {0};
    /* A saddle has no residual either. Mixing along negative curvature would lead back to it, and
     * undo what the primal steps make of the nudge. */
    size_t moves = factor_leading(sums->curvature, sums->moves, 0, factor);
    Mixture mixture = {.moves = factor_leading(sums->gram, moves, ANDERSON_DAMPING, factor)};
    vector_add_scaled(mixture.weight, -1, sums->slope, mixture.moves);
    solve_factored(factor, mixture.moves, mixture.weight);
    /* While multipliers climb until a row or a bound lets go, the residual stands still. All points
     * then look alike, and going back among them would hold the multipliers down for ever. */
    bool only_goes_back = mixture.weight[0] > MOST_IDLE_PAST_SHARE &&
                          gain_of(&mixture, sums) < WORTHWHILE_GAIN * sums->square;
    return vector_is_finite(mixture.weight, mixture.moves) && !only_goes_back ? mixture
                                                                              : (Mixture){0};
}

/* That climb is a ray along which the residual hardly changes. As a simplex step does, this follows
 * it until the falling multiplier is 0, by the moves that change the residual least. It does not
 * aim at the residual's zero, so it needs no test of the curvature. */
static void release_row(const AndersonSums *sums, Mixture *mixture)
{
    double factor[MOST_PAIR_SUMS] = {0};
    double ray[ANDERSON_DEPTH] = {0};
    size_t moves = factor_leading(sums->gram, sums->steady, ANDERSON_DAMPING, factor);
    vector_copy(ray, sums->fall, moves);
    solve_factored(factor, moves, ray);
    double reach = dot(ray, sums->fall, moves);
    double left = 1 + dot(mixture->weight, sums->fall, mixture->moves);
    double square = sums->square - gain_of(mixture, sums);
    /* It adds left^2 / reach to the squared residual. */
    if (left > 0 && isfinite(reach) && left * left < RELEASE_COST * square * reach) {
        vector_add_scaled(mixture->weight, -left / reach, ray, moves);
        mixture->moves = moves > mixture->moves ? moves : mixture->moves;
    }
}

Mixture anderson_mixture(const AndersonSums *sums)
{
    Mixture mixture = least_residual(sums);
    if (sums->haste > 0 && gain_of(&mixture, sums) < WORTHWHILE_GAIN * sums->square) {
        release_row(sums, &mixture);
    }
    mixture.is_too_soft =
        sums->moves > 0 && sums->curvature[0] < 0 && sums->curvature[0] + sums->stiffness > 0;
    return vector_is_finite(mixture.weight, mixture.moves) ? mixture : (Mixture){0};
}
