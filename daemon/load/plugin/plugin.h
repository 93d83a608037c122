/* A model from a shared object that defines asymm_plugin_v1. */
#ifndef ASYMM_LOAD_PLUGIN_PLUGIN_H
#define ASYMM_LOAD_PLUGIN_PLUGIN_H

#include "asymm.h"
#include "model/model.h"

typedef struct {
    const char *path; /* absolute */
    size_t size;
    uint64_t content; /* its hash */
} PluginFile;

/* The parameters are copied. The code stays loaded until the process ends. */
Model *plugin_load(const PluginFile *file, const asymm_parameter *parameters, size_t count,
                   Error *error);

#endif
