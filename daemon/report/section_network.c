/* The graph of nodes and links. */
#include "report/html.h"
#include "report/layout.h"
#include "report/sections.h"

#include <math.h>
#include <stdlib.h>

enum { LARGEST_RADIUS = 13, SMALLEST_NUMBERED_RADIUS = 7, NAME_CHARACTERS = 12 };

/* As large as lets most nodes clear their nearest. */
static double choose_radius(const Spot *spots, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        double nearest = 4 * LARGEST_RADIUS;
        for (size_t j = 0; j < count; j++) {
            double distance = hypot(spots[i].x - spots[j].x, spots[i].y - spots[j].y);
            nearest = i != j ? lesser(nearest, distance) : nearest;
        }
        sum += nearest;
    }
    return clamp(0.34 * sum / (double)count, 2, LARGEST_RADIUS);
}

static void draw_link(Buffer *out, const Story *story, const StoryLink *link, const Spot *spots)
{
    Spot from = spots[link->ends[0]];
    Spot to = spots[link->ends[1]];
    buffer_format(out, "<path class='link%s' d='M%.1f %.1fL%.1f %.1f'>",
                  link->trouble != NULL ? " troubled" : "", from.x, from.y, to.x, to.y);
    if (link->trouble != NULL) {
        buffer_format(out, "<title>");
        html_text(out, story->nodes[link->ends[0]].name);
        buffer_format(out, " to ");
        html_text(out, story->nodes[link->ends[1]].name);
        buffer_format(out, ": %s</title>", link->trouble);
    }
    buffer_format(out, "</path>\n");
}

static void draw_node(Buffer *out, const Story *story, size_t index, Spot spot, double radius)
{
    const StoryNode *node = &story->nodes[index];
    buffer_format(out, "<g class='node' transform='translate(%.1f %.1f)'><title>", spot.x, spot.y);
    html_text(out, node->name);
    buffer_format(out, "</title>");
    if (needs_attention(node)) {
        buffer_format(out, "<circle class='ring' r='%.1f'/>", radius + 3.5);
    }
    if (index >= story->node_count) {
        buffer_format(out, "<circle class='beyond' r='%.1f'/>", 0.7 * radius);
    } else {
        buffer_format(out, "<circle r='%.1f' fill='%s'/>", radius,
                      node_colour(index, story->node_count).text);
    }
    if (index < story->node_count && radius >= SMALLEST_NUMBERED_RADIUS) {
        buffer_format(out, "<text class='number' dy='.35em' font-size='%.1f'>%zu</text>",
                      lesser(12, radius * (index < 99 ? 1.1 : 0.9)), index + 1);
    }
    buffer_format(out, "</g>\n");
}

static void draw_name(Buffer *out, const StoryNode *node, Spot spot, double radius)
{
    buffer_format(out, "<text class='halo middle' x='%.1f' y='%.1f'>", spot.x,
                  spot.y + radius + 15);
    html_short_text(out, node->name, NAME_CHARACTERS);
    buffer_format(out, "</text>\n");
}

static void append_caption(Buffer *out, const Story *story)
{
    bool has_ring = false;
    bool has_trouble = false;
    for (size_t i = 0; i < story->node_count; i++) {
        has_ring |= needs_attention(&story->nodes[i]);
    }
    for (size_t i = 0; i < story->link_count; i++) {
        has_trouble |= story->links[i].trouble != NULL;
    }
    buffer_format(out, "<p class='note'>%zu node%s, %zu link%s.%s%s%s%s</p>", story->known_count,
                  story->known_count == 1 ? "" : "s", story->link_count,
                  story->link_count == 1 ? "" : "s",
                  is_large_network(story) ? " Point at a node for its name." : "",
                  story->known_count > story->node_count ? " Hollow nodes were not asked." : "",
                  has_ring ? " Ringed nodes have a note in the table." : "",
                  has_trouble ? " Dashed links are not up." : "");
}

void section_network(Buffer *out, const Story *story)
{
    bool is_large = is_large_network(story);
    double width = is_large ? 1040 : 400;
    double height = is_large ? 480 : 330;
    Spot *spots = layout_network(story, width - 90, height - 56);
    double radius = choose_radius(spots, story->known_count);
    double gap = is_large ? 2.7 * radius : 4.4 * radius; /* the latter leaves room for a name */
    layout_separate(spots, story->known_count, gap, width - 90, height - 56);
    buffer_format(out,
                  "<section id='network'><h2>Network</h2>"
                  "<svg viewBox='%.0f %.0f %.0f %.0f' role='img' aria-label='The network'>\n",
                  -width / 2, 6 - height / 2, width, height);
    for (size_t i = 0; i < story->link_count; i++) {
        draw_link(out, story, &story->links[i], spots);
    }
    for (size_t i = 0; !is_large && i < story->known_count; i++) {
        draw_name(out, &story->nodes[i], spots[i], radius);
    }
    for (size_t i = 0; i < story->known_count; i++) {
        draw_node(out, story, i, spots[i], radius);
    }
    buffer_format(out, "</svg>");
    append_caption(out, story);
    buffer_format(out, "</section>\n");
    free(spots);
}
