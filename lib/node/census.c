/* What discovery gathers up the tree, to make the network's Plan. */
#include "node/internal.h"

/* With more shared elements than this, `auto` finds the Schur complements too dear. */
enum { AUTO_JOINT_SHARED_LIMIT = 600 };

void census_put(Buffer *out, const Plan *plan)
{
    wire_put_uint(out, plan->size);
    wire_put_uint(out, plan->height);
    wire_put_uint(out, plan->diameter);
    wire_put_uint(out, plan->method);
    wire_put_flag(out, plan->can_join);
    wire_put_flag(out, plan->has_joined);
    wire_put_uint(out, plan->warmth);
    wire_put_number(out, plan->tolerance);
    wire_put_number(out, plan->objective_scale);
    blame_put(out, &plan->blame);
    wire_put_uint(out, plan->solve);
}

Plan census_get(Reader *message)
{
    Plan plan;
    plan.size = (size_t)wire_get_uint(message, NETWORK_SIZE_LIMIT);
    plan.height = (size_t)wire_get_uint(message, plan.size);
    plan.diameter = (size_t)wire_get_uint(message, plan.size);
    plan.method = (Method)wire_get_uint(message, METHOD_ASYMM);
    plan.can_join = wire_get_flag(message);
    plan.has_joined = wire_get_flag(message);
    plan.warmth = (Warmth)wire_get_uint(message, WARMTH_SOLVED);
    plan.tolerance = wire_get_size(message);
    plan.objective_scale = wire_get_size(message);
    plan.blame = blame_get(message);
    plan.solve = wire_get_uint(message, UINT64_MAX);
    wire_require(message, plan.tolerance > 0);
    return plan;
}

Plan census_of_node(const Node *node)
{
    Plan plan = {.size = 1,
                 .method = node->settings.method,
                 .can_join = node->is_prepared,
                 .has_joined = node->warmth != WARMTH_COLD && node->method == METHOD_JOINT,
                 .warmth = node->warmth,
                 .tolerance = node->settings.tolerance,
                 .objective_scale = node->scaling.objective,
                 .solve = node->incarnation};
    for (size_t link = 0; link < node->link_count; link++) {
        plan.can_join = plan.can_join && node->edges[link].size <= AUTO_JOINT_SHARED_LIMIT;
    }
    if (!node->start_is_defined) {
        plan.blame = blame_new(OUTCOME_UNDEFINED, 0, node->name);
    }
    return plan;
}

static size_t longer(size_t a, size_t b)
{
    return a > b ? a : b;
}

void census_add_subtree(Plan *plan, const Plan *child)
{
    plan->size += child->size;
    plan->diameter =
        longer(longer(plan->diameter, child->diameter), plan->height + child->height + 1);
    plan->height = longer(plan->height, child->height + 1);
    plan->method = child->method > plan->method ? child->method : plan->method;
    plan->can_join = plan->can_join && child->can_join;
    plan->has_joined = plan->has_joined || child->has_joined;
    plan->warmth = child->warmth > plan->warmth ? child->warmth : plan->warmth;
    plan->tolerance = lesser(plan->tolerance, child->tolerance);
    plan->objective_scale = larger(plan->objective_scale, child->objective_scale);
    blame_merge(&plan->blame, &child->blame);
}
