#include "report/price_list.h"

#include "base/memory.h"
#include "base/vector.h"

#include <math.h>
#include <stdlib.h>

enum { SHOWN_ELEMENTS = 6, SHOWN_ROWS = 2 }; /* about a line */

size_t array_flatten(const Object *array, double *sums)
{
    if (object_item(array, 0) == NULL) {
        if (sums != NULL) {
            sums[0] += object_number(array);
        }
        return 1;
    }
    size_t count = 0;
    for (size_t i = 0; i < object_size(array); i++) {
        count += array_flatten(object_item(array, i), sums != NULL ? sums + count : NULL);
    }
    return count;
}

/* Returns true if it left something out. */
static bool append_array(Buffer *out, const Object *array)
{
    if (object_item(array, 0) == NULL) {
        bool is_null = isnan(object_number(array)); /* as in the JSON */
        buffer_format(out, is_null ? "null" : "%.6g", object_number(array));
        return false;
    }
    size_t size = object_size(array);
    size_t shown = object_size(object_item(array, 0)) > 0 ? SHOWN_ROWS : SHOWN_ELEMENTS;
    bool is_abridged = size > shown;
    for (size_t i = 0; i < size && i < shown; i++) {
        buffer_format(out, "%s", i == 0 ? "[" : ", ");
        is_abridged |= append_array(out, object_item(array, i));
    }
    buffer_format(out, "%s]", size > shown ? ", ..." : "");
    return is_abridged;
}

void array_append(Buffer *out, const Object *array)
{
    if (append_array(out, array)) {
        size_t columns = object_size(object_item(array, 0));
        buffer_format(out, " (%zu", object_size(array));
        if (columns > 0) {
            buffer_format(out, " by %zu", columns);
        }
        buffer_format(out, " values)");
    }
}

static void append_text(Buffer *out, const Object *text)
{
    msgpack_object_str string = object_text(text);
    buffer_format(out, "%.*s", (int)string.size, string.ptr);
}

/* NULL once the list has `end` rows. */
static PriceRow *add_row(PriceList *list, size_t end, const Object *name, const Object *node)
{
    if (list->count == end) {
        list->left_out++;
        return NULL;
    }
    list->rows = memory_grow(list->rows, &list->capacity, list->count + 1, sizeof(PriceRow));
    PriceRow *row = &list->rows[list->count++];
    *row = (PriceRow){0};
    append_text(&row->name, name);
    if (node != NULL) {
        buffer_format(&row->name, " at ");
        append_text(&row->name, node);
    }
    return row;
}

typedef struct {
    size_t size;
    size_t nonzero;
    size_t largest; /* its place, by magnitude */
    double extreme;
} Spread;

static Spread spread_of(const Object *array)
{
    Spread spread = {.size = array_flatten(array, NULL)};
    double *values = vector_new(spread.size, 0);
    array_flatten(array, values);
    for (size_t i = 0; i < spread.size; i++) {
        spread.nonzero += values[i] != 0;
        spread.largest = fabs(values[i]) > fabs(values[spread.largest]) ? i : spread.largest;
    }
    spread.extreme = values[spread.largest];
    free(values);
    return spread;
}

/* The first few of many prices are mostly 0, so the largest says more. */
static void append_price(Buffer *out, const Object *price)
{
    Spread spread = spread_of(price);
    if (spread.size <= SHOWN_ELEMENTS) {
        array_append(out, price);
        return;
    }
    buffer_format(out, "up to %.6g, at ", spread.extreme);
    const char *separator = "[";
    for (size_t place = spread.largest; (price = object_item(price, 0)) != NULL; separator = ", ") {
        size_t stride = array_flatten(price, NULL);
        buffer_format(out, "%s%zu", separator, place / stride);
        place %= stride;
    }
    buffer_format(out, "]");
}

static void describe(PriceRow *row, const Object *binds, const Object *price)
{
    Spread spread = spread_of(binds);
    buffer_format(&row->state, "%s", spread.nonzero > 0 ? "binds" : "does not bind");
    if (spread.nonzero > 0 && spread.size > 1) {
        buffer_format(&row->state, " in %zu of %zu", spread.nonzero, spread.size);
    }
    if (spread.nonzero > 0) {
        append_price(&row->price, price);
    }
}

static void add_totals(PriceList *list, const Object *result, size_t end)
{
    const msgpack_object_kv *entry = NULL;
    for (size_t i = 0; (entry = object_entry(object_field(result, "totals"), i)) != NULL; i++) {
        const Object *value = object_field(&entry->val, "value");
        PriceRow *row = add_row(list, end, &entry->key, NULL);
        if (row != NULL && isnan(spread_of(value).extreme)) {
            buffer_format(&row->state, "total not known");
        } else if (row != NULL) {
            buffer_format(&row->state, "total ");
            array_append(&row->state, value);
            if (object_field(result, "constraints") != NULL) { /* only a solution has prices */
                append_price(&row->price, object_field(&entry->val, "price"));
            }
        }
    }
}

/* Those that bind come first, so that they are the last to be left out. */
static void add_constraints(PriceList *list, const Object *result, size_t end, bool binding)
{
    bool has_others = object_size(object_field(result, "nodes")) > 1;
    const Object *item = NULL;
    for (size_t i = 0; (item = object_item(object_field(result, "constraints"), i)) != NULL; i++) {
        const Object *binds = object_field(item, "binds");
        if ((spread_of(binds).nonzero > 0) != binding) {
            continue;
        }
        uint64_t copies = field_count(item, "copies");
        bool is_everywhere = copies == object_size(object_field(result, "nodes"));
        const Object *node = has_others && !is_everywhere ? object_field(item, "node") : NULL;
        PriceRow *row = add_row(list, end, object_field(item, "name"), node);
        if (row != NULL && node != NULL && copies > 1) {
            buffer_format(&row->name, " and %zu more", (size_t)copies - 1);
        }
        if (row != NULL) {
            describe(row, binds, object_field(item, "price"));
        }
    }
}

static void add_bounds(PriceList *list, const Object *result, size_t end)
{
    static const char *const SIDES[] = {"lower", "upper"};
    bool has_others = object_size(object_field(result, "nodes")) > 1;
    const Object *item = NULL;
    for (size_t i = 0; (item = object_item(object_field(result, "bounds"), i)) != NULL; i++) {
        const Object *node = has_others ? object_field(item, "node") : NULL;
        for (size_t k = 0; k < 2; k++) {
            const Object *price = object_field(item, SIDES[k]);
            PriceRow *row =
                price != NULL ? add_row(list, end, object_field(item, "variable"), node) : NULL;
            if (row != NULL) {
                buffer_format(&row->state, "%s bound ", SIDES[k]);
                describe(row, price, price);
            }
        }
    }
}

PriceList price_list_of(const Object *result, size_t limit)
{
    PriceList list = {0};
    add_totals(&list, result, limit);
    size_t end = list.count + limit;
    add_constraints(&list, result, end, true);
    add_constraints(&list, result, end, false);
    add_bounds(&list, result, list.count + limit);
    return list;
}

void price_list_free(PriceList *list)
{
    for (size_t i = 0; i < list->count; i++) {
        buffer_free(&list->rows[i].name);
        buffer_free(&list->rows[i].state);
        buffer_free(&list->rows[i].price);
    }
    free(list->rows);
}
