#include "asymm/radii.h"

static Range elements_of_radius(const Model *model, size_t v)
{
    const Variable *variable = &model->variables[v];
    return (Range){variable->offset,
                   variable->offset + (variable->is_radius ? shape_size(variable->shape) : 0)};
}

void radii_set_floor(Lagrangian *lagrangian, double share)
{
    Model *model = lagrangian->model;
    for (size_t v = 0; v < model->variable_count; v++) {
        Range elements = elements_of_radius(model, v);
        for (size_t j = elements.begin; j < elements.end; j++) {
            model->lower[j] = share * lagrangian->scaling->length[j];
            lagrangian->x[j] = larger(lagrangian->x[j], model->lower[j]);
        }
    }
}

void radii_add_residuals(const Lagrangian *lagrangian, double tolerance, Residuals *residuals)
{
    for (size_t v = 0; v < lagrangian->model->variable_count; v++) {
        Range elements = elements_of_radius(lagrangian->model, v);
        for (size_t j = elements.begin; j < elements.end; j++) {
            if (lagrangian_is_held(lagrangian, j)) {
                residuals_add_bound(residuals, lagrangian->gradient[j], lagrangian->x[j],
                                    lagrangian->x[j], lagrangian->gauge.scale[j], tolerance);
            }
        }
    }
}
