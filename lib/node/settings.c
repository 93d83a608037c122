#include "node/settings.h"

#include "base/buffer.h"
#include "base/suggest.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef enum { KIND_CHOICE, KIND_FLAG, KIND_NUMBER, KIND_COUNT, KIND_INTERVAL } Kind;

typedef struct {
    const char *key;
    Kind kind;
    size_t offset;
    const char *initial; /* NULL leaves it 0 */
    double low;
    double high;
    const char *const *choices; /* NULL for the names of the methods */
    const char *help;
} Setting;

static const char *const STEPS[] = {"auto", "gradient", "newton", "lbfgs", NULL};
static const char *const FLAGS[] = {"false", "true", NULL};

static const Setting TABLE[] = {
    {"method", KIND_CHOICE, offsetof(Settings, method), "auto", 0, 0, NULL,
     "asymm, joint, or auto: whichever suits the problem"},
    {"step", KIND_CHOICE, offsetof(Settings, step), "auto", 0, 0, STEPS,
     "ASYMM's primal step: gradient, newton, lbfgs or auto"},
    {"schedule", KIND_CHOICE, offsetof(Settings, schedule), "turns", 0, 0, SCHEDULE_NAMES,
     "turns: wake in turn with the neighbours; timer: wake on the node's own timer"},
    {"wake_ms", KIND_INTERVAL, offsetof(Settings, wake_ms), NULL, 1e-3, 3.6e6, NULL,
     "the timer's interval in milliseconds: a number or [min, max]; absent: by the links"},
    {"blocks", KIND_COUNT, offsetof(Settings, blocks), "1", 1, 1e6, NULL,
     "how many blocks the variables are cut into; a wake-up updates one"},
    {"tolerance", KIND_NUMBER, offsetof(Settings, tolerance), "1e-6", 1e-15, 1, NULL,
     "the largest residual that counts as converged"},
    {"penalty", KIND_NUMBER, offsetof(Settings, penalty), NULL, 1e-30, 1e30, NULL,
     "ASYMM's first penalty"},
    {"beta", KIND_NUMBER, offsetof(Settings, beta), NULL, 1, 1e3, NULL,
     "the factor by which a penalty grows"},
    {"gamma", KIND_NUMBER, offsetof(Settings, gamma), NULL, 1e-6, 1, NULL,
     "a penalty grows unless its residual shrank by this factor"},
    {"safeguards", KIND_FLAG, offsetof(Settings, safeguards), "true", 0, 0, FLAGS,
     "false runs the paper's rules as printed: no scaling, damping or guards"},
    {"max_wakeups", KIND_COUNT, offsetof(Settings, max_wakeups), NULL, 1, 1e15, NULL,
     "end as `limit` when this node has woken so often"},
    {"time_limit", KIND_NUMBER, offsetof(Settings, time_limit), NULL, 1e-6, 1e9, NULL,
     "end as `limit` after so many seconds"},
    {"deadline", KIND_NUMBER, offsetof(Settings, deadline), NULL, 1e-6, 1e9, NULL,
     "have a result so many seconds into each epoch, whatever the neighbours do"},
    {"drop_after", KIND_NUMBER, offsetof(Settings, drop_after), NULL, 2, 1e9, NULL,
     "solve without a neighbour that is silent for so many seconds"},
    {"threads", KIND_COUNT, offsetof(Settings, threads), "1", 1, 1024, NULL,
     "how many threads BLAS may use"},
};

enum { SETTING_COUNT = sizeof TABLE / sizeof TABLE[0] };

/* Choices are stored through a pointer to unsigned. */
_Static_assert(sizeof(StepKind) == sizeof(unsigned), "enums must be as wide as unsigned");

/* NULL past the last. */
static const char *choice_at(const Setting *setting, size_t index)
{
    if (setting->choices != NULL) {
        return setting->choices[index];
    }
    return index < method_count() ? method_name(index) : NULL;
}

static bool parse_choice(const Setting *setting, const char *text, unsigned *choice, Error *error)
{
    for (unsigned i = 0; choice_at(setting, i) != NULL; i++) {
        if (strcasecmp(text, choice_at(setting, i)) == 0) {
            *choice = i;
            return true;
        }
    }
    Buffer list = {0};
    for (size_t i = 0; choice_at(setting, i) != NULL; i++) {
        buffer_format(&list, "%s%s", i > 0 ? ", " : "", choice_at(setting, i));
    }
    error_set(error, "`%s` cannot be \"%.40s\"; use one of %s", setting->key, text, list.data);
    buffer_free(&list);
    return false;
}

/* Reads a number in the setting's range that `terminator` follows, and moves past both. */
static bool scan_number(const Setting *setting, const char **text, char terminator, double *number)
{
    char *end = NULL;
    *number = strtod(*text, &end);
    bool found = end != *text;
    end += strspn(end, " ");
    if (!found || *end != terminator) {
        return false;
    }
    *text = terminator == '\0' ? end : end + 1;
    return *number >= setting->low && *number <= setting->high;
}

static bool scan_interval(const Setting *setting, const char *text, double interval[2])
{
    if (*text != '[') {
        bool valid = scan_number(setting, &text, '\0', &interval[0]);
        interval[1] = interval[0];
        return valid;
    }
    text++;
    return scan_number(setting, &text, ',', &interval[0]) &&
           scan_number(setting, &text, ']', &interval[1]) && *text == '\0' &&
           interval[0] <= interval[1];
}

static bool parse(const Setting *setting, const char *text, void *field, Error *error)
{
    const char *rest = text;
    const char *expected = "a number";
    double numbers[2];
    unsigned choice = 0;
    switch (setting->kind) {
    case KIND_CHOICE:
        return parse_choice(setting, text, field, error);
    case KIND_FLAG:
        if (!parse_choice(setting, text, &choice, error)) {
            return false;
        }
        *(bool *)field = choice != 0;
        return true;
    case KIND_NUMBER:
        if (scan_number(setting, &rest, '\0', numbers)) {
            *(double *)field = numbers[0];
            return true;
        }
        break;
    case KIND_COUNT:
        if (scan_number(setting, &rest, '\0', numbers) && numbers[0] == floor(numbers[0])) {
            *(size_t *)field = (size_t)numbers[0];
            return true;
        }
        expected = "a whole number";
        break;
    case KIND_INTERVAL:
        if (scan_interval(setting, text, numbers)) {
            memcpy(field, numbers, sizeof numbers);
            return true;
        }
        expected = "a number or [min, max]";
        break;
    }
    return error_set(error, "`%s` cannot be \"%.40s\"; use %s from %g to %g", setting->key, text,
                     expected, setting->low, setting->high);
}

bool settings_set(Settings *settings, const char *key, const char *value, Error *error)
{
    Suggestion suggestion = {.typed = key};
    for (size_t i = 0; i < SETTING_COUNT; i++) {
        if (strcmp(key, TABLE[i].key) == 0) {
            size_t offset = TABLE[i].offset;
            settings->tunes_asymm |=
                offset == offsetof(Settings, step) || offset == offsetof(Settings, schedule) ||
                offset == offsetof(Settings, blocks) || offset == offsetof(Settings, penalty) ||
                offset == offsetof(Settings, safeguards);
            return parse(&TABLE[i], value, (char *)settings + TABLE[i].offset, error);
        }
        suggestion_offer(&suggestion, TABLE[i].key);
    }
    if (suggestion.best != NULL) {
        return error_set(error, "unknown solver key `%.60s`; did you mean `%s`?", key,
                         suggestion.best);
    }
    Buffer keys = {0};
    for (size_t i = 0; i < SETTING_COUNT; i++) {
        buffer_format(&keys, "%s%s", i > 0 ? ", " : "", TABLE[i].key);
    }
    error_set(error, "unknown solver key `%.60s`; the keys are %s", key, keys.data);
    buffer_free(&keys);
    return false;
}

Settings settings_default(void)
{
    Settings settings = {0};
    Error unused;
    for (size_t i = 0; i < SETTING_COUNT; i++) {
        if (TABLE[i].initial != NULL) {
            settings_set(&settings, TABLE[i].key, TABLE[i].initial, &unused);
        }
    }
    settings.tunes_asymm = false;
    return settings;
}

bool settings_describe(size_t index, const char **key, const char **help)
{
    if (index >= SETTING_COUNT) {
        return false;
    }
    *key = TABLE[index].key;
    *help = TABLE[index].help;
    return true;
}
