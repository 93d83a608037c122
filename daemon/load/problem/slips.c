#include "load/problem/slips.h"

#include "common/names.h"
#include "common/text.h"

#include <math.h>
#include <string.h>

static const char DIGITS[] = "0123456789";
enum { GROUP_SIZE = 3 }; /* digits between thousands separators */

static bool is_one_number(const Value *before, const Value *after)
{
    const char *head = before->text + (before->text[0] == '-' || before->text[0] == '+');
    size_t size = strspn(head, DIGITS);
    return size > 0 && size <= GROUP_SIZE && head[size] == '\0' &&
           (head[0] != '0' || before->is_glued) && after->kind == VALUE_NUMBER &&
           strspn(after->text, DIGITS) == GROUP_SIZE;
}

/* [100,200,300] is just terse. It takes commas of two kinds, or a group such as 050. */
static void find_thousands(const Value *list, WarningList *warnings)
{
    size_t first = 0;
    bool is_telling = false;
    for (size_t i = 1; i < list->count; i++) {
        const Value *before = list->items[i - 1];
        const Value *item = list->items[i];
        if (!item->is_glued) {
            is_telling |= item->origin.line == before->origin.line;
        } else if (is_one_number(before, item)) {
            first = first > 0 ? first : i;
            is_telling |= item->text[0] == '0';
        } else {
            return;
        }
    }
    if (first > 0 && is_telling) {
        Error warning;
        error_at(&warning, list->items[first]->origin,
                 "`%s,%s` is read as two numbers, and the list as %zu; write numbers without "
                 "thousands separators, or put a space after every comma",
                 list->items[first - 1]->text, excerpt(list->items[first]->text).text, list->count);
        warning_list_add(warnings, &warning);
    }
}

void slips_find_misread(const Value *section, WarningList *warnings)
{
    if (section == NULL) {
        return;
    }
    if (section->joined_line > 0) {
        Origin origin = section->origin;
        origin.line = section->joined_line;
        Error warning;
        error_at(&warning, origin,
                 "this row is indented too far, so YAML joins it to the one above as `%s`; line "
                 "up the dashes, or quote the whole if it is one constraint",
                 excerpt(section->text).text);
        warning_list_add(warnings, &warning);
    }
    bool is_list = section->kind == VALUE_LIST;
    if (is_list) {
        find_thousands(section, warnings);
    }
    for (size_t i = 0; i < section->count; i++) {
        slips_find_misread(is_list ? section->items[i] : map_value(section, i), warnings);
    }
}

/* An infinite bound and `private: false` say nothing, so nothing is lost with them. */
static bool has_effect(const Value *entry, const char *key)
{
    const Value *value = map_get(entry, key);
    Error unused;
    bool is_private = false;
    double bound = 0;
    if (value != NULL && strcmp(key, "private") == 0) {
        return value_flag(value, key, &is_private, &unused) && is_private;
    }
    return value != NULL && !(value_number(value, key, &bound, &unused) && isinf(bound));
}

static void compare_variable(const Value *common, const Value *name, const Value *own,
                             const char *node, WarningList *warnings)
{
    static const char *const KEYS[] = {"lower", "upper", "private"};
    static const char *const WAIVERS[] = {"-.inf", ".inf", "false"};
    Buffer lost = {0};
    Buffer waivers = {0};
    for (size_t k = 0; k < sizeof KEYS / sizeof KEYS[0]; k++) {
        if (map_find(own, KEYS[k]) == NULL && has_effect(common, KEYS[k])) {
            buffer_format(&lost, "%s`%s`", lost.size > 0 ? " and " : "", KEYS[k]);
            buffer_format(&waivers, "%s%s: %s", waivers.size > 0 ? ", " : "", KEYS[k], WAIVERS[k]);
        }
    }
    if (lost.size > 0) {
        Error warning;
        error_at(&warning, name->origin,
                 "`%s` of node `%s` replaces the common variable whole, and so loses its %s; "
                 "repeat what should hold here, or write `%s`",
                 excerpt(name->text).text, node, lost.data, waivers.data);
        warning_list_add(warnings, &warning);
    }
    buffer_free(&lost);
    buffer_free(&waivers);
}

void slips_find_dropped(const Value *common, const Value *own, const char *node,
                        WarningList *warnings)
{
    const Value *shared = map_get(common, "variables");
    const Value *variables = map_get(own, "variables");
    if (value_count(variables) == 0) {
        return;
    }
    Names positions = {0};
    for (size_t i = 0; i < value_count(shared); i++) {
        names_put(&positions, map_key(shared, i)->text, i);
    }
    for (size_t i = 0; i < variables->count; i++) {
        size_t at = 0;
        if (names_find(&positions, map_key(variables, i)->text, &at)) {
            compare_variable(map_value(shared, at), map_key(variables, i), map_value(variables, i),
                             node, warnings);
        }
    }
    names_free(&positions);
}
