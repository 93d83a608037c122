/* Minimises the layout's stress by stochastic gradient descent, after Zheng, Pawar and Goodman,
 * "Graph drawing by stochastic gradient descent" (2018). */
#include "report/layout.h"

#include "base/memory.h"
#include "base/random.h"

#include <math.h>
#include <stdlib.h>

enum {
    STRESS_NODE_LIMIT = 1200, /* the work goes with its square; more nodes stand in a circle */
    ROUNDS = 30,
    LEAST_MOVES = 2000, /* in a round */
};

/* A link's two directions, in lists by node. 0 ends a list. */
typedef struct {
    size_t to;
    size_t next;
} Arc;

static void search_from(size_t source, const size_t *first, const Arc *arcs, size_t *queue,
                        unsigned *hops)
{
    size_t end = 0;
    queue[end++] = source;
    for (size_t at = 0; at < end; at++) {
        for (size_t arc = first[queue[at]]; arc != 0; arc = arcs[arc].next) {
            size_t to = arcs[arc].to;
            if (to != source && hops[to] == 0) {
                hops[to] = hops[queue[at]] + 1;
                queue[end++] = to;
            }
        }
    }
}

/* The hops between all pairs of nodes; 0 where there is no path. */
static unsigned *count_hops(const Story *story)
{
    size_t count = story->known_count;
    size_t *first = memory_new(count, sizeof *first);
    Arc *arcs = memory_new(2 * story->link_count + 1, sizeof *arcs);
    for (size_t i = 0; i < 2 * story->link_count; i++) {
        const size_t *ends = story->links[i / 2].ends;
        arcs[i + 1] = (Arc){.to = ends[1 - i % 2], .next = first[ends[i % 2]]};
        first[ends[i % 2]] = i + 1;
    }
    unsigned *hops = memory_new(count * count, sizeof *hops);
    size_t *queue = memory_new(count, sizeof *queue);
    for (size_t i = 0; i < count; i++) {
        search_from(i, first, arcs, queue, hops + i * count);
    }
    free(queue);
    free(arcs);
    free(first);
    return hops;
}

static void move_pair(Spot *a, Spot *b, double wanted, double rate)
{
    double dx = a->x - b->x;
    double dy = a->y - b->y;
    double distance = larger(sqrt(dx * dx + dy * dy), 1e-9);
    double share = lesser(1, rate / (wanted * wanted)) * (distance - wanted) / (2 * distance);
    *a = (Spot){a->x - share * dx, a->y - share * dy};
    *b = (Spot){b->x + share * dx, b->y + share * dy};
}

static void relax(const Story *story, Spot *spots)
{
    size_t count = story->known_count;
    unsigned *hops = count_hops(story);
    double longest = 1;
    for (size_t i = 0; i < count * count; i++) {
        longest = larger(longest, hops[i]);
    }
    Random random = {1};
    for (size_t round = 0; round < ROUNDS; round++) {
        double progress = (double)round / (ROUNDS - 1);
        double rate = pow(longest * longest, 1 - progress) * pow(0.005, progress);
        for (size_t move = 0; move < count * count / 2 + LEAST_MOVES; move++) {
            size_t a = random_below(&random, count);
            size_t b = random_below(&random, count);
            unsigned apart = hops[a * count + b];
            if (a != b) {
                move_pair(&spots[a], &spots[b], apart > 0 ? apart : longest + 1, rate);
            }
        }
    }
    free(hops);
}

/* Turns the layout so that its long axis lies across the page. */
static void lay_flat(Spot *spots, size_t count)
{
    Spot mean = {0, 0};
    for (size_t i = 0; i < count; i++) {
        mean = (Spot){mean.x + spots[i].x / (double)count, mean.y + spots[i].y / (double)count};
    }
    double mixed = 0;
    double excess = 0;
    for (size_t i = 0; i < count; i++) {
        Spot offset = {spots[i].x - mean.x, spots[i].y - mean.y};
        mixed += 2 * offset.x * offset.y;
        excess += offset.x * offset.x - offset.y * offset.y;
    }
    double angle = atan2(mixed, excess) / 2;
    for (size_t i = 0; i < count; i++) {
        spots[i] = (Spot){spots[i].x * cos(angle) + spots[i].y * sin(angle),
                          spots[i].y * cos(angle) - spots[i].x * sin(angle)};
    }
}

/* Stretches one way by up to twice the other, and keeps a link of a small graph short. */
static void fit(Spot *spots, size_t count, double width, double height)
{
    Spot low = spots[0];
    Spot high = spots[0];
    for (size_t i = 1; i < count; i++) {
        low = (Spot){lesser(low.x, spots[i].x), lesser(low.y, spots[i].y)};
        high = (Spot){larger(high.x, spots[i].x), larger(high.y, spots[i].y)};
    }
    double across = width / larger(high.x - low.x, 1.6);
    double down = height / larger(high.y - low.y, 1.6);
    for (size_t i = 0; i < count; i++) {
        spots[i] = (Spot){(spots[i].x - (low.x + high.x) / 2) * lesser(across, 2 * down),
                          (spots[i].y - (low.y + high.y) / 2) * lesser(down, 2 * across)};
    }
}

Spot *layout_network(const Story *story, double width, double height)
{
    size_t count = story->known_count;
    Spot *spots = memory_new(count, sizeof *spots);
    for (size_t i = 0; i < count; i++) {
        double angle = 2 * M_PI * (double)i / (double)count;
        spots[i] = (Spot){cos(angle), sin(angle)};
    }
    if (count > 1 && count <= STRESS_NODE_LIMIT) {
        relax(story, spots);
        lay_flat(spots, count);
    }
    if (count > 0) {
        fit(spots, count, width, height);
    }
    return spots;
}

void layout_separate(Spot *spots, size_t count, double gap, double width, double height)
{
    for (size_t round = 0; count <= STRESS_NODE_LIMIT && round < ROUNDS; round++) {
        for (size_t a = 0; a < count; a++) {
            for (size_t b = 0; b < a; b++) {
                double dx = spots[a].x - spots[b].x;
                double dy = spots[a].y - spots[b].y;
                if (dx * dx + dy * dy < gap * gap) {
                    move_pair(&spots[a], &spots[b], gap, INFINITY);
                }
            }
        }
        for (size_t i = 0; i < count; i++) {
            spots[i] = (Spot){clamp(spots[i].x, -width / 2, width / 2),
                              clamp(spots[i].y, -height / 2, height / 2)};
        }
    }
}
