#include "load/nl_sharing.h"

#include "common/text.h"
#include "load/cluster.h"
#include "load/problem/model_names.h"

/* As many names as keep a warning to a line or two. */
enum { LISTED_NAMES = 8 };

typedef struct {
    Buffer text; /* the first few */
    size_t count;
} Listing;

static void listing_add(Listing *listing, const char *name)
{
    if (listing->count++ < LISTED_NAMES) {
        buffer_format(&listing->text, "%s`%s`", listing->count > 1 ? ", " : "", excerpt(name).text);
    }
}

static const char *listing_close(Listing *listing)
{
    if (listing->count > LISTED_NAMES) {
        buffer_format(&listing->text, " and %zu more", listing->count - LISTED_NAMES);
    }
    return listing->text.data;
}

/* How many nodes hold the name and do not keep it private. */
static size_t holder_count(const Names *holders, const char *name)
{
    size_t count = 0;
    return names_find(holders, name, &count) ? count : 0;
}

/* Each family once, so that a long x[...] hides no other name. Without `holders`, all of them. */
static Listing list_shared(const Model *model, const Names *holders)
{
    Listing listing = {0};
    Names seen = {0};
    Pool pool = {0};
    for (size_t v = 0; v < model->variable_count; v++) {
        const Variable *variable = &model->variables[v];
        Family family = family_of(variable->name);
        if (!variable->is_private && !names_find(&seen, family.text, NULL) &&
            (holders == NULL || holder_count(holders, variable->name) > 1)) {
            names_put(&seen, pool_text(&pool, family.text), v);
            listing_add(&listing, family.text);
        }
    }
    names_free(&seen);
    pool_free(&pool);
    return listing;
}

static void review_unlisted(const NodeFile *node, const Value *problem, const Names *holders,
                            WarningList *warnings)
{
    const Value *nl = map_find(problem, "nl");
    if (nl == NULL || map_get(problem, "share") != NULL || node->neighbour_count == 0) {
        return;
    }
    Listing shared = list_shared(node->model, holders);
    if (shared.count > 0) {
        Error warning;
        error_at(&warning, nl->origin,
                 "node `%s` has no `share`, so it shares %s with %s the same name; list the "
                 "variables that are meant to be shared in `share` beside `nl`",
                 node->name, listing_close(&shared),
                 holders != NULL ? "the neighbours that use" : "any neighbour that uses");
        warning_list_add(warnings, &warning);
    }
    buffer_free(&shared.text);
}

void nl_sharing_review_node(NodeFile *file, const Value *problem)
{
    review_unlisted(file, problem, NULL, &file->warnings);
}

/* What a model has, for a neighbour's variables to be looked up in. */
typedef struct {
    Names variables;
    Names public_families;
    Pool pool;
} Inventory;

static Inventory inventory_of(const Model *model)
{
    Inventory inventory = {0};
    for (size_t v = 0; v < model->variable_count; v++) {
        const Variable *variable = &model->variables[v];
        Family family = family_of(variable->name);
        names_put(&inventory.variables, variable->name, v);
        if (!variable->is_private && !names_find(&inventory.public_families, family.text, NULL)) {
            names_put(&inventory.public_families, pool_text(&inventory.pool, family.text), v);
        }
    }
    return inventory;
}

/* The variables of `theirs` that `ours` lacks and seems meant to have: those offered in vain, and
 * a few gaps in the families that both have. Many gaps mean that each node has its own part. */
static Listing list_missing(const Inventory *ours, const Model *theirs, bool has_share,
                            const Names *holders)
{
    Listing in_vain = {0};
    Listing with_gaps = {0};
    size_t common = 0;
    for (size_t v = 0; v < theirs->variable_count; v++) {
        const char *name = theirs->variables[v].name;
        if (theirs->variables[v].is_private) {
            continue;
        }
        bool is_kin = names_find(&ours->public_families, family_of(name).text, NULL);
        if (names_find(&ours->variables, name, NULL)) {
            common += is_kin;
        } else if (holder_count(holders, name) == 1 && (is_kin || has_share)) {
            listing_add(&in_vain, name);
            listing_add(&with_gaps, name);
        } else if (is_kin) {
            listing_add(&with_gaps, name);
        }
    }
    bool are_few = with_gaps.count < common;
    buffer_free(are_few ? &in_vain.text : &with_gaps.text);
    return are_few ? with_gaps : in_vain;
}

static void review_missing(Cluster *cluster, size_t node, const Names *holders)
{
    const Member *members = cluster->source->members;
    const NodeFile *ours = &cluster->nodes[node];
    Inventory inventory = inventory_of(ours->model);
    for (size_t link = 0; link < ours->neighbour_count; link++) {
        size_t other = members[node].neighbours[link];
        Listing missing = list_missing(&inventory, cluster->nodes[other].model,
                                       map_get(members[other].problem, "share") != NULL, holders);
        if (missing.count > 0) {
            Error warning;
            error_at(&warning, map_find(members[node].problem, "nl")->origin,
                     "node `%s` lacks %s, which its neighbour `%s` offers to share; an exporter "
                     "leaves out a variable that is fixed or unused, so fix it by equal bounds and "
                     "use it, or list only the common variables in each `share`",
                     ours->name, listing_close(&missing), cluster->nodes[other].name);
            warning_list_add(&cluster->warnings, &warning);
        }
        buffer_free(&missing.text);
    }
    names_free(&inventory.variables);
    names_free(&inventory.public_families);
    pool_free(&inventory.pool);
}

static Names count_holders(const Cluster *cluster)
{
    Names holders = {0};
    for (size_t i = 0; i < cluster->node_count; i++) {
        const Model *model = cluster->nodes[i].model;
        for (size_t v = 0; v < model->variable_count; v++) {
            const char *name = model->variables[v].name;
            if (!model->variables[v].is_private) {
                names_put(&holders, name, holder_count(&holders, name) + 1);
            }
        }
    }
    return holders;
}

void nl_sharing_review_cluster(Cluster *cluster)
{
    Names holders = {0};
    bool is_counted = false;
    for (size_t i = 0; i < cluster->node_count; i++) {
        const Value *problem = cluster->source->members[i].problem;
        if (map_find(problem, "nl") != NULL) {
            holders = is_counted ? holders : count_holders(cluster);
            is_counted = true;
            review_missing(cluster, i, &holders);
            review_unlisted(&cluster->nodes[i], problem, &holders, &cluster->warnings);
        }
    }
    names_free(&holders);
}
