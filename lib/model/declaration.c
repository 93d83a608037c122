#include "model/declaration.h"

#include "base/memory.h"
#include "base/random.h"
#include "model/shape.h"
#include "model/token.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool declaration_check_name(const char *name, Error *error)
{
    Token token = token_read(name);
    if (token.kind != TOKEN_NAME || token.size != strlen(name)) {
        return error_set(
            error, "a name is made of letters, digits and `_`, and does not start with a digit");
    }
    if (token.size > VARIABLE_NAME_LIMIT) {
        return error_set(error, "the name is past the limit of %d bytes", VARIABLE_NAME_LIMIT);
    }
    return true;
}

static bool check_numbers(Array array, const char *key, Error *error)
{
    for (size_t i = 0; array.values != NULL && i < shape_size(array.shape); i++) {
        if (isnan(array.values[i])) {
            return error_set(error, "%s%s is not a number (NaN)", key,
                             shape_subscript(array.shape, i).text);
        }
    }
    return true;
}

bool declaration_check_parameter(Array value, Error *error)
{
    if (value.values == NULL && shape_size(value.shape) > 0) {
        return error_set(error, "it has no value; give a number, a list or a CSV file");
    }
    return shape_check_size(value.shape, error) && check_numbers(value, "value", error);
}

static bool check_array(Array array, const char *key, Shape shape, Error *error)
{
    if (array.values != NULL && array.shape.rank != 0 && !shape_equal(array.shape, shape)) {
        return error_set(
            error, "`%s` is %s, but the variable is %s; give one number, or make `shape` agree",
            key, shape_describe(array.shape).text, shape_describe(shape).text);
    }
    return check_numbers(array, key, error);
}

static double element(Array array, size_t i, double absent)
{
    if (array.values == NULL) {
        return absent;
    }
    return array.values[array.shape.rank == 0 ? 0 : i];
}

static bool is_by_element(Array array)
{
    return array.values != NULL && array.shape.rank > 0;
}

static bool check_elements(const VariableDeclaration *variable, Error *error)
{
    bool differ = is_by_element(variable->start) || is_by_element(variable->lower) ||
                  is_by_element(variable->upper);
    Shape shape = differ ? variable->shape : shape_scalar();
    for (size_t i = 0; i < shape_size(shape); i++) {
        double lower = element(variable->lower, i, -INFINITY);
        double upper = element(variable->upper, i, INFINITY);
        if (lower > upper) {
            return error_set(error,
                             "lower%s is %.15g, above the upper bound of %.15g; no value fits",
                             shape_subscript(shape, i).text, lower, upper);
        }
        if (lower == INFINITY || upper == -INFINITY) {
            return error_set(error, "the bounds%s leave no finite value; check their signs",
                             shape_subscript(shape, i).text);
        }
        if (!isfinite(clamp(element(variable->start, i, 0), lower, upper))) {
            return error_set(error, "start%s must be finite", shape_subscript(shape, i).text);
        }
    }
    return true;
}

static bool check_scale(Array scale, Shape shape, Error *error)
{
    if (!check_array(scale, "scale", shape, error)) {
        return false;
    }
    for (size_t i = 0; scale.values != NULL && i < shape_size(scale.shape); i++) {
        if (scale.values[i] <= 0 || isinf(scale.values[i])) {
            return error_set(error,
                             "scale%s is %.15g, but must be positive and finite; give a change in "
                             "the variable that counts as large",
                             shape_subscript(scale.shape, i).text, scale.values[i]);
        }
    }
    return true;
}

bool declaration_check_variable(const VariableDeclaration *variable, Error *error)
{
    Shape shape = variable->shape;
    if (!shape_check_size(shape, error)) {
        return false;
    }
    if (shape_size(shape) == 0) {
        return error_set(error, "it has no elements; each extent of `shape` must be at least 1");
    }
    double width = variable->uniform_high - variable->uniform_low;
    if (variable->start_is_uniform && !(isfinite(width) && width >= 0)) {
        return error_set(error, "`uniform` takes two finite numbers, the smaller first");
    }
    return check_array(variable->start, "start", shape, error) &&
           check_array(variable->lower, "lower", shape, error) &&
           check_array(variable->upper, "upper", shape, error) &&
           check_array(variable->alone, "alone", shape, error) &&
           check_scale(variable->scale, shape, error) && check_elements(variable, error);
}

static Array clone_array(Array array)
{
    if (array.values != NULL) {
        array.values = vector_clone(array.values, shape_size(array.shape));
    }
    return array;
}

VariableDeclaration declaration_clone(const VariableDeclaration *variable)
{
    VariableDeclaration clone = *variable;
    clone.name = NULL;
    clone.start = clone_array(variable->start);
    clone.lower = clone_array(variable->lower);
    clone.upper = clone_array(variable->upper);
    clone.scale = clone_array(variable->scale);
    clone.alone = clone_array(variable->alone);
    return clone;
}

void declaration_free(VariableDeclaration *clone)
{
    /* They are const only for the sake of callers, whose arrays are borrowed. */
    free((void *)clone->start.values);
    free((void *)clone->lower.values);
    free((void *)clone->upper.values);
    free((void *)clone->scale.values);
    free((void *)clone->alone.values);
}

Variable declaration_variable(const VariableDeclaration *declaration, size_t offset)
{
    return (Variable){
        .name = text_clone(declaration->name),
        .shape = declaration->shape,
        .offset = offset,
        .is_private = declaration->is_private,
        .has_uncertainty = declaration->has_uncertainty,
        .has_start = declaration->start.values != NULL || declaration->start_is_uniform,
    };
}

/* An absent scale leaves the hash alone, as stored files hold hashes that know of none. */
static uint64_t hash_scale(uint64_t seed, const char *name, Array scale)
{
    return scale.values != NULL ? declaration_hash_array(hash_text(seed, name), scale) : seed;
}

const Variable *declaration_accept_scale(Model *model, const char *name, const double *scale,
                                         Error *error)
{
    for (size_t i = 0; i < model->variable_count; i++) {
        const Variable *variable = &model->variables[i];
        if (strcmp(variable->name, name) != 0) {
            continue;
        }
        Array array = {variable->shape, scale};
        if (!check_scale(array, variable->shape, error)) {
            error_wrap(error, "variable `%.64s`", name);
            return NULL;
        }
        model->fingerprint = hash_scale(model->fingerprint, name, array);
        return variable;
    }
    error_set(error, "there is no variable `%.64s`; declare it before its scale", name);
    return NULL;
}

void declaration_expand_scale(Array scale, const Variable *variable, Model *model)
{
    if (scale.values == NULL) {
        return;
    }
    if (model->scale == NULL) {
        model->scale = memory_new(model->size, sizeof *model->scale);
    }
    for (size_t i = 0; i < shape_size(variable->shape); i++) {
        model->scale[variable->offset + i] = element(scale, i, 0);
    }
}

void declaration_expand(const VariableDeclaration *declaration, const Variable *variable,
                        Model *model)
{
    Random seed = {declaration->uniform_seed};
    Random random = {hash_text(random_next(&seed), variable->name)};
    for (size_t i = 0; i < shape_size(variable->shape); i++) {
        size_t at = variable->offset + i;
        double start =
            declaration->start_is_uniform
                ? random_uniform(&random, declaration->uniform_low, declaration->uniform_high)
                : element(declaration->start, i, 0);
        model->lower[at] = element(declaration->lower, i, -INFINITY);
        model->upper[at] = element(declaration->upper, i, INFINITY);
        start = clamp(start, model->lower[at], model->upper[at]);
        if (start != 0) { /* untouched zero pages cost no memory */
            model->start[at] = start;
        }
    }
    declaration_expand_scale(declaration->scale, variable, model);
    for (size_t i = 0; declaration->alone.values != NULL && i < shape_size(variable->shape); i++) {
        model->alone = model->alone != NULL ? model->alone : vector_new(model->size, NAN);
        model->alone[variable->offset + i] = element(declaration->alone, i, NAN);
    }
}

uint64_t declaration_hash_array(uint64_t seed, Array array)
{
    uint64_t extents[] = {array.shape.rank, array.shape.rows, array.shape.columns};
    size_t count = array.values != NULL ? shape_size(array.shape) : 0;
    return hash_bytes(hash_bytes(seed, extents, sizeof extents), array.values,
                      count * sizeof(double));
}

uint64_t declaration_hash_variable(uint64_t seed, const VariableDeclaration *variable)
{
    const Array arrays[] = {variable->start, variable->lower, variable->upper};
    uint64_t hash =
        declaration_hash_array(hash_text(seed, variable->name), (Array){variable->shape, NULL});
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) {
        hash = declaration_hash_array(hash, arrays[k].values != NULL ? arrays[k] : (Array){0});
    }
    if (variable->start_is_uniform) {
        double range[] = {variable->uniform_low, variable->uniform_high};
        hash = hash_bytes(hash, range, sizeof range);
        hash = hash_bytes(hash, &variable->uniform_seed, sizeof variable->uniform_seed);
    }
    hash = hash_scale(hash, variable->name, variable->scale);
    hash = variable->has_uncertainty ? hash_text(hash, "uncertainty") : hash;
    return hash_text(hash, variable->is_private ? "private" : "shared");
}
