/* The user's model on the terms that the holders of its variables have agreed. */
#ifndef ASYMM_SLICE_VIEW_H
#define ASYMM_SLICE_VIEW_H

#include "model/model.h"

/* What the holders of a variable may each declare differently, by element of x. */
typedef struct {
    double *lower;
    double *upper;
    double *scale; /* 0 where there is no hint */
    double *start;
} Terms;

/* A copy of the model's own. */
Terms terms_new(const Model *model);
void terms_free(Terms *terms);

/* A model that forwards every operation to `user`, which it borrows, and begins on its terms. It
 * hides no variable or row. Derivatives by an element that the bounds fix are 0: the user's may be
 * infinite or NaN there. */
Model *view_new(Model *user);
void view_free(Model *view);

bool view_has_terms(const Model *view, const Terms *terms);
/* The bounds must leave room; the start is moved within them. Returns whether anything changed. */
bool view_adopt(Model *view, const Terms *terms);

#endif
