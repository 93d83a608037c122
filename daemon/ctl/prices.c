#include "ctl/prices.h"

#include "base/memory.h"
#include "common/names.h"
#include "common/report.h"
#include "report/price_list.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

/* A constraint with all its copies, or a variable with all its holders. */
typedef struct {
    char *key;
    const Object *item;  /* as the first of them has it: the constraint, or the variable's name */
    const Object *owner; /* that node's name */
    const Object *form;  /* an array of the right shape */
    size_t size;
    size_t copies;
    double *sums[2]; /* `price` and `binds`, or `lower` and `upper` */
} Group;

typedef struct {
    Group *groups;
    size_t count;
    size_t capacity;
    Names by_key;
} Grouping;

static void append_key(Buffer *key, const Object *text)
{
    msgpack_object_str part = object_text(text);
    buffer_format(key, "%u:%.*s", part.size, (int)part.size, part.ptr);
}

/* Adds the two shares, of which one may be absent, to the group of that key. Frees the key. */
static void join(Grouping *all, Buffer *key, Group first, const Object *const shares[2])
{
    first.form = shares[0] != NULL ? shares[0] : shares[1];
    first.size = array_flatten(first.form, NULL);
    buffer_format(key, " %zu", first.size);
    size_t index = all->count;
    if (!names_find(&all->by_key, key->data, &index)) {
        first.key = text_clone(key->data);
        first.sums[0] = vector_new(first.size, 0);
        first.sums[1] = vector_new(first.size, 0);
        all->groups = memory_grow(all->groups, &all->capacity, index + 1, sizeof(Group));
        all->groups[all->count++] = first;
        names_put(&all->by_key, first.key, index);
    }
    assert(all->groups != NULL && index < all->count);
    Group *group = &all->groups[index];
    group->copies++;
    for (size_t k = 0; k < 2; k++) {
        if (shares[k] != NULL && array_flatten(shares[k], NULL) == group->size) {
            array_flatten(shares[k], group->sums[k]);
        }
    }
    buffer_free(key);
}

static void grouping_free(Grouping *all)
{
    for (size_t i = 0; i < all->count; i++) {
        free(all->groups[i].key);
        free(all->groups[i].sums[0]);
        free(all->groups[i].sums[1]);
    }
    free(all->groups);
    names_free(&all->by_key);
}

/* Returns how many values it took. */
static size_t write_like(Writer *writer, const char *key, const Object *form, const double *values)
{
    if (object_item(form, 0) == NULL || writer->depth == WRITER_DEPTH_LIMIT) {
        writer_number(writer, key, values[0]);
        return 1;
    }
    size_t taken = 0;
    writer_open_list(writer, key);
    for (size_t i = 0; i < object_size(form); i++) {
        taken += write_like(writer, NULL, object_item(form, i), values + taken);
    }
    writer_close(writer);
    return taken;
}

static void join_constraints(Grouping *all, const Object *result)
{
    const Object *node = object_field(result, "node");
    const Object *list = object_field(result, "multipliers");
    const Object *item = NULL;
    for (size_t i = 0; (item = object_item(list, i)) != NULL; i++) {
        const Object *shares[2] = {object_field(item, "price"), object_field(item, "binds")};
        const Object *signature = object_field(item, "signature");
        if (shares[0] == NULL || object_field(item, "name") == NULL) {
            continue;
        }
        Buffer key = {0};
        append_key(&key, object_field(item, "name"));
        append_key(&key, object_field(item, "constraint"));
        append_key(&key, signature);
        if (signature == NULL) {
            append_key(&key, node);
            buffer_format(&key, " %zu", i);
        }
        join(all, &key, (Group){.item = item, .owner = node}, shares);
    }
}

static void write_holders(Writer *writer, const Group *group)
{
    writer_count(writer, "copies", group->copies);
    if (group->owner != NULL) {
        writer_object(writer, "node", group->owner);
    }
}

static void write_constraints(Writer *writer, const Object *const *results, size_t count)
{
    Grouping all = {0};
    for (size_t i = 0; i < count; i++) {
        join_constraints(&all, results[i]);
    }
    writer_open_list(writer, "constraints");
    for (size_t i = 0; i < all.count; i++) {
        const Group *group = &all.groups[i];
        for (size_t k = 0; k < group->size; k++) {
            group->sums[1][k] = group->sums[1][k] > 0;
        }
        writer_open_map(writer, NULL);
        writer_object(writer, "name", object_field(group->item, "name"));
        if (object_field(group->item, "constraint") != NULL) {
            writer_object(writer, "constraint", object_field(group->item, "constraint"));
        }
        write_holders(writer, group);
        write_like(writer, "price", group->form, group->sums[0]);
        write_like(writer, "binds", group->form, group->sums[1]);
        writer_close(writer);
    }
    writer_close(writer);
    grouping_free(&all);
}

static void join_bounds(Grouping *all, const Object *result)
{
    const Object *node = object_field(result, "node");
    const Object *bounds = object_field(result, "bound_multipliers");
    const msgpack_object_kv *entry = NULL;
    for (size_t i = 0; (entry = object_entry(bounds, i)) != NULL; i++) {
        const Object *shares[2] = {object_field(&entry->val, "lower"),
                                   object_field(&entry->val, "upper")};
        bool is_own = report_is_private(result, &entry->key);
        Buffer key = {0};
        append_key(&key, &entry->key);
        append_key(&key, is_own ? node : NULL);
        join(all, &key, (Group){.item = &entry->key, .owner = is_own ? node : NULL}, shares);
    }
}

/* The holders of an element that is fixed by its bounds may press on both; only the net counts. */
static void write_bound(Writer *writer, const Group *group)
{
    bool is_priced[2] = {false, false};
    for (size_t k = 0; k < group->size; k++) {
        double *lower = &group->sums[0][k];
        double *upper = &group->sums[1][k];
        double both = *lower != 0 && *upper != 0 ? fmin(*lower, *upper) : 0;
        *lower = fmax(*lower - both, 0);
        *upper = fmax(*upper - both, 0);
        is_priced[0] |= *lower > 0;
        is_priced[1] |= *upper > 0;
    }
    if (!is_priced[0] && !is_priced[1]) {
        return;
    }
    writer_open_map(writer, NULL);
    writer_object(writer, "variable", group->item);
    if (group->owner != NULL) {
        writer_object(writer, "node", group->owner);
    }
    for (size_t side = 0; side < 2; side++) {
        if (is_priced[side]) {
            write_like(writer, side == 0 ? "lower" : "upper", group->form, group->sums[side]);
        }
    }
    writer_close(writer);
}

static void write_bounds(Writer *writer, const Object *const *results, size_t count)
{
    Grouping all = {0};
    for (size_t i = 0; i < count; i++) {
        join_bounds(&all, results[i]);
    }
    writer_open_list(writer, "bounds");
    for (size_t i = 0; i < all.count; i++) {
        write_bound(writer, &all.groups[i]);
    }
    writer_close(writer);
    grouping_free(&all);
}

/* All holders of a total have the same figures, so the first one's serve. */
static void write_sums(Writer *writer, const Object *const *results, size_t count)
{
    Grouping seen = {0};
    for (size_t i = 0; i < count; i++) {
        const Object *totals = object_field(results[i], "totals");
        const msgpack_object_kv *entry = NULL;
        for (size_t k = 0; (entry = object_entry(totals, k)) != NULL; k++) {
            size_t known = seen.count;
            Buffer key = {0};
            append_key(&key, &entry->key);
            join(&seen, &key, (Group){0}, (const Object *[2]){NULL, NULL});
            if (known == 0) {
                writer_open_map(writer, "totals");
            }
            if (seen.count > known) {
                writer_entry(writer, entry);
            }
        }
    }
    if (seen.count > 0) {
        writer_close(writer);
    }
    grouping_free(&seen);
}

static bool is_one_solution(const Object *const *results, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (object_field(results[i], "bound_multipliers") == NULL ||
            !status_is_final(report_status(results[i])) ||
            field_count(results[i], "epoch") != field_count(results[0], "epoch")) {
            return false;
        }
    }
    return true;
}

void prices_write(Writer *writer, const Object *const *results, size_t count)
{
    write_sums(writer, results, count);
    if (is_one_solution(results, count)) {
        write_constraints(writer, results, count);
        write_bounds(writer, results, count);
    }
}
