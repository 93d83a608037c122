#include "net/logic_and.h"

#include "base/memory.h"

#include <assert.h>
#include <stdlib.h>

LogicAnd logic_and_new(size_t link_count, size_t diameter)
{
    return (LogicAnd){.diameter = diameter,
                      .link_count = link_count,
                      .heard = memory_new(link_count, sizeof(size_t))};
}

void logic_and_free(LogicAnd *gate)
{
    free(gate->heard);
    *gate = (LogicAnd){0};
}

/* Initialization: C_i = 0 and S_i = 0. */
void logic_and_reset(LogicAnd *gate)
{
    gate->flag = false;
    gate->level = 0;
    for (size_t link = 0; link < gate->link_count; link++) {
        gate->heard[link] = 0;
    }
}

/* IDLE: a neighbour's column S_j[:, d_j] has arrived. Its STOP signal is the top level. */
void logic_and_hear(LogicAnd *gate, size_t link, size_t level)
{
    assert(link < gate->link_count);
    if (level > gate->heard[link]) {
        gate->heard[link] = level;
    }
}

/* AWAKE: S_i[1, d_i] is the flag, and each later row of the own column is the product of the whole
 * row above, the paper's (12). The caller broadcasts the level, and stops when (13) holds. */
bool logic_and_update(LogicAnd *gate)
{
    size_t lowest = gate->diameter;
    bool is_stopped = false;
    for (size_t link = 0; link < gate->link_count; link++) {
        lowest = gate->heard[link] < lowest ? gate->heard[link] : lowest;
        is_stopped = is_stopped || gate->heard[link] >= logic_and_top(gate);
    }
    size_t before = gate->level;
    if (gate->flag) {
        gate->level = is_stopped ? logic_and_top(gate) : lowest + 1;
    }
    assert(gate->level >= before && gate->level <= logic_and_top(gate));
    return gate->level > before;
}
