#include "engine/queue.h"

static bool comes_first(const dv_wakeup *a, const dv_wakeup *b) {
    if (a->time_s != b->time_s) {
        return a->time_s < b->time_s;
    }
    return a->actor != b->actor ? a->actor < b->actor : a->serial < b->serial;
}

bool dv_queue_push(dv_queue *queue, double time_s, dv_actor actor, dv_error *error) {
    const dv_wakeup added = {time_s, actor, queue->inserted++};
    if (!dv_push(&queue->heap, error, added)) {
        return false;
    }
    dv_wakeup *heap = queue->heap.items;
    size_t at = queue->heap.count - 1;
    for (; at > 0 && comes_first(&added, &heap[(at - 1) / 2]); at = (at - 1) / 2) {
        heap[at] = heap[(at - 1) / 2];
    }
    heap[at] = added;
    return true;
}

dv_wakeup dv_queue_pop(dv_queue *queue) {
    dv_wakeup *heap = queue->heap.items;
    const dv_wakeup first = heap[0];
    const size_t count = --queue->heap.count;
    size_t at = 0;
    for (size_t child = 1; child < count; child = 2 * at + 1) {
        child += child + 1 < count && comes_first(&heap[child + 1], &heap[child]);
        if (!comes_first(&heap[child], &heap[count])) {
            break;
        }
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = heap[count];
    return first;
}
