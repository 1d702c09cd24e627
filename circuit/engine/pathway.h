// Stands in for Brian2's spike queue. A projection here has one delay, and its synapses are sorted
// by source, so a spike in transit is one range of synapses and not a copy of all their indices.
#pragma once
#include <cstdint>
#include <vector>

#include "brianlib/spikequeue.h"

class SynapticPathway {
    struct Range {
        int32_t begin, end;
    };
    struct Step {
        std::vector<Range> ranges;
        int room = 0, count = 0;
    };
    std::vector<int32_t> first;  // Of each source's synapses, and then their number.
    std::vector<Step> ring;
    Step *now, *before;

public:
    std::vector<int>& sources;

    SynapticPathway(std::vector<int>& sources, int, int) : sources(sources) {}

    template <class Real>
    void prepare(int cells, int, const Real* delay, int, const int* source, int count, double dt) {
        first.assign(cells + 1, 0);
        for (int k = 0; k < count; k++) first[source[k] + 1]++;
        for (int k = 0; k < cells; k++) first[k + 1] += first[k];
        ring.resize(size_t(delay[0] / dt + 0.5) + 1);
        now = ring.data();
    }

    inline void advance() {
        before = now;
        now = now == &ring.back() ? ring.data() : now + 1;
    }

    inline void push(const int* spikes, int count) {
        if (count > before->room) before->ranges.resize(before->room = 2 * count);
        Range* __restrict const ranges = before->ranges.data();
        const int32_t* const begins = first.data();
        int kept = 0;
        for (int k = 0; k < count; k++) {  // Most sources have no synapse here; no branch tests it.
            const Range range = {begins[spikes[k]], begins[spikes[k] + 1]};
            ranges[kept] = range;
            kept += range.end > range.begin;
        }
        before->count = kept;
    }

    // Calls `effect` with each synapse that is due, and its target.
    template <class Effect>
    inline void deliver(const int32_t* targets, Effect effect) const {
        const Range* range = now->ranges.data();
        for (const Range* const last = range + now->count; range < last; range++)
            for (int32_t k = range->begin, end = range->end; k < end; k++) effect(k, targets[k]);
    }
};
