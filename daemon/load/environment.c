#include "load/environment.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

const char *environment_text(const char *variable)
{
    const char *text = getenv(variable);
    return text != NULL && text[0] != '\0' ? text : NULL;
}

bool environment_means_us(const char *id_variable)
{
    const char *id = environment_text(id_variable);
    return id == NULL || strtol(id, NULL, 10) == getpid();
}

/* Takes the text. An error in the value will name the variable. */
static const Value *value_from(Pool *pool, const char *variable, Buffer *text)
{
    Value *value = value_new_scalar(pool, VALUE_TEXT, text->data);
    value->origin = (Origin){.file = variable};
    buffer_free(text);
    return value;
}

static void put(Source *source, const char *key, const Value *value)
{
    source->root = map_with(&source->pool, source->root, key, value);
}

const Value *environment_control(Pool *pool)
{
    const char *control = environment_text(CONTROL_VARIABLE);
    if (control == NULL) {
        return NULL;
    }
    Buffer text = {0};
    buffer_format(&text, "%s%s", control[0] == '/' ? "ipc://" : "", control);
    return value_from(pool, CONTROL_VARIABLE, &text);
}

bool environment_override(Source *source, Error *error)
{
    const Value *control = environment_control(&source->pool);
    if (control != NULL) {
        put(source, "control", control);
    }
    const char *state = environment_text(STATE_VARIABLE);
    if (state == NULL) {
        return true;
    }
    put(source, "state", value_new_scalar(&source->pool, VALUE_TEXT, state));
    return state[0] == '/' || error_set(error, "%s must be an absolute path", STATE_VARIABLE);
}

/* systemd's variable is a list with colons, of which the first folder serves. */
static void complete(Source *source, const char *key, const char *variable, const char *before,
                     const char *after)
{
    const char *folders = environment_text(variable);
    if (folders != NULL && map_get(source->root, key) == NULL) {
        Buffer text = {0};
        buffer_format(&text, "%s%.*s%s", before, (int)strcspn(folders, ":"), folders, after);
        put(source, key, value_from(&source->pool, variable, &text));
    }
}

void environment_complete(Source *source)
{
    if (environment_means_us("SYSTEMD_EXEC_PID")) {
        complete(source, "state", "STATE_DIRECTORY", "", "");
        complete(source, "control", "RUNTIME_DIRECTORY", "ipc://", "/control.sock");
    }
}
