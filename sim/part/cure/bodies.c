#include "part/cure/bodies.h"

#include <string.h>

typedef struct node {
    int64_t pixels;
    int32_t column, row;
    dv_window bounds;
    int32_t marks, unused;
} node;

// Between a region and one of the level above.
typedef struct contact {
    int32_t below, above;
} contact;

typedef DV_ARRAY(node) nodes;
typedef DV_ARRAY(contact) contacts;

typedef struct record {
    int64_t nodes_place, contacts_place;
    size_t node_count, contact_count;
} record;

struct dv_tracker {
    const dv_lighting *lighting;
    dv_touch touch;
    dv_spool *spool;
    record *records;
};

bool dv_patches_label(dv_patches *patches, dv_touch touch, dv_error *error) {
    if (!dv_regions_label(&patches->regions, &patches->set, touch, error) ||
        !dv_resize(&patches->marks, patches->regions.list.count, error)) {
        return false;
    }
    memset(patches->marks.items, 0, patches->marks.count);
    return true;
}

void dv_patches_free(dv_patches *patches) {
    dv_spans_free(&patches->set);
    dv_regions_free(&patches->regions);
    free(patches->marks.items);
}

dv_tracker *dv_tracker_create(const dv_lighting *lighting, dv_touch touch, dv_error *error) {
    dv_tracker *tracker = dv_alloc(1, sizeof *tracker, error);
    if (!tracker) {
        return NULL;
    }
    *tracker = (dv_tracker){lighting, touch, dv_spool_create(error),
                            dv_alloc(lighting->levels.count, sizeof(record), error)};
    if (!tracker->spool || !tracker->records) {
        dv_tracker_free(tracker);
        return NULL;
    }
    return tracker;
}

void dv_tracker_free(dv_tracker *tracker) {
    if (tracker) {
        dv_spool_free(tracker->spool);
        free(tracker->records);
        free(tracker);
    }
}

typedef struct linking {
    const dv_patches *below, *above;
    contacts found;
    int32_t *last_below; // for each region above, the one that it was last found to touch, plus one
} linking;

// Between row `row` above and row `row + offset` below. With `slack`, only for regions that rest on nothing.
static bool link_rows(linking *work, int row, int offset, int slack, dv_error *error) {
    dv_span_row below = dv_spans_row(&work->below->set, row + offset);
    dv_span_row above = dv_spans_row(&work->above->set, row);
    while (below.first < below.end && above.first < above.end) {
        if (below.first->start < above.first->end + slack && above.first->start < below.first->end + slack) {
            const contact touch = {
                work->below->regions.of_span.items[below.first - work->below->set.list.items],
                work->above->regions.of_span.items[above.first - work->above->set.list.items]};
            int32_t *last = &work->last_below[touch.above];
            if (slack ? *last == 0 : *last != touch.below + 1) {
                *last = touch.below + 1;
                if (!dv_push(&work->found, error, touch)) {
                    return false;
                }
            }
        }
        const bool below_ends_first = below.first->end < above.first->end;
        below.first += below_ends_first;
        above.first += !below_ends_first;
    }
    return true;
}

static bool all_anchored(const dv_patches *patches) {
    for (size_t i = 0; i < patches->marks.count; i++) {
        if (!(patches->marks.items[i] & DV_ANCHORED)) {
            return false;
        }
    }
    return true;
}

static bool find_contacts(linking *work, dv_touch touch, dv_error *error) {
    const dv_spans *set = &work->above->set;
    const dv_regions *regions = &work->above->regions;
    if (all_anchored(work->below) && all_anchored(work->above)) {
        return true;
    }
    bool done = (work->last_below = dv_alloc(regions->list.count, sizeof *work->last_below, error)) != NULL;
    for (int row = set->top; done && row < set->bottom; row++) {
        done = link_rows(work, row, 0, 0, error);
    }
    // Regions come in the order of their top rows, so each row is looked at once.
    int row = 0;
    for (size_t i = 0; done && touch == DV_TOUCH_CORNERS && i < regions->list.count; i++) {
        const dv_window bounds = regions->list.items[i].bounds;
        for (row = dv_max_int(row, bounds.row);
             done && work->last_below[i] == 0 && row < bounds.row + bounds.rows; row++) {
            done = link_rows(work, row, -1, 1, error) && link_rows(work, row, 0, 1, error) &&
                   link_rows(work, row, 1, 1, error);
        }
    }
    free(work->last_below);
    return done;
}

bool dv_tracker_record(dv_tracker *tracker, int level, dv_window window, const dv_patches *patches,
                       const dv_patches *above, dv_error *error) {
    nodes list = {0};
    linking work = {.below = patches, .above = above};
    bool done = dv_resize(&list, patches->regions.list.count, error) &&
                (!above || find_contacts(&work, tracker->touch, error));
    for (size_t i = 0; done && i < list.count; i++) {
        const dv_pixel_region *region = &patches->regions.list.items[i];
        const dv_window bounds = {region->bounds.column + window.column, region->bounds.row + window.row,
                                  region->bounds.columns, region->bounds.rows};
        list.items[i] = (node){region->area, region->column + window.column, region->row + window.row,
                               bounds,       patches->marks.items[i],        0};
    }
    record *own = &tracker->records[level];
    *own = (record){.node_count = list.count, .contact_count = work.found.count};
    done = done &&
           dv_spool_put(tracker->spool, list.items, list.count * sizeof(node), &own->nodes_place, error) &&
           dv_spool_put(tracker->spool, work.found.items, work.found.count * sizeof(contact),
                        &own->contacts_place, error);
    free(list.items);
    free(work.found.items);
    return done;
}

typedef DV_ARRAY(dv_body) bodies;
typedef DV_ARRAY(int32_t) indices;

typedef struct replay {
    const dv_tracker *tracker;
    dv_body_listener *listen;
    void *context;
    nodes nodes;
    contacts contacts; // from the level before
    bodies old, new;
    indices body_of_node; // of the level before, then of this one
    indices parents;      // this level's nodes, then the old bodies
} replay;

// The body keeps the place at which it began.
static void absorb(dv_body *body, const dv_body *other) {
    const bool other_leads =
        other->first_level < body->first_level ||
        (other->first_level == body->first_level && other->most_pixels > body->most_pixels);
    dv_body joined = other_leads ? *other : *body;
    joined.last_level = dv_max_int(body->last_level, other->last_level);
    joined.top = other->last_level > body->last_level ? other->top : body->top;
    joined.marks = body->marks | other->marks;
    joined.pixels = body->pixels + other->pixels;
    joined.most_pixels = body->most_pixels > other->most_pixels ? body->most_pixels : other->most_pixels;
    joined.volume_mm3 = body->volume_mm3 + other->volume_mm3;
    joined.separated_mm3 = body->separated_mm3 + other->separated_mm3;
    joined.separated_level = dv_max_int(body->separated_level, other->separated_level);
    *body = joined;
}

// The lower index becomes the root, so a body that goes on has a node as its root.
static bool join_contacts(replay *work, dv_error *error) {
    const int32_t count = (int32_t)work->nodes.count;
    if (!dv_resize(&work->parents, work->nodes.count + work->old.count, error)) {
        return false;
    }
    int32_t *parents = work->parents.items;
    for (size_t i = 0; i < work->parents.count; i++) {
        parents[i] = (int32_t)i;
    }
    for (size_t i = 0; i < work->contacts.count; i++) {
        const int32_t a = dv_find_root(parents, work->contacts.items[i].above);
        const int32_t b =
            dv_find_root(parents, count + work->body_of_node.items[work->contacts.items[i].below]);
        parents[dv_max_int(a, b)] = dv_min_int(a, b);
    }
    return true;
}

static bool gather_nodes(replay *work, int level, dv_error *error) {
    const dv_lighting *lighting = work->tracker->lighting;
    const double voxel_mm3 = work->nodes.count ? dv_grid_pixel_area_mm2(&lighting->stack->grid) *
                                                     lighting->levels.items[level].thickness_mm
                                               : 0;
    work->new.count = 0;
    bool done = dv_resize(&work->body_of_node, work->nodes.count, error);
    for (int32_t i = 0; done && (size_t)i < work->nodes.count; i++) {
        const node *own = &work->nodes.items[i];
        const dv_body body = {level,       level,
                              own->column, own->row,
                              own->bounds, {own->column, own->row, own->bounds},
                              own->marks,  own->pixels,
                              own->pixels, (double)own->pixels * voxel_mm3,
                              0,           0};
        const int32_t root = dv_find_root(work->parents.items, i);
        work->body_of_node.items[i] = root == i ? (int32_t)work->new.count : work->body_of_node.items[root];
        if (root == i) {
            done = dv_push(&work->new, error, body);
        } else {
            absorb(&work->new.items[work->body_of_node.items[i]], &body);
        }
    }
    return done;
}

// The new body that an old one goes on in, or NULL.
static dv_body *successor(replay *work, size_t old) {
    const int32_t root = dv_find_root(work->parents.items, (int32_t)(work->nodes.count + old));
    return (size_t)root < work->nodes.count ? &work->new.items[work->body_of_node.items[root]] : NULL;
}

static bool advance(replay *work, int level, dv_error *error) {
    bool done = join_contacts(work, error) && gather_nodes(work, level, error);
    for (size_t i = 0; done && i < work->old.count; i++) {
        dv_body *next = successor(work, i);
        if (next) {
            absorb(next, &work->old.items[i]);
        }
    }
    for (size_t i = 0; done && i < work->old.count; i++) {
        const dv_body *next = successor(work, i);
        done = (work->old.items[i].marks & DV_ANCHORED) || (next && !(next->marks & DV_ANCHORED)) ||
               work->listen(work->context, &work->old.items[i], next != NULL, error);
    }
    for (size_t i = 0; i < work->new.count && work->tracker->lighting->levels.items[level].separates; i++) {
        work->new.items[i].separated_mm3 = work->new.items[i].volume_mm3;
        work->new.items[i].separated_level = level;
    }
    const bodies spare = work->old;
    work->old = work->new;
    work->new = spare;
    return done;
}

bool dv_tracker_replay(const dv_tracker *tracker, dv_body_listener *listen, void *context, dv_error *error) {
    replay work = {.tracker = tracker, .listen = listen, .context = context};
    const int count = (int)tracker->lighting->levels.count;
    bool done = true;
    // One empty level more ends all bodies.
    for (int level = 0; done && level <= count; level++) {
        const record own = level < count ? tracker->records[level] : (record){0};
        done = dv_resize(&work.nodes, own.node_count, error) &&
               dv_spool_get(tracker->spool, own.nodes_place, work.nodes.items, own.node_count * sizeof(node),
                            error) &&
               advance(&work, level, error) && dv_resize(&work.contacts, own.contact_count, error) &&
               dv_spool_get(tracker->spool, own.contacts_place, work.contacts.items,
                            own.contact_count * sizeof(contact), error);
    }
    free(work.nodes.items);
    free(work.contacts.items);
    free(work.old.items);
    free(work.new.items);
    free(work.body_of_node.items);
    free(work.parents.items);
    return done;
}
