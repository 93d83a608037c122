/* Checks what the user declares about names, variables and parameters. Errors have no origin. */
#ifndef ASYMM_MODEL_DECLARATION_H
#define ASYMM_MODEL_DECLARATION_H

#include "model/problem.h"

bool declaration_check_name(const char *name, Error *error);
bool declaration_check_parameter(Array value, Error *error);
bool declaration_check_variable(const VariableDeclaration *variable, Error *error);

/* A copy that owns its arrays, and has no name. */
VariableDeclaration declaration_clone(const VariableDeclaration *variable);
void declaration_free(VariableDeclaration *clone);

/* The model's entry for a checked variable whose first element is x[offset]. */
Variable declaration_variable(const VariableDeclaration *declaration, size_t offset);

/* Writes the start, the bounds and any scale of a checked variable into the model. */
void declaration_expand(const VariableDeclaration *declaration, const Variable *variable,
                        Model *model);

/* For a scale that comes after its variable, with a number for each element: checks it, adds it to
 * the fingerprint and returns the variable, or else NULL. */
const Variable *declaration_accept_scale(Model *model, const char *name, const double *scale,
                                         Error *error);
void declaration_expand_scale(Array scale, const Variable *variable, Model *model);

uint64_t declaration_hash_array(uint64_t seed, Array array);
uint64_t declaration_hash_variable(uint64_t seed, const VariableDeclaration *variable);

#endif
