/* Problem 71 of Hock and Schittkowski, solved by two nodes in one process. It is C and C++ alike:
 *     cc hs71.c $(pkg-config --cflags --libs asymm) */
#include <asymm.h>
#include <stdio.h>

static asymm_node *make_node(const char *name, const char *neighbour, const char *constraint)
{
    const double start[] = {1, 5, 5, 1};
    const double lower[] = {1, 1, 1, 1};
    const double upper[] = {5, 5, 5, 5};
    asymm_node *node = asymm_node_new(name);
    asymm_node_add_neighbour(node, neighbour);
    asymm_node_set(node, "tolerance", "1e-9");
    asymm_node_add_variable(node, "x", 4, 0, start, lower, upper, 0);
    asymm_node_add_constraint(node, NULL, constraint);
    return node;
}

int main(void)
{
    asymm_node *nodes[] = {make_node("north", "south", "prod(x) >= 25"),
                           make_node("south", "north", "sumsq(x) == 40")};
    asymm_node_minimize(nodes[0], "x[0] * x[3] * sum(x[0:3]) + x[2]");

    int status = 1;
    if (asymm_solve(nodes, 2, NULL, NULL) != 0) { /* also if a call above has failed */
        fprintf(stderr, "error: %s\n", asymm_node_error(nodes[0]));
    } else if (asymm_node_status(nodes[0]) != ASYMM_CONVERGED) {
        fprintf(stderr, "not solved: %s\n", asymm_node_reason(nodes[0]));
    } else {
        const double *x = asymm_node_variable(nodes[0], "x", NULL);
        printf("objective %.7f\n", asymm_node_figure(nodes[0], "objective"));
        printf("x %.7f %.7f %.7f %.7f\n", x[0], x[1], x[2], x[3]);
        status = 0;
    }
    asymm_node_free(nodes[0]);
    asymm_node_free(nodes[1]);
    return status;
}
