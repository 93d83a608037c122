#include "load/solver_section.h"

#include "common/text.h"

#include <string.h>

/* The section with the item in it, or NULL. */
static const Value *add_override(Pool *pool, const Value *section, const char *item, Error *error)
{
    static const char PREFIX[] = "solver.";
    const char *equals = strchr(item, '=');
    if (!text_starts_with(item, PREFIX) || equals == NULL) {
        error_set(error, "write it as solver.KEY=VALUE");
        return NULL;
    }
    const char *start = item + strlen(PREFIX);
    const char *text = equals + 1;
    Buffer key = {0};
    buffer_append(&key, start, (size_t)(equals - start));
    Settings scratch = settings_default();
    const Value *value = value_new_scalar(pool, value_kind_of(text), text);
    bool ok = settings_set(&scratch, key.data, text, error);
    section = ok ? map_with(pool, section, key.data, value) : NULL;
    buffer_free(&key);
    return section;
}

const Value *solver_section_from_overrides(Pool *pool, Overrides overrides, Error *error)
{
    const Value *section = value_new_collection(pool, VALUE_MAP, 0);
    for (size_t i = 0; i < overrides.count; i++) {
        section = add_override(pool, section, overrides.items[i], error);
        if (section == NULL) {
            error_wrap(error, "--set %s", excerpt(overrides.items[i]).text);
            return NULL;
        }
    }
    return section;
}

static bool apply_entry(const Value *key, const Value *value, Settings *settings, Error *error)
{
    Error cause;
    error_set(&cause, "`%s` in `solver`", excerpt(key->text).text);
    Buffer text = {0};
    bool ok = value->kind != VALUE_MAP
                  ? value_spell(value, cause.text, &text, error)
                  : value_refuse(value, cause.text, "a word, a number or a list", error);
    if (ok && !settings_set(settings, key->text, text.data, &cause)) {
        ok = error_at(error, key->origin, "%s", cause.text);
    }
    buffer_free(&text);
    return ok;
}

bool solver_section_apply(const Value *section, Settings *settings, Error *error)
{
    bool ok = value_check_map(section, "`solver`", NULL, error);
    for (size_t i = 0; ok && i < value_count(section); i++) {
        ok = apply_entry(map_key(section, i), map_value(section, i), settings, error);
    }
    return ok;
}
