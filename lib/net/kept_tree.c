#include "net/kept_tree.h"

#include "base/memory.h"
#include "base/random.h"

#include <assert.h>
#include <stdlib.h>

typedef enum { ROLE_NONE, ROLE_PARENT, ROLE_CHILD } Role;

/* A sum, since links change places as they are left out and return. */
static uint64_t hash_links(const Links *links)
{
    uint64_t hash = hash_text(0, links->name);
    for (const Link *link = links->link; link < links->link + links->count; link++) {
        hash += hash_count(hash_text(0, link->name), link->index);
    }
    return hash;
}

KeptTree kept_tree_new(const Tree *tree, const Links *links, uint64_t epoch)
{
    /* A process is the first root at most once in an epoch. */
    KeptTree kept = {.mark = hash_count(hash_count(0, tree->shape.id), epoch),
                     .links = hash_links(links),
                     .shape = tree->shape,
                     .count = links->known,
                     .roles = memory_new(links->known, sizeof(uint8_t))};
    for (size_t link = 0; link < links->count; link++) {
        Role role = tree->is_child[link] ? ROLE_CHILD : ROLE_NONE;
        kept.roles[links->link[link].index] = (uint8_t)(link == tree->parent ? ROLE_PARENT : role);
    }
    return kept;
}

void kept_tree_free(KeptTree *kept)
{
    free(kept->roles);
    *kept = (KeptTree){0};
}

uint64_t kept_tree_offer(const KeptTree *kept, const Links *links)
{
    return kept->count == links->known && kept->links == hash_links(links) ? kept->mark : 0;
}

void kept_tree_apply(const KeptTree *kept, const Links *links, Tree *tree)
{
    assert(kept_tree_offer(kept, links) != 0);
    tree->parent = tree->link_count = links->count;
    tree->next_child = 0;
    for (size_t link = 0; link < links->count; link++) {
        Role role = (Role)kept->roles[links->link[link].index];
        tree->is_child[link] = role == ROLE_CHILD;
        tree->parent = role == ROLE_PARENT ? link : tree->parent;
    }
}

void kept_tree_put(Buffer *out, const KeptTree *kept)
{
    wire_put_uint(out, kept->mark);
    wire_put_uint(out, kept->links);
    wire_put_uint(out, kept->shape.size);
    wire_put_uint(out, kept->shape.height);
    wire_put_uint(out, kept->shape.diameter);
    wire_put_uint(out, kept->count);
    for (size_t i = 0; i < kept->count; i++) {
        wire_put_uint(out, kept->roles[i]);
    }
}

KeptTree kept_tree_get(Reader value)
{
    KeptTree kept = {0};
    kept.mark = wire_get_uint(&value, UINT64_MAX);
    kept.links = wire_get_uint(&value, UINT64_MAX);
    kept.shape.size = (size_t)wire_get_uint(&value, NETWORK_SIZE_LIMIT);
    kept.shape.height = (size_t)wire_get_uint(&value, kept.shape.size);
    kept.shape.diameter = (size_t)wire_get_uint(&value, kept.shape.size);
    kept.count = (size_t)wire_get_uint(&value, value.left);
    kept.roles = memory_new(kept.count, sizeof *kept.roles);
    for (size_t i = 0; i < kept.count; i++) {
        kept.roles[i] = (uint8_t)wire_get_uint(&value, ROLE_CHILD);
    }
    if (!wire_finish(&value)) {
        kept_tree_free(&kept);
    }
    return kept;
}
