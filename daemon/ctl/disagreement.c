#include "ctl/disagreement.h"

#include "load/cluster.h"
#include "report/measures.h"

static double largest_gap(const Object *a, const Object *b, unsigned rank)
{
    if (rank == 0 || object_size(a) == 0) {
        return fabs(object_number(a) - object_number(b));
    }
    double gap = 0;
    for (size_t i = 0; i < object_size(a); i++) {
        const Object *ours = object_item(a, i);
        const Object *theirs = object_item(b, i);
        if (rank == 1) {
            gap = worse(gap, fabs(object_number(ours) - object_number(theirs)));
        }
        for (size_t k = 0; k < object_size(ours); k++) {
            gap = worse(gap, fabs(object_number(object_item(ours, k)) -
                                  object_number(object_item(theirs, k))));
        }
    }
    return gap;
}

/* A result lists its variables in the model's order, which spares a search among thousands. */
static const Object *value_of(const Object *variables, const Model *model, size_t v)
{
    const msgpack_object_kv *entry = object_entry(variables, v);
    const char *name = model->variables[v].name;
    return entry != NULL && object_is(&entry->key, name) ? &entry->val
                                                         : object_field(variables, name);
}

/* `shared` has the places of node a's variables that are not private. */
static double measure_edge(const Cluster *cluster, const Object *const *results,
                           const Names *shared, size_t a, size_t b)
{
    const Model *model = cluster->nodes[b].model;
    const Object *ours = object_field(results[a], "variables");
    const Object *theirs = object_field(results[b], "variables");
    double gap = 0;
    for (size_t v = 0; v < model->variable_count; v++) {
        const Variable *variable = &model->variables[v];
        size_t own = 0;
        if (!variable->is_private && names_find(shared, variable->name, &own)) {
            gap = worse(gap, largest_gap(value_of(ours, cluster->nodes[a].model, own),
                                         value_of(theirs, model, v), variable->shape.rank));
        }
    }
    return gap;
}

double *disagreements_measure(const Cluster *cluster, const Object *const *results)
{
    double *gaps = vector_new(cluster->node_count, 0);
    for (size_t a = 0; a < cluster->node_count; a++) {
        const Model *model = cluster->nodes[a].model;
        Names shared = {0};
        for (size_t v = 0; v < model->variable_count; v++) {
            if (!model->variables[v].is_private) {
                names_put(&shared, model->variables[v].name, v);
            }
        }
        for (size_t link = 0; link < cluster->nodes[a].neighbour_count; link++) {
            size_t b = cluster->source->members[a].neighbours[link];
            double gap = b > a ? measure_edge(cluster, results, &shared, a, b) : 0;
            gaps[a] = worse(gaps[a], gap);
            gaps[b] = worse(gaps[b], gap);
        }
        names_free(&shared);
    }
    return gaps;
}
