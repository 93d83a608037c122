#include "load/nl/layout.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

static const size_t UNPLACED = SIZE_MAX;

typedef struct {
    size_t column;
    unsigned rank; /* 0 unless it has one or two whole numbers as indices */
    long index[2];
} Element;

/* `text` follows the opening bracket. */
static Element read_element(size_t column, const char *text)
{
    Element element = {.column = column};
    for (unsigned rank = 1; rank <= 2; rank++) {
        char *end = NULL;
        long index = strtol(text, &end, 10);
        if (end == text || index < -INT32_MAX / 2 || index > INT32_MAX / 2) {
            break;
        }
        element.index[rank - 1] = index;
        element.rank = strcmp(end, "]") == 0 ? rank : 0;
        if (*end != ',') {
            break;
        }
        text = end + 1;
    }
    return element;
}

static int compare_elements(const void *a, const void *b)
{
    const long *first = ((const Element *)a)->index;
    const long *second = ((const Element *)b)->index;
    size_t k = first[0] != second[0] ? 0 : 1;
    return (first[k] > second[k]) - (first[k] < second[k]);
}

/* Sorts the elements row by row, and finds their shape if they fill one. */
static bool find_shape(Element *elements, size_t count, asymm_variable *variable)
{
    qsort(elements, count, sizeof *elements, compare_elements);
    const Element *first = &elements[0];
    size_t width = 1;
    while (width < count && elements[width].index[0] == first->index[0]) {
        width++;
    }
    bool ok = first->rank > 0 && count % width == 0;
    for (size_t i = 0; ok && i < count; i++) {
        ok = elements[i].rank == first->rank &&
             elements[i].index[0] == first->index[0] + (long)(i / width) &&
             elements[i].index[1] == first->index[1] + (long)(i % width);
    }
    variable->rows = count / width;
    variable->columns = first->rank == 2 ? width : 0;
    return ok;
}

/* Places the array's elements from *size on. */
static bool gather(NameList columns, asymm_variable *array, size_t *position, size_t *size,
                   Error *error)
{
    Element *elements = memory_new(columns.count, sizeof *elements);
    size_t count = 0;
    size_t length = strlen(array->name);
    for (size_t j = 0; j < columns.count; j++) {
        const char *name = columns.items[j];
        if (position[j] == UNPLACED && strncmp(name, array->name, length) == 0 &&
            name[length] == '[') {
            elements[count++] = read_element(j, name + length + 1);
        }
    }
    bool ok = count > 0 && find_shape(elements, count, array);
    for (size_t i = 0; ok && i < count; i++) {
        position[elements[i].column] = (*size)++;
    }
    free(elements);
    if (count == 0) {
        return error_set(error,
                         "`arrays` names `%.64s` twice, or the .col file has no `%.64s[...]`",
                         array->name, array->name);
    }
    return ok || error_set(error,
                           "`arrays`: the variables `%.64s[...]` do not fill a vector or a matrix; "
                           "they need whole-number indices without gaps, and an exporter leaves "
                           "out a variable that the model does not use",
                           array->name);
}

bool nl_lay_out(NameList columns, NameList arrays, asymm_variable *variables, size_t *count,
                size_t *position, Error *error)
{
    size_t size = 0;
    *count = 0;
    for (size_t j = 0; j < columns.count; j++) {
        position[j] = UNPLACED;
    }
    for (size_t i = 0; i < arrays.count; i++) {
        asymm_variable array = {.name = arrays.items[i]};
        if (!gather(columns, &array, position, &size, error)) {
            return false;
        }
        variables[(*count)++] = array;
    }
    for (size_t j = 0; j < columns.count; j++) {
        if (position[j] == UNPLACED) {
            position[j] = size++;
            variables[(*count)++] = (asymm_variable){.name = columns.items[j]};
        }
    }
    return true;
}
