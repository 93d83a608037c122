#include "load/plugin/plugin.h"

#include "api/arguments.h"
#include "api/callback_model.h"
#include "base/memory.h"
#include "common/trial.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <unistd.h>

typedef const char *(*Entry)(const asymm_parameter *, size_t, asymm_callbacks *);

static const char ENTRY_NAME[] = "asymm_plugin_v1";

typedef struct Loaded {
    char *path;
    uint64_t content;
    Entry entry;
    struct Loaded *next;
} Loaded;

/* Global, as the dynamic linker's own list is. Only one thread at a time reads node files. */
static Loaded *all_loaded;

/* Code is mapped from its file, so overwriting that in place, as `cp` does, would crash the
 * process. A copy in memory is out of reach. It stays open, since dlopen knows it by its number. */
static void *open_copy(const PluginFile *file)
{
    int original = open(file->path, O_RDONLY | O_CLOEXEC);
    if (original < 0) {
        return NULL;
    }
    int copy = memfd_create("plugin", MFD_CLOEXEC);
    void *library = NULL;
    if (copy >= 0 && sendfile(copy, original, NULL, file->size) == (ssize_t)file->size) {
        char path[32];
        snprintf(path, sizeof path, "/proc/self/fd/%d", copy);
        library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    }
    if (copy >= 0 && library == NULL) {
        close(copy);
    }
    close(original);
    return library;
}

static Entry open_entry(const PluginFile *file, Error *error)
{
    void *library = open_copy(file);
    if (library == NULL) { /* it may need its own folder, for the libraries in $ORIGIN */
        library = dlopen(file->path, RTLD_NOW | RTLD_LOCAL);
    }
    if (library == NULL) {
        error_set(error, "cannot load it (%s); build it for this machine with `cc -shared -fPIC`",
                  dlerror());
        return NULL;
    }
    Entry entry = (Entry)dlsym(library, ENTRY_NAME); /* POSIX allows this cast */
    if (entry == NULL) {
        error_set(error, "it does not define `%s`; include <asymm.h>, and see asymm(3)",
                  ENTRY_NAME);
    }
    return entry;
}

static bool try_entry(const void *file, Error *error)
{
    return open_entry(file, error) != NULL;
}

static Entry find_entry(const PluginFile *file, Error *error)
{
    for (const Loaded *loaded = all_loaded; loaded != NULL; loaded = loaded->next) {
        if (strcmp(loaded->path, file->path) != 0) {
            continue;
        }
        /* For a path that it has loaded, dlopen gives the old code without a word. */
        if (loaded->content != file->content) {
            error_set(error, "it has changed since this process loaded it; restart the process, "
                             "or give the new file another name");
            return NULL;
        }
        return loaded->entry;
    }
    trial_skip_rehearsal(); /* the plugin may have threads, which a child process lacks */
    Entry entry = trial_run(try_entry, file, file->size, error) ? open_entry(file, error) : NULL;
    if (entry != NULL) {
        Loaded loaded = {text_clone(file->path), file->content, entry, all_loaded};
        all_loaded = memory_clone(&loaded, 1, sizeof loaded);
    }
    return entry;
}

/* Stands between the model and the plugin's callbacks, to keep the parameters until `release`. */
typedef struct {
    asymm_callbacks own;
    asymm_parameter *parameters;
    size_t count;
} Instance;

static int values(void *data, const double *x, double *f, double *c)
{
    const asymm_callbacks *own = &((const Instance *)data)->own;
    return own->values(own->data, x, f, c);
}

static int derivatives(void *data, const double *x, double *gradient, double *jacobian)
{
    const asymm_callbacks *own = &((const Instance *)data)->own;
    return own->derivatives(own->data, x, gradient, jacobian);
}

static int hessian(void *data, const double *x, double f_weight, const double *c_weights,
                   double *triangle)
{
    const asymm_callbacks *own = &((const Instance *)data)->own;
    return own->hessian(own->data, x, f_weight, c_weights, triangle);
}

static void release(void *data)
{
    Instance *instance = data;
    if (instance->own.release != NULL) {
        instance->own.release(instance->own.data);
    }
    for (size_t i = 0; i < instance->count; i++) {
        /* These are const for the plugin, but allocated here. */
        free((void *)instance->parameters[i].name);
        free((void *)instance->parameters[i].values);
    }
    free(instance->parameters);
    free(instance);
}

static Instance *instance_new(const asymm_parameter *parameters, size_t count)
{
    Instance *instance = memory_new(1, sizeof *instance);
    instance->parameters = memory_clone(parameters, count, sizeof *parameters);
    instance->count = count;
    for (size_t i = 0; i < count; i++) {
        asymm_parameter *copy = &instance->parameters[i];
        copy->name = text_clone(copy->name);
        copy->values = vector_clone(copy->values, argument_size(copy->rows, copy->columns));
    }
    return instance;
}

Model *plugin_load(const PluginFile *file, const asymm_parameter *parameters, size_t count,
                   Error *error)
{
    Entry entry = find_entry(file, error);
    if (entry == NULL) {
        return NULL;
    }
    Instance *instance = instance_new(parameters, count);
    const char *refusal = entry(instance->parameters, count, &instance->own);
    Model *model = NULL;
    if (refusal != NULL) {
        error_set(error, "%s", refusal);
        instance->own.release = NULL;
    } else {
        asymm_callbacks outer = instance->own;
        outer.values = outer.values != NULL ? values : NULL;
        outer.derivatives = outer.derivatives != NULL ? derivatives : NULL;
        outer.hessian = outer.hessian != NULL ? hessian : NULL;
        outer.release = release;
        outer.data = instance;
        model = callback_model_new(&outer, error);
    }
    if (model == NULL) {
        release(instance);
    }
    return model;
}
